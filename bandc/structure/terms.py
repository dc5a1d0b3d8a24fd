"""Lists of linear expressions, with the few operations that the search for structure needs."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from separators import tolerances
from separators.arrays import Bools, Floats, Ints
from separators.deadline import check_deadline

NOISE = 1e-2 * tolerances.ROUNDING
"""A sum that is this small beside its terms is zero."""


@dataclass(frozen=True, eq=False)
class Terms:
    """Expression ``k`` is the sum of ``weight * column`` over the entries that ``k`` owns."""

    owner: Ints
    column: Ints
    weight: Floats

    def __len__(self) -> int:
        return len(self.owner)

    def __getitem__(self, entries: Bools | Ints | slice) -> "Terms":
        return Terms(self.owner[entries], self.column[entries], self.weight[entries])

    def __add__(self, other: "Terms") -> "Terms":
        return joined(self, other)

    def times(self, factor: ArrayLike) -> "Terms":
        return Terms(self.owner, self.column, self.weight * np.asarray(factor))

    def owned_by(self, owner: Ints) -> "Terms":
        """Give each entry a new owner, and drop those whose new owner is negative."""
        return Terms(owner, self.column, self.weight)[owner >= 0]

    def sizes(self, count: int) -> Ints:
        """The number of entries of each expression."""
        return np.bincount(self.owner, minlength=count)

    def merged(self) -> "Terms":
        """Sort by owner, add up repeated columns, and drop what cancels."""
        check_deadline()  # every step of the search comes here, and on millions of entries is slow
        keys = _keys(self.owner, self.column)
        if (keys[1:] > keys[:-1]).all():
            return self[self.weight != 0]
        _, first, entry = np.unique(keys, return_index=True, return_inverse=True)
        weight = np.bincount(entry, self.weight, len(first)).astype(np.float64)
        kept = np.abs(weight) > NOISE * np.bincount(entry, np.abs(self.weight), len(first))
        return Terms(self.owner[first], self.column[first], weight)[kept]

    def marks(self) -> "Terms":
        """Return the same entries with a weight of 1."""
        return ones(self.owner, self.column)

    def transposed(self) -> "Terms":
        """Let each column own the expressions in which it stands."""
        return Terms(self.column, self.owner, self.weight).merged()

    def through(self, meaning: "Terms") -> "Terms":
        """Replace each column by the expression of that number in ``meaning``, which is sorted."""
        first = np.searchsorted(meaning.owner, self.column)
        sizes = np.searchsorted(meaning.owner, self.column, "right") - first
        entries = spans(first, sizes)
        weight = np.repeat(self.weight, sizes) * meaning.weight[entries]
        return Terms(np.repeat(self.owner, sizes), meaning.column[entries], weight).merged()

    def at(self, owner: Ints, column: Ints) -> Floats:
        """Look weights up, zero where there is none. The terms must be merged."""
        if not len(self):
            return np.zeros(len(owner))
        keys, wanted = _keys(self.owner, self.column), _keys(owner, column)
        place = np.minimum(np.searchsorted(keys, wanted), len(keys) - 1)
        return np.where(keys[place] == wanted, self.weight[place], 0.0)


def ones(owner: Ints, column: ArrayLike) -> Terms:
    return Terms(owner, np.full(len(owner), column, dtype=np.int64), np.ones(len(owner)))


def joined(*parts: Terms) -> Terms:
    fields = ("owner", "column", "weight")
    return Terms(*(np.concatenate([getattr(part, name) for part in parts]) for name in fields))


def spans(first: Ints, sizes: Ints) -> Ints:
    """The ranges ``first[k] : first[k] + sizes[k]``, one after another."""
    return np.arange(sizes.sum()) + np.repeat(first - np.cumsum(sizes) + sizes, sizes)


def ranks(groups: Ints) -> Ints:
    """Number the members of each group from 0. The groups must be sorted."""
    return np.arange(len(groups)) - np.searchsorted(groups, groups)


def firsts(groups: Ints, *preference: ArrayLike) -> Ints:
    """The position of each group's best member: the least by the first key, then the next."""
    order = np.lexsort((*map(np.asarray, preference[::-1]), groups))
    return order[ranks(groups[order]) == 0]


def _keys(owner: Ints, column: Ints) -> Ints:
    return (owner << 32) + column
