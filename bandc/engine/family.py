"""A family of cuts, before it is made for one model."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import Any

from separators import Separator


@dataclass(frozen=True)
class Family:
    """A family of cuts that can be switched on by name."""

    make: Callable[..., Separator]
    """From the model and the family's own settings to a separator."""
    default: bool = True
    """Whether it runs when the user names no separators."""
    required: bool = False
    settings: Mapping[str, Any] = field(default_factory=dict)
    """Defaults for the common settings, such as ``where``."""
    places: tuple[str, ...] = ("upfront", "root", "tree")
    """The values of ``where`` that it can honour."""
    refusal: Callable[[Any], str | None] = lambda instance: None
    """Why it is not valid for an instance, if so."""
    default_rounds: int | None = None
    """Its ``rounds`` where it runs only because it is a default."""
