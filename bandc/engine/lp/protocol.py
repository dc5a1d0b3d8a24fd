"""What a search asks of an LP solver."""

import enum
import math
from dataclasses import dataclass, field
from typing import Any, Protocol

import numpy as np

from separators.arrays import Floats, Ints

AT_LOWER, BASIC, AT_UPPER = 0, 1, 2


class Outcome(enum.Enum):
    OPTIMAL = enum.auto()
    CUT_OFF = enum.auto()
    """Infeasible, or no better than the cutoff."""
    UNBOUNDED = enum.auto()
    FAILED = enum.auto()
    """Numerical trouble: nothing is known."""


@dataclass(frozen=True, eq=False)
class Solution:
    """A solved LP. Only an optimal one has a point and reduced costs.

    One that is cut off may have the duals that prove it: a ray, if its bound is infinite.
    """

    outcome: Outcome
    bound: float = -math.inf
    """Proved by the duals and the column bounds, with an allowance for rounding."""
    x: Floats = field(default_factory=lambda: np.empty(0))
    reduced_cost: Floats = field(default_factory=lambda: np.empty(0))
    """``cost - A' duals``."""
    duals: Floats = field(default_factory=lambda: np.empty(0))
    """For the model's rows, then ``cuts``."""
    cuts: Ints = field(default_factory=lambda: np.empty(0, np.int64))
    """The LP's cuts when it was solved."""


@dataclass(frozen=True, eq=False)
class Basis:
    """An LP's cuts and basis, in a form that every solver takes."""

    cuts: Ints
    status: Any
    """For the columns, then the slacks of the model's rows and of the cuts; a slack is minus the
    row's activity."""
    weights: Any = None
    """Pricing weights, if the solver has them."""

    @property
    def bytes(self) -> int:
        weights = 0 if self.weights is None else self.weights.nbytes
        return int(self.cuts.nbytes + self.status.nbytes + weights)


class Lp(Protocol):
    """The model's rows and some cuts of the pool, solved again and again from a warm start."""

    cuts: Ints
    pivots: int
    effort: float
    """The work so far, in about microseconds. It is counted, so every run has the same."""

    def add(self, cuts: Ints) -> None:
        """Add cuts of the pool."""

    def drop_slack(self, patience: int) -> None:
        """After an optimal solve: remove the cuts that were slack in more calls than this."""

    def solve(self, lower: Floats, upper: Floats, cutoff: float, exact: bool = False) -> Solution:
        """Solve within the column bounds, which lie within the model's.

        ``exact`` asks for the bound to the last digits, and a point within the tolerance of plans.
        Raises ``Stop`` when the time is up.
        """

    def probe(self, column: int, lower: float, upper: float, cutoff: float, pivots: int) -> float:
        """After an optimal solve: estimate the bound with one column's bounds changed.

        Infinity is a proof that the cutoff is reached. The LP is left as it was.
        """

    def inverse_rows(self, columns: Ints) -> Floats:
        """Return, for each column, the weights ``w`` of the rows such that ``w @ A`` is its row of
        the tableau in the present basis; zeros if the column is not basic.

        The rows are the model's, then the present ``cuts``.
        """

    def basis(self) -> Basis:
        """Return the state after an optimal solve."""

    def restore(self, basis: Basis) -> None:
        """Return to an earlier state."""
