"""What a separator is, and what it returns."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from typing import Any, Literal, Protocol

import numpy as np
from numpy.typing import ArrayLike

from separators.arrays import Floats, Ints


@dataclass(frozen=True, init=False, eq=False)
class Cut:
    """The inequality ``sum(coefficients * x[indices]) >= rhs``, or ``<= rhs`` with that sense.

    ``coefficients`` may be one number. A column listed twice counts twice.

    >>> Cut([0, 2], 1, 1).violation(np.array([0.25, 0.0, 0.5]))
    0.25
    """

    indices: Ints
    coefficients: Floats
    rhs: float
    sense: Literal[">=", "<="]

    def __init__(
        self,
        indices: ArrayLike,
        coefficients: ArrayLike,
        rhs: float,
        sense: Literal[">=", "<="] = ">=",
    ) -> None:
        given = np.asarray(indices).ravel()
        if given.size and given.dtype.kind not in "iu":
            raise ValueError(f"a cut's indices must be whole column numbers, not {given.dtype}")
        weights = np.array(coefficients, dtype=np.float64)
        weights = np.full(given.size, weights) if weights.ndim == 0 else weights.ravel()
        if weights.size != given.size:
            raise ValueError(f"a cut has {given.size} indices but {weights.size} coefficients")
        if sense not in (">=", "<="):
            raise ValueError(f"a cut's sense is '>=' or '<=', not {sense!r}")
        object.__setattr__(self, "indices", given.astype(np.int64))
        object.__setattr__(self, "coefficients", weights)
        object.__setattr__(self, "rhs", float(rhs))
        object.__setattr__(self, "sense", sense)

    def violation(self, x: Floats) -> float:
        """Return by how much ``x`` violates the cut; negative if it has slack."""
        excess = self.rhs - float(self.coefficients @ x[self.indices])
        return excess if self.sense == ">=" else -excess


@dataclass(frozen=True, eq=False)
class Cuts:
    """Many ``>=`` cuts in compressed rows, as compiled separators return them.

    Cut ``k`` has the entries ``start[k]:start[k + 1]``. Iterating yields :class:`Cut` objects.
    """

    start: Ints
    indices: Ints
    coefficients: Floats
    rhs: Floats

    def __len__(self) -> int:
        return len(self.rhs)

    def __getitem__(self, k: int) -> Cut:
        k = range(len(self))[k]
        entries = slice(self.start[k], self.start[k + 1])
        return Cut(self.indices[entries], self.coefficients[entries], self.rhs[k])

    def __iter__(self) -> Iterator[Cut]:
        return (self[k] for k in range(len(self)))

    @staticmethod
    def of(cuts: Iterable[Cut | Sequence[Any]] | None) -> "Cuts":
        """Pack cuts, or tuples of :class:`Cut`'s arguments, turning ``<=`` into ``>=``."""
        if isinstance(cuts, Cuts):
            return cuts
        listed = [cut if isinstance(cut, Cut) else Cut(*cut) for cut in cuts or ()]
        sizes = np.array([cut.indices.size for cut in listed], dtype=np.int64)
        signs = np.array([1.0 if cut.sense == ">=" else -1.0 for cut in listed])
        return Cuts(
            np.concatenate([[0], np.cumsum(sizes)]).astype(np.int64),
            np.concatenate([np.empty(0, np.int64), *(cut.indices for cut in listed)]),
            np.concatenate([np.empty(0), *(cut.coefficients for cut in listed)])
            * np.repeat(signs, sizes),
            np.array([cut.rhs for cut in listed]) * signs,
        )


class Separator(Protocol):
    """Any object with a ``name`` and ``separate(x)``.

    Two more members are optional. ``required = True`` says that the cuts define feasibility: they
    are then enforced at every integer point, whatever the settings. ``upfront()`` returns the whole
    family, for the setting ``where = "upfront"``.
    """

    @property
    def name(self) -> str: ...

    def separate(self, x: Floats) -> Iterable[Cut]:
        """Return cuts that ``x`` violates and that every feasible solution satisfies."""
