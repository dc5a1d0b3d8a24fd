"""From an instance or a python-mip model to a model that is prepared for a search."""
