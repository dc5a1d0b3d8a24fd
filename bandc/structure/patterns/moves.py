"""Random changes to a setup pattern."""

import numpy as np

from bandc.structure.patterns._move_kernels import DRAWS, NO_CHANGE, draw
from separators.arrays import Bools, Floats, Ints

_WEIGHTS = (3, 4, 4, 1.5, 0.3, 1.5, 1)
"""Of the kinds of move, in the kernel's order."""
_MEMORY = 1_000_003
"""The most changes whose failures are counted."""
_BATCH = 1000
"""Moves whose random numbers are drawn at once."""
_CALL_WORK, _CELL_WORK = 0.3, 2e-4
"""In pivots: what a call of the kernel costs, and a move in it per cell."""


class Moves:
    """Each move changes a pattern around one group and period.

    A group's *rivals* share a resource with it, and its *kin* go into it or are made of it. Good
    plans keep many kin in step, so those that mostly are tend to follow a change.
    """

    def __init__(self, kin: Bools, rivals: Bools, random: np.random.Generator) -> None:
        self._kin, self._rivals = kin.copy(), rivals | np.eye(len(rivals), dtype=bool)
        self._random, self._failures, self._last = random, np.zeros(_MEMORY), NO_CHANGE
        self._next, (self._kinds, self._draws) = 0, self._batch()
        self.work = 0.0
        """In pivots."""

    def draw(self, pattern: Bools) -> Bools | None:
        """Return a changed copy of a pattern; None if the change is none, or not worth a try.

        A change is tried the less, the more often its like has failed since it last succeeded.
        Changes are alike if they turn the same setups of the same groups over, at any time.
        """
        first = self._next
        trial, self._last, self._next = draw(
            pattern, self._kin, self._rivals, self._failures, self._kinds, self._draws, first
        )
        self.work += _CALL_WORK + _CELL_WORK * pattern.size * (self._next - first)
        if self._next == _BATCH:
            self._next, (self._kinds, self._draws) = 0, self._batch()
        return None if self._last == NO_CHANGE else trial

    def learn(self, accepted: bool) -> None:
        """Take note of how the last change fared."""
        self._failures[self._last] = 0 if accepted else self._failures[self._last] + 1

    def _batch(self) -> tuple[Ints, Floats]:
        """Draw the kinds and the random numbers of the next moves."""
        kinds = self._random.choice(len(_WEIGHTS), _BATCH, p=np.divide(_WEIGHTS, sum(_WEIGHTS)))
        return kinds, self._random.random((_BATCH, DRAWS))
