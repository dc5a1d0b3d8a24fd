"""The way from marked functions to cached machine code. No mathematics lives here."""
