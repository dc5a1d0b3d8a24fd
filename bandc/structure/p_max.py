"""The setting ``p_max``: the most periods that a cut spans, for all items or for each."""

from typing import Annotated, Any

from bandc._settings import Natural
from bandc.errors import InputError


class _FromText:
    """Lets a command line say ``2,3,4``."""

    def __get_pydantic_core_schema__(self, source: Any, handler: Any) -> Any:
        from pydantic_core import core_schema

        return core_schema.no_info_before_validator_function(_parsed, handler(source))


def _parsed(given: Any) -> Any:
    if isinstance(given, str) and "," in given:
        return given.strip("[] ").split(",")
    return given.tolist() if hasattr(given, "tolist") else given


PMax = Annotated[Natural | list[Natural] | None, _FromText()]


def per_item(p_max: PMax, shape: tuple[int, ...]) -> list[int]:
    """Return each item's limit, for so many items and periods."""
    items, periods = shape
    if not isinstance(p_max, list):
        return [periods if p_max is None else min(p_max, periods)] * items
    if len(p_max) != items:
        raise InputError(f"p_max has {len(p_max)} numbers, but the instance has {items} items")
    return [min(each, periods) for each in p_max]
