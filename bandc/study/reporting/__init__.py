"""From stored runs to a frame, tables, figures and a page."""
