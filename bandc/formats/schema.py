"""The JSON schema of instances, from the declarations of their fields.

``python -m bandc.formats.schema > docs/instance.schema.json`` renews the published copy.
"""

import json
from typing import Any

from bandc import _limits
from bandc.problems.fields import Field
from bandc.problems.instance import FORMAT
from bandc.problems.registry import PROBLEMS, problem

Schema = dict[str, Any]

_SIZES = {"item": _limits.ITEMS, "period": _limits.PERIODS}
_NAME = {"type": ["string", "integer"], "pattern": r"\S"}


def instance_schema() -> Schema:
    """Return the schema. It cannot say that lists agree in length; only reading checks that."""
    return {
        "$schema": "https://json-schema.org/draft/2020-12/schema",
        "title": "bandc instance",
        "type": "object",
        "required": ["problem"],
        "properties": {
            "$schema": {"type": "string"},
            "format": {"const": FORMAT},
            "problem": {"enum": list(PROBLEMS)},
            "name": {"type": "string"},
            **{
                f"{axis}s": _list(_NAME, axis) | {"type": ["array", "null"], "uniqueItems": True}
                for axis in _SIZES
            },
        },
        "allOf": [
            {
                "if": {"properties": {"problem": {"const": name}}, "required": ["problem"]},
                "then": _problem(name),
            }
            for name in PROBLEMS
        ],
        "unevaluatedProperties": False,
        "$defs": {
            _kind(field): _number(field)
            for name in PROBLEMS
            for field in problem(name).instance._fields().values()
            if field.axes
        },
    }


def render() -> str:
    return json.dumps(instance_schema(), indent=1) + "\n"


def _problem(name: str) -> Schema:
    fields = problem(name).instance._fields()
    return {
        "required": [key for key, field in fields.items() if field.required],
        "properties": {key: _field(field) for key, field in fields.items()},
    }


def _field(field: Field) -> Schema:
    if field.required:
        return {"description": field.meaning, "anyOf": _forms(field)}
    forms = [*_forms(field), {"type": "null"}]
    return {"description": field.meaning, "default": field.default, "anyOf": forms}


def _forms(field: Field) -> list[Schema]:
    if not field.axes:
        single: dict[str, Schema] = {
            "count": {"type": "integer", "minimum": 1, "maximum": _limits.PERIODS},
            "flag": {"type": "boolean"},
            "choice": {"enum": list(field.choices)},
            "item-name": _NAME,
        }
        return [single[field.shape]]
    full = number = {"$ref": f"#/$defs/{_kind(field)}"}
    for axis in reversed(field.axes):
        full = _list(full, axis)
    shorter = {"demand": [], "cost": [number, _list(number, "item")]}
    return [*shorter.get(field.shape, [number]), full]


def _kind(field: Field) -> str:
    return ("positive" if field.positive else "nonnegative") + ("-whole" if field.whole else "")


def _number(field: Field) -> Schema:
    return {
        "type": "integer" if field.whole else "number",
        "exclusiveMinimum" if field.positive else "minimum": 0,
        "maximum": _limits.MAGNITUDE,
    }


def _list(entry: Schema, axis: str) -> Schema:
    least, most = (2, 2) if axis == "machine" else (1, _SIZES[axis])
    return {"type": "array", "items": entry, "minItems": least, "maxItems": most}


if __name__ == "__main__":
    print(render(), end="")
