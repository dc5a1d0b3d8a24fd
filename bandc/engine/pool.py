"""The cut pool: every row that an LP may hold, stored once."""

from dataclasses import dataclass

import numpy as np

from bandc.engine.matrix import Rows
from separators.arrays import Floats, Ints

_PARALLEL = 0.995
"""Of two cuts with a larger cosine, a round takes only the better."""
_MAX_AGE = 300
"""A cut that was neither in an LP nor violated in so many scans is no longer scanned."""
_SCANNED = 3000
"""The most cuts that a scan looks at."""
_FULL = 30_000_000
"""Nonzeros, about 500 MB, past which only required cuts are stored."""


@dataclass(frozen=True, eq=False)
class Candidates:
    """Scaled cuts, measured at one point."""

    rows: Rows
    violation: Floats
    efficacy: Floats
    key: Ints


class Pool:
    """The model's rows, then the cuts. A row keeps its number for good, so an LP is a list."""

    def __init__(self, model: Rows, columns: int) -> None:
        self.model_rows = self.count = len(model)
        self.rows = model
        """With room to grow: only the first ``count`` are in use."""
        self._columns = columns
        self._age = np.zeros(self.count, np.int64)
        self._scanned = np.empty(0, np.int64)
        self._known: dict[int, int] = {}

    @property
    def full(self) -> bool:
        return bool(self.rows.start[self.count] > _FULL)

    def select(self, rows: Rows, among: Ints, efficacy: Floats, most: int | None) -> Ints:
        """Return the most effective of some rows, no two of them almost parallel."""
        from bandc.engine._pool_kernels import dissimilar

        if len(among) < 2:
            return among
        order = among[np.argsort(-efficacy, kind="stable")]
        arrays = (rows.start, rows.index, rows.value)
        return order[dissimilar(*arrays, order, self._columns, most or len(order), _PARALLEL)]

    def store(self, candidates: Candidates, chosen: Ints) -> tuple[Ints, int]:
        """Return the numbers of the chosen cuts, and how many of them are new."""
        numbers, new = [], list[int]()
        for k, key in zip(chosen.tolist(), candidates.key[chosen].tolist(), strict=True):
            if key not in self._known:
                self._known[key] = self.count + len(new)
                new.append(k)
            numbers.append(self._known[key])
        first = self.count
        if new:
            self._append(candidates.rows.take(np.array(new)))
        result = np.array(list(dict.fromkeys(numbers)), dtype=np.int64)
        woken = result[(result >= first) | (self._age[result] > _MAX_AGE)]
        self._age[result] = 0
        self._scanned = np.concatenate([self._scanned, woken])
        return result, len(new)

    def violated(self, x: Floats, present: Ints, least: float, most: int | None) -> Ints:
        """Return stored cuts, other than those ``present``, that ``x`` violates."""
        if not len(self._scanned):
            return self._scanned
        from bandc.engine._pool_kernels import violated

        rows, age = self.rows, self._age
        arrays = (rows.start, rows.index, rows.value, rows.lower)
        found, efficacy = violated(*arrays, age, self._scanned, present, x, least)
        if len(self._scanned) > max(_SCANNED, 3 * len(present)):
            oldest = np.argsort(age[self._scanned], kind="stable")[len(self._scanned) * 3 // 4 :]
            age[self._scanned[oldest]] = _MAX_AGE + 1
        self._scanned = self._scanned[age[self._scanned] <= _MAX_AGE]
        return self.select(rows, found, efficacy, most)

    def with_cuts(self, cuts: Ints) -> Rows:
        """Return the model's rows, followed by some cuts."""
        return self.rows.take(np.concatenate([np.arange(self.model_rows), cuts]))

    def _append(self, new: Rows) -> None:
        first, entry = self.count, self.rows.start[self.count]
        last, end = first + len(new), entry + len(new.index)
        old = self.rows
        if last > len(old) or end > len(old.index):
            count, entries = max(len(old), last * 3 // 2), max(len(old.index), end * 3 // 2)
            self._age = np.resize(self._age, count)
            old = Rows(
                np.resize(old.start, count + 1),
                np.resize(old.index, entries),
                np.resize(old.value, entries),
                np.resize(old.lower, count),
                np.resize(old.upper, count),
            )
        old.start[first + 1 : last + 1] = entry + new.start[1:]
        old.index[entry:end], old.value[entry:end] = new.index, new.value
        old.lower[first:last], old.upper[first:last] = new.lower, new.upper
        self.rows, self.count = old, last
