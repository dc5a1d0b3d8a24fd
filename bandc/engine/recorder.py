"""The raw record of a traced search: every cut and every node, in the engine's numbers."""

from collections import Counter
from typing import NamedTuple

import numpy as np

from bandc.engine.clock import Clock
from bandc.engine.pool import Pool
from separators import tolerances
from separators.arrays import Floats, Ints


class CutRecord(NamedTuple):
    number: int
    """In the pool."""
    node: int | None
    depth: int
    round: int
    violation: float


class NodeRecord(NamedTuple):
    number: int
    parent: int | None
    depth: int
    column: int | None
    up: bool | None
    value: float | None
    bound: float
    outcome: str
    seconds: float = 0.0


class Recorder:
    """Only watches: a traced search takes the same steps as any other."""

    def __init__(self, pool: Pool, clock: Clock) -> None:
        self.cuts: list[CutRecord] = []
        self._nodes: dict[int, NodeRecord] = {}
        self.stayed: dict[int, bool] = {}
        """By cut: whether it was tight in the first finished LP that could have held it."""
        self.times_tight = Counter[int]()
        self._pool, self._clock = pool, clock
        self._judged = 0

    @property
    def nodes(self) -> list[NodeRecord]:
        return [self._nodes[number] for number in sorted(self._nodes)]

    def prune(self, target: float) -> None:
        """At the end of a search: the open nodes whose bounds reach the target are pruned."""
        for each in self.nodes:
            if each.outcome == "open" and each.bound >= target:
                self._nodes[each.number] = each._replace(outcome="pruned")

    def node(self, node: NodeRecord) -> None:
        """Record a solved node of the main tree, in place of what was known of it."""
        self._nodes[node.number] = node._replace(seconds=self._clock.elapsed)
        self._judged = len(self.cuts)

    def tight(self, cuts: Ints, x: Floats) -> None:
        """Note which of an LP's cuts are tight once its node has had all its rounds."""
        self.times_tight.update(cuts[self.are_tight(cuts, x)].tolist())
        fresh = [each.number for each in self.cuts[self._judged :] if each.node is not None]
        self._judged += len(self.cuts[self._judged :])
        held = self.are_tight(np.array(fresh, np.int64), x)
        self.stayed.update(zip(fresh, held.tolist(), strict=True))

    def are_tight(self, cuts: Ints, x: Floats) -> np.ndarray:
        rows = self._pool.rows.take(cuts)
        return np.abs(rows.times(x) - rows.lower) <= tolerances.VIOLATION
