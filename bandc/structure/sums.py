"""Running a stock separator on sums of columns in place of columns."""

from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from bandc.structure._kernels import Table, evaluate, substitute
from bandc.structure.terms import Terms, joined, ones
from separators import Cut, Separator
from separators._selection import best
from separators.arrays import ABSENT, Floats, Ints, point
from separators.cut import Cuts

_FEW_ENTRIES, _ENTRY_SHARE = 2000, 0.5
"""A rationed round has so many entries, or else this share of the model's."""


class Sums:
    """Stand-ins for sums of a model's columns, which a separator takes as if they were columns.

    >>> from separators import WagnerWhitin
    >>> sums = Sums(4)
    >>> setup = sums.of([[[1, 2], [3, -1]]])  # two machines, of which one stops after a period
    >>> on_sums = sums.separator("mine", [WagnerWhitin([[6, 0]], [[0, -1]], None, setup)])
    >>> [cut.indices.tolist() for cut in on_sums.separate(np.zeros(4))]
    [[1, 2]]
    """

    def __init__(self, columns: int) -> None:
        self._columns = self._count = columns
        self._parts: list[Terms] = []

    def of(self, columns: ArrayLike) -> Ints:
        """Return a stand-in for each plain sum along the last axis; -1 for an empty one."""
        given = np.asarray(columns, dtype=np.int64)
        flat = given.reshape(-1, given.shape[-1])
        terms = ones(np.nonzero(flat != ABSENT)[0], flat[flat != ABSENT])
        return self.numbers(terms, len(flat)).reshape(given.shape[:-1])

    def numbers(self, terms: Terms, count: int) -> Ints:
        """The same for ``count`` sorted sums. The column after the model's last is a constant 1."""
        alone = (terms.sizes(count)[terms.owner] == 1) & (terms.weight == 1)
        alone &= terms.column < self._columns
        longer = terms[~alone]
        present = longer.sizes(count) > 0
        numbers = np.where(present, self._count + np.cumsum(present) - 1, ABSENT)
        numbers[terms.owner[alone]] = terms.column[alone]
        self._parts.append(longer.owned_by(numbers[longer.owner]))
        self._count += int(present.sum())
        return numbers

    def separator(self, name: str, parts: Sequence[Any]) -> Separator:
        """Return separators that were given stand-ins as one on the model's columns."""
        if self._count == self._columns and [part.name for part in parts] == [name]:
            return parts[0]
        listed = all(hasattr(part, "upfront") for part in parts)
        return (_ListedOnSums if listed else _OnSums)(name, self._table(), parts)

    def _table(self) -> Table:
        own = np.arange(self._columns)
        terms = joined(ones(own, own), *self._parts)
        fixed, constant = terms.column == self._columns, np.zeros(self._count)
        constant[terms.owner[fixed]] = terms.weight[fixed]
        terms = terms[~fixed]
        start = np.searchsorted(terms.owner, np.arange(self._count + 1))
        return Table(start, terms.column, terms.weight, constant)


class _OnSums:
    def __init__(self, name: str, table: Table, parts: Sequence[Any]) -> None:
        self.name, self._table, self._parts = name, table, parts
        self._last = int(table.column.max(initial=ABSENT))

    def separate(self, x: Floats) -> Cuts:
        values = evaluate(point(x, self._last), self._table)
        return self._translated([part.separate(values) for part in self._parts])

    def _translated(self, found: Sequence[Iterable[Cut]]) -> Cuts:
        cuts = Cuts.joined(found)
        packed = (cuts.start, cuts.indices, cuts.coefficients, cuts.rhs)
        return Cuts(*substitute(packed, self._table))


class _ListedOnSums(_OnSums):
    def upfront(self) -> Cuts:
        return self._translated([part.upfront() for part in self._parts])


class Rationed:
    """A separator of which only the best cuts of a round are taken, as they may be very long."""

    def __init__(self, separator: Separator, unit: Floats, nonzeros: int) -> None:
        self.name, self._separator, self._unit = separator.name, separator, unit
        self._entries = max(_FEW_ENTRIES, _ENTRY_SHARE * nonzeros)
        if hasattr(separator, "upfront"):
            self.upfront = separator.upfront

    def separate(self, x: Floats) -> Cuts:
        cuts = Cuts.of(self._separator.separate(x))
        found = (cuts.start, cuts.indices, cuts.coefficients, cuts.rhs)
        return Cuts(*best(found, point(x, ABSENT), self._unit, np.inf, self._entries))
