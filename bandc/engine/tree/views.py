"""What a user's branching rule and node selector see, in the user's own numbers."""

from dataclasses import dataclass

from separators.arrays import Floats, Ints


@dataclass(frozen=True, eq=False)
class BranchingView:
    """A solved node. A branching rule returns one of the ``candidates``."""

    x: Floats
    candidates: Ints
    """The integer columns whose value is fractional."""
    lower: Floats
    upper: Floats
    bound: float
    depth: int


@dataclass(frozen=True)
class NodeView:
    """An open node. A node selector returns its key, and the least key is searched first."""

    bound: float
    depth: int
    number: int
    """Counts the nodes in the order of their creation."""
