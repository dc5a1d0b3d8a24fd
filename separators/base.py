"""What the stock separators share: a name, and columns given as indices or as variables."""

from abc import ABC, abstractmethod
from functools import partial
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike

from separators._reach import Survey, listable, reaches
from separators.arrays import ABSENT, Floats, Ints, point
from separators.cut import Cuts

if TYPE_CHECKING:
    import mip

Columns = Any
"""An array or nested lists of column indices or python-mip variables; -1 or None for no column."""
Window = ArrayLike | None
"""A number of periods, for all items or for each; None for no limit."""


class Base:
    """A subclass sets the default ``name``, and reads its columns with :meth:`_indices`."""

    name: str
    model: "mip.Model | None" = None
    """The model of the variables that the separator was given, if it was given any."""
    _last = ABSENT
    """The highest column that it has read."""

    def __init__(self, name: str | None) -> None:
        if name is not None:
            if not isinstance(name, str) or not name:
                raise ValueError(f"a separator's name must be some text, not {name!r}")
            self.name = name

    def _indices(self, columns: Columns) -> Ints:
        try:
            given = np.asarray(columns)
        except ValueError:
            raise ValueError("lists of columns must be equally long; fill up with None") from None
        if given.dtype == object:
            given = np.reshape([self._index(each) for each in given.flat], given.shape)
        if given.size and (given.dtype.kind not in "iuf" or (given != np.rint(given)).any()):
            raise ValueError("columns must be whole column numbers, python-mip variables or None")
        if given.size and given.min() < ABSENT:
            raise ValueError(f"{given.min()} is no column number; -1 stands for no column")
        self._last = max(self._last, int(given.max()) if given.size else ABSENT)
        return np.array(given, dtype=np.int64, order="C")

    def _index(self, column: Any) -> int | float:
        if column is None:
            return ABSENT
        if isinstance(column, int | float | np.number):
            return column.item() if isinstance(column, np.number) else column
        if not (hasattr(column, "idx") and hasattr(column, "var_type")):
            kind = type(column).__name__
            raise ValueError(f"a column is a number, a python-mip variable or None, not a {kind}")
        if column.idx < 0:
            raise ValueError("a variable has been removed from its model")
        if self.model is not None and column.model is not self.model:
            raise ValueError("the variables belong to different models")
        self.model = column.model
        return int(column.idx)


class Windowed(Base, ABC):
    """A family with one cut for each item and window of periods, which can all be listed."""

    name = "wagner-whitin"
    _window: Ints
    """The most periods that a cut spans, by item and first period."""

    def separate(self, x: Floats) -> Cuts:
        x = point(x, self._last)
        return self._cuts(x, reaches(self._window, partial(self._survey, x)), False)

    def upfront(self) -> Cuts:
        """Return every inequality within the window."""
        return self._cuts(np.empty(0), listable(self._window), True)

    @abstractmethod
    def _survey(self, x: Floats, item: int) -> Survey: ...

    @abstractmethod
    def _cuts(self, x: Floats, reach: Ints, everything: bool) -> Cuts:
        """The most violated cut within each reach, or else ``everything`` there."""


def windows(p_max: Window, shape: tuple[int, ...]) -> Ints:
    """Return the window of each item and period, at most the horizon, for demand of that shape."""
    if len(shape) != 2:
        raise ValueError(f"demand must be item x period, not of the shape {shape}")
    items, periods = shape
    given = np.asarray(p_max, dtype=object)
    if given.shape not in ((), (items,)):
        raise ValueError(f"p_max must be one number or one for each of the {items} items")
    limits = [periods if each is None else each for each in np.broadcast_to(given, items)]
    if not all(each >= 0 for each in limits):
        raise ValueError("p_max cannot be negative")
    window = np.array([min(each, periods) for each in limits], dtype=np.int64)
    return np.repeat(window[:, None], periods, axis=1)
