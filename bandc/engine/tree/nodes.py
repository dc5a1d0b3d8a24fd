"""The open nodes of a tree."""

import heapq
import itertools
import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from bandc.engine.lp.protocol import Basis
from bandc.engine.tree._kernels import narrow
from separators.arrays import Floats

_BASES_BYTES = 500 * 2**20
"""Open nodes keep no more warm starts than this."""
_BREADTH = 4
"""Where a tree may be infinitely deep, one in so many nodes handed out is the shallowest."""


@dataclass(eq=False, slots=True)
class Changes:
    """Bounds that differ from the parent's; without a parent, from the model's."""

    bounds: Floats
    """A row for each column: its number, and its lower and upper bound."""
    parent: "Changes | None"


class Branch(NamedTuple):
    """One side of a branching: the column's new bound, and how far that moves it."""

    column: int
    up: bool
    value: float
    distance: float


@dataclass(eq=False, slots=True)
class Node:
    """A part of the search space, with a valid bound."""

    bound: float
    depth: int = 0
    changes: Changes | None = None
    branch: Branch | None = None
    basis: Basis | None = None
    parent_bound: float = -math.inf
    """The parent's LP bound, from which pseudo-costs are measured."""
    parent: int | None = None
    """The parent's number, which counts the nodes in the order in which they were begun."""
    number: int | None = None
    """Its own, once it has been begun."""
    open: bool = True
    separated: bool = False
    """Whether it has had its rounds of cuts already, as the root has in the root loop."""

    def tighten(self, lower: Floats, upper: Floats) -> None:
        """Apply the bounds of the ancestors, without the node's own branching."""
        changes, path = self.changes, []
        while changes is not None:
            path.append(changes.bounds)
            changes = changes.parent
        if path:
            narrow(np.concatenate(path), lower, upper)


class OpenNodes:
    """Hands out the node with the least ``key``, by default its bound; knows the least bound.

    In an ``endless`` tree, whose integer columns are unbounded, the least bound can stay with one
    path for ever. Shallow nodes then get turns of their own, so that every node is reached.
    """

    def __init__(
        self, key: Callable[[Node, int], Any] | None = None, *, endless: bool = False
    ) -> None:
        self.ordered_by_user = key is not None
        self._key = (lambda node, number: node.depth) if key is None and endless else key
        self._by_bound: list[tuple[float, int, Node]] = []
        self._by_key: list[tuple[Any, int, Node]] = []
        self._numbers = itertools.count()
        self._count = self._popped = 0

    def __len__(self) -> int:
        return self._count

    @property
    def best(self) -> Node | None:
        while self._by_bound and not self._by_bound[0][2].open:
            heapq.heappop(self._by_bound)
        return self._by_bound[0][2] if self._by_bound else None

    @property
    def bound(self) -> float:
        best = self.best
        return math.inf if best is None else best.bound

    def push(self, node: Node) -> None:
        if node.basis is not None and self._count * node.basis.bytes > _BASES_BYTES:
            node.basis = None
        number = next(self._numbers)
        heapq.heappush(self._by_bound, (node.bound, -number, node))
        if self._key is not None:
            heapq.heappush(self._by_key, (self._key(node, number), -number, node))
        self._count += 1

    def pop(self) -> Node:
        self._popped += 1
        by_key = self.ordered_by_user or (self._key is not None and self._popped % _BREADTH == 0)
        heap = self._by_key if by_key else self._by_bound
        while not (node := heapq.heappop(heap)[2]).open:
            pass
        node.open = False
        self._count -= 1
        return node
