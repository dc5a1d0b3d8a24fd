"""A Griffe extension that prepares the docstrings for the reference page."""

import re
from typing import Any

import griffe

_ROLE = re.compile(r":\w+:`~?([^`]+)`")
_DOCTEST = re.compile(r"^>>>.*(?:\n.+)*", re.MULTILINE)
_DECLARED = re.compile(r"declare\(.*?, '(.*?)'")


class Markdown(griffe.Extension):
    """Turns reStructuredText into Markdown, and a declared field's meaning into its docstring."""

    def on_instance(self, *, obj: griffe.Object, **_: Any) -> None:
        if obj.docstring:
            text = _ROLE.sub(r"`\1`", obj.docstring.value).replace("::\n", ":\n")
            obj.docstring.value = _DOCTEST.sub(r"```pycon\n\g<0>\n```", text)
        elif declared := _DECLARED.match(str(getattr(obj, "value", ""))):
            obj.docstring = griffe.Docstring(declared[1], parent=obj)
