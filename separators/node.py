"""What a separator may know of the node whose point it separates."""

from typing import NamedTuple, Protocol

from numpy.typing import ArrayLike

from separators.arrays import Bools, Floats, Ints


class LpRows(NamedTuple):
    """``lower <= A x <= upper``: the model's rows in their order, then the cuts in the LP.

    Rows that presolve has tightened come last, like further cuts.
    Row ``k`` has the entries ``start[k]:start[k + 1]`` of ``index`` and ``value``.
    """

    start: Ints
    index: Ints  # type: ignore[assignment]
    value: Floats
    lower: Floats
    upper: Floats
    local: Bools
    """Whether a row holds in this subtree only."""


class TableauRow(NamedTuple):
    """The equation ``columns @ x == rows @ (A x)``, in which one basic column has the weight 1."""

    columns: Floats
    rows: Floats


class Node(Protocol):
    """The second argument of ``separate(x, node)``. All numbers are in the model's own units.

    It is valid during the call only. Where an external solver holds the LP, ``has_lp`` is false,
    and the bounds are those of the whole model.
    """

    @property
    def depth(self) -> int:
        """0 at the root."""

    @property
    def round(self) -> int:
        """How many rounds of cuts this node has had."""

    @property
    def lower(self) -> Floats:
        """The columns' lower bounds at this node."""

    @property
    def upper(self) -> Floats:
        """The columns' upper bounds at this node."""

    @property
    def cost(self) -> Floats:
        """What is minimised, per column: the objective, negated if the model maximises."""

    @property
    def has_lp(self) -> bool:
        """Whether the members below are known. Otherwise each is, or returns, None."""

    @property
    def bound(self) -> float | None:
        """The LP's objective."""

    @property
    def rows(self) -> LpRows | None:
        """The LP's rows."""

    @property
    def duals(self) -> Floats | None:
        """Per row of the LP: the change of the objective per unit of its active side."""

    @property
    def reduced_costs(self) -> Floats | None:
        """Per column: its cost less the duals' price of it."""

    def multipliers(self, columns: ArrayLike) -> Floats | None:
        """Column x row: the weights that add the LP's rows up to each column's tableau row.

        They are all zero for a column that is not basic.
        """

    def tableau_row(self, column: int) -> TableauRow | None:
        """Return the tableau row of a basic column; None if it is not basic."""
