"""The JSON schema of instances, from the declarations of their fields.

``python -m bandc.formats.schema > docs/instance.schema.json`` renews the published copy.
"""

import json
from typing import Any

from bandc import _limits
from bandc.modelling.fields import Axes, Field
from bandc.modelling.instance import FORMAT
from bandc.problems.registry import names, problem

Schema = dict[str, Any]

_SIZES = {"item": _limits.ITEMS, "period": _limits.PERIODS}
_FLOW_SHOP_MACHINES = 2
_NAME: Schema = {"type": ["string", "integer"], "pattern": r"\S"}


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
            "problem": {"enum": list(names())},
            "name": {"type": "string"},
            **{f"{axis}s": _names(axis) for axis in _SIZES},
        },
        "allOf": [
            {
                "if": {"properties": {"problem": {"const": name}}, "required": ["problem"]},
                "then": _problem(name),
            }
            for name in names()
        ],
        "unevaluatedProperties": False,
        "$defs": {
            _kind(field): _number(field)
            for name in names()
            for field in problem(name).instance._fields().values()
            if field.axes and not field.names
        },
    }


def render() -> str:
    return json.dumps(instance_schema(), indent=1) + "\n"


def _problem(name: str) -> Schema:
    kind = problem(name).instance
    fields, further = kind._fields(), kind._further_axes()
    lists = {
        key: {"description": axis.meaning, **_names(axis.name, required=axis.count is None)}
        for key, axis in further.items()
    }
    required = [key for key, axis in further.items() if axis.count is None]
    return {
        "required": required + [key for key, field in fields.items() if field.required],
        "properties": lists | {key: _field(field) for key, field in fields.items()},
    }


def _names(axis: str, *, required: bool = False) -> Schema:
    kinds = "array" if required else ["array", "null"]
    return _list(_NAME, axis) | {"type": kinds, "uniqueItems": True}


def _field(field: Field) -> Schema:
    if field.required:
        return {"description": field.meaning, "anyOf": _forms(field)}
    forms = [*_forms(field), {"type": "null"}]
    return {"description": field.meaning, "default": field.default, "anyOf": forms}


def _forms(field: Field) -> list[Schema]:
    if field.names:
        entry = _NAME | {"type": ["string", "integer", "null"]}
        return [_NAME, *(_list(entry, axis) for axis in field.axes)]
    if not field.axes:
        single: dict[object, Schema] = {
            "count": {"type": "integer", "minimum": 1, "maximum": _limits.PERIODS},
            "flag": {"type": "boolean"},
            "choice": {"enum": list(field.choices)},
        }
        return [single[field.shape]]
    return [_array(field, form) for form in field.forms]


def _array(field: Field, form: Axes) -> Schema:
    array: Schema = {"$ref": f"#/$defs/{_kind(field)}"}
    for axis in reversed(form):
        array = _list(array, axis)
        if field.shape == axis == "machine":
            array |= {"minItems": _FLOW_SHOP_MACHINES, "maxItems": _FLOW_SHOP_MACHINES}
    return array


def _kind(field: Field) -> str:
    return ("positive" if field.positive else "nonnegative") + ("-whole" if field.whole else "")


def _number(field: Field) -> Schema:
    return {
        "type": "integer" if field.whole else "number",
        "exclusiveMinimum" if field.positive else "minimum": 0,
        "maximum": _limits.MAGNITUDE,
    }


def _list(entry: Schema, axis: str) -> Schema:
    most = _SIZES.get(axis, _limits.ITEMS)
    return {"type": "array", "items": entry, "minItems": 1, "maxItems": most}


if __name__ == "__main__":
    print(render(), end="")
