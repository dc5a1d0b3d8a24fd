"""Our own JSON, for instances and results."""

import json
import math
from typing import Any

import numpy as np

from bandc import _limits
from bandc.errors import InputError
from bandc.formats.text import check_count


def parse(text: str) -> Any:
    """Return the data. NaN and infinities pass, so that their field can be named later."""
    check_count(text.count(",") + 2 * text.count("[") + 2 * text.count("{"))
    try:
        data = json.loads(text, object_pairs_hook=_unique)
    except json.JSONDecodeError as error:
        place = f"line {error.lineno}, column {error.colno}"
        raise InputError(f"{place}: not valid JSON: {_cause(error)}") from None
    except RecursionError:
        raise too_deep() from None
    except InputError:
        raise
    except ValueError:
        raise InputError("a number has thousands of digits") from None
    _check_depth(data)
    return data


def too_deep() -> InputError:
    """Return the error for brackets nested past the limit."""
    return InputError(f"brackets are nested past the limit of {_limits.NESTING} levels")


def render(data: dict[str, Any]) -> str:
    """Return JSON with a line for each field, and for each row of a table."""
    return _rendered(_plain(data), "") + "\n"


def _plain(value: Any) -> Any:
    """A method's details may hold NumPy's types, and infinities, for which JSON has only null."""
    if isinstance(value, np.ndarray | np.generic):
        value = value.tolist()
    if isinstance(value, dict):
        return {key: _plain(each) for key, each in value.items()}
    if isinstance(value, list | tuple):
        return [_plain(each) for each in value]
    return None if isinstance(value, float) and not math.isfinite(value) else value


def _rendered(value: Any, indent: str) -> str:
    inner = indent + "  "
    if isinstance(value, dict) and value and len(indent) < 4:
        lines = [f"{inner}{_inline(str(k))}: {_rendered(v, inner)}" for k, v in value.items()]
        return "{\n" + ",\n".join(lines) + f"\n{indent}}}"
    if isinstance(value, list) and value and isinstance(value[0], list | dict):
        return "[\n" + ",\n".join(inner + _inline(row) for row in value) + f"\n{indent}]"
    return _inline(value)


def _inline(value: Any) -> str:
    return json.dumps(value, ensure_ascii=False)


def _cause(error: json.JSONDecodeError) -> str:
    rest = error.doc[error.pos :].strip()
    if not rest:
        return "the file ends too early"
    if rest.startswith(("//", "/*", "#")):
        return "JSON has no comments"
    if rest[0] in "]}" and error.doc[: error.pos].rstrip().endswith(","):
        return "a comma stands before the closing bracket"
    return error.msg[0].lower() + error.msg[1:].removesuffix(" at")


def _unique(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    data: dict[str, Any] = {}
    for key, value in pairs:
        if key in data:
            raise InputError(f"field {key!r} is given twice")
        data[key] = value
    return data


def _check_depth(data: Any) -> None:
    level = [data] if isinstance(data, list | dict) else []
    for _ in range(_limits.NESTING):
        level = [
            child
            for parent in level
            for child in (parent.values() if isinstance(parent, dict) else parent)
            if isinstance(child, (list, dict))
        ]
    if level:
        raise too_deep()
