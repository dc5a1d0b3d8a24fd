"""Running a stock separator on sums of columns in place of columns."""

from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np

from bandc.structure.description import Structure
from bandc.structure.terms import Terms, joined
from separators import Cut
from separators._rows import Packed
from separators._selection import best
from separators.arrays import ABSENT, Floats, Ints, point
from separators.cut import Cuts

_FEW_ENTRIES, _ENTRY_SHARE = 2000, 0.5
"""A round's cuts have so many entries, or else this share of the model's. On echelons and with
backlog, all violated cuts together would be many times the size of the model."""


class Sums:
    """Numbers the sums of quantities that one family needs, as if they were a model's columns."""

    def __init__(self, structure: Structure) -> None:
        self.structure, self._model, self._count = structure, structure.normal, 0
        self._parts: list[Terms] = []

    def numbers(self, terms: Terms, count: int) -> Ints:
        """Return a number for each of ``count`` sums; -1 for an empty one."""
        present = terms.sizes(count) > 0
        numbers = np.where(present, self._count + np.cumsum(present) - 1, ABSENT)
        self._parts.append(terms.owned_by(numbers[terms.owner]))
        self._count += int(present.sum())
        return numbers

    def table(self) -> tuple[Ints, Ints, Floats, Floats]:
        """The sums in the model's columns, as compressed rows, and their constants."""
        terms = joined(*self._parts).through(self._model.meaning)
        fixed = terms.column == self._model.columns
        constant = np.zeros(self._count)
        constant[terms.owner[fixed]] = terms.weight[fixed]
        terms = terms[~fixed]
        start = np.searchsorted(terms.owner, np.arange(self._count + 1))
        return start, terms.column, terms.weight, constant


class OnSums:
    """Separators that were built on :class:`Sums`, as one separator on the model's columns."""

    def __init__(self, name: str, sums: Sums, parts: Sequence[Any]) -> None:
        self.name, self._table, self._parts = name, sums.table(), parts
        self._last = int(self._table[1].max(initial=ABSENT))
        matrix, unit = sums.structure.matrix, sums.structure.unit
        self._unit = np.ones(len(matrix.cost)) if unit is None else unit
        self._entries = max(_FEW_ENTRIES, _ENTRY_SHARE * len(matrix.rows.index))

    def separate(self, x: Floats) -> Cuts:
        from bandc.structure._kernels import evaluate

        x = point(x, self._last)
        values = evaluate(x, *self._table)
        found = self._translated([part.separate(values) for part in self._parts])
        return Cuts(*best(found, x, self._unit, np.inf, self._entries))

    def _translated(self, found: Sequence[Iterable[Cut]]) -> Packed:
        from bandc.structure._kernels import substitute

        cuts = Cuts.joined(found)
        packed = (cuts.start, cuts.indices, cuts.coefficients, cuts.rhs)
        return substitute(packed, *self._table)


class ListedOnSums(OnSums):
    """The same for separators that can list their whole family."""

    def upfront(self) -> Cuts:
        return Cuts(*self._translated([part.upfront() for part in self._parts]))
