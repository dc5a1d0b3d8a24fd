"""Settings are a function's keyword-only parameters, validated against their annotations."""

import functools
import inspect
from collections.abc import Callable, Mapping
from types import FunctionType
from typing import Annotated, Any, get_type_hints

from annotated_types import Ge, Gt, Le, Lt

from bandc.errors import InputError, unknown

Count = Annotated[int, Ge(1)]
"""The type of a setting that is a whole number from 1."""
Natural = Annotated[int, Ge(0)]
"""The type of a setting that is a whole number from 0."""
Positive = Annotated[float, Gt(0)]
"""The type of a setting that is above 0."""
NonNegative = Annotated[float, Ge(0)]
"""The type of a setting that is 0 or more."""
Share = Annotated[float, Gt(0), Le(1)]
"""The type of a setting that is above 0 and at most 1."""
Gap = Annotated[float, Ge(0), Lt(1)]
MOST_THREADS = 256
Threads = Annotated[int, Ge(1), Le(MOST_THREADS)]
Seed = Annotated[int, Ge(0), Lt(2**31 - 1)]


def parameters(function: Callable[..., Any]) -> dict[str, inspect.Parameter]:
    """Return the keyword-only parameters of a function or class."""
    lasting = isinstance(function, FunctionType | type) and "<locals>" not in function.__qualname__
    return dict((_remembered if lasting else _keyword_only)(function))


def _keyword_only(function: Callable[..., Any]) -> dict[str, inspect.Parameter]:
    found = inspect.signature(function).parameters
    return {name: p for name, p in found.items() if p.kind is p.KEYWORD_ONLY}


_remembered = functools.lru_cache(maxsize=256)(_keyword_only)
"""A solve asks dozens of times. Closures stay out of it, since they may hold a whole model."""


def checked(owner: str, function: Callable[..., Any], given: Mapping[str, Any]) -> dict[str, Any]:
    """Return ``given`` converted to the types that ``function`` declares; text such as "3" too."""
    known = parameters(function)
    for name in given:
        if name not in known:
            raise unknown(f"setting of {owner}", name, known)
    for name, parameter in known.items():
        if parameter.default is parameter.empty and name not in given:
            raise InputError(f"{owner} needs a value for {name!r}")
    if not given:
        return {}
    annotated = function.__init__ if inspect.isclass(function) else function
    hints = get_type_hints(annotated, include_extras=True)
    return {
        name: converted(f"{owner}.{name}", hints.get(name, Any), value)
        for name, value in given.items()
    }


def converted(place: str, annotation: Any, value: Any) -> Any:
    """Return one value as the annotated type, or raise an error that names its place."""
    from pydantic import ConfigDict, TypeAdapter, ValidationError

    config = ConfigDict(allow_inf_nan=False, arbitrary_types_allowed=True)
    try:
        return TypeAdapter(annotation, config=config).validate_python(value)
    except ValidationError as error:
        cause = error.errors()[0]["msg"].removeprefix("Input ")
        raise InputError(f"{place} = {value!r}: {cause}") from None
