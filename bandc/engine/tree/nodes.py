"""The open nodes of a tree."""

import heapq
import itertools
import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np

from bandc.engine.lp import Basis
from separators.arrays import Floats, Ints

_BASES_BYTES = 500 * 2**20
"""Open nodes keep no more warm starts than this."""


@dataclass(frozen=True, eq=False, slots=True)
class Changes:
    """Bounds that differ from the parent's."""

    columns: Ints
    lower: Floats
    upper: Floats
    parent: "Changes | None"


@dataclass(frozen=True, slots=True)
class Branch:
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
    open: bool = True

    def tighten(self, lower: Floats, upper: Floats) -> None:
        """Apply the bounds of the ancestors, without the node's own branching."""
        changes, path = self.changes, []
        while changes is not None:
            path.append((changes.columns, changes.lower, changes.upper))
            changes = changes.parent
        if path:
            columns, low, high = map(np.concatenate, zip(*path, strict=True))
            np.maximum.at(lower, columns, low)
            np.minimum.at(upper, columns, high)


class OpenNodes:
    """Hands out the node with the least ``key``, by default its bound; knows the least bound."""

    def __init__(self, key: Callable[[Node, int], Any] | None = None) -> None:
        self._key = key
        self._by_bound: list[tuple[float, int, Node]] = []
        self._by_key: list[tuple[Any, int, Node]] = []
        self._numbers = itertools.count()
        self._count = 0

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
        node = heapq.heappop(self._by_bound if self._key is None else self._by_key)[2]
        node.open = False
        self._count -= 1
        return node
