"""Names that must stay text when a spreadsheet program opens a CSV file."""

import re

_ACTIVE = re.compile(r"'*+(?:[\t\r]|\s*+[=+\-@])")


def csv_safe(text: str) -> str:
    """Return text that no spreadsheet runs as a formula: with an apostrophe first, if need be."""
    return f"'{text}" if _ACTIVE.match(text) else text


def csv_plain(text: str) -> str:
    """Undo :func:`csv_safe`."""
    return text[1:] if text.startswith("'") and _ACTIVE.match(text) else text
