"""Which of the default families run: the costly ones come late, and must earn their place."""

from collections.abc import Iterable

import numpy as np

from separators.arrays import Floats
from separators.cut import Cuts

_LONG = 250
"""A family whose cuts have more entries than this, on average, is a costly one."""
_WAGE = 0.002
"""Of the gap, what a costly family must close in a round."""
_CHANCES, _CHANCES_IF_LARGE = 4, 1
"""The rounds in a row in which it may fail to."""
_LARGE = 20_000
"""Nonzeros of a model on which a round in vain is dear."""
_TIRING, _LONGEST_REST = 4, 50
"""Below the root, a family sits out a turn for each so many in a row that found nothing, up to so
many."""


class Roster:
    """Families go by their position. Only the ``optional`` ones are ever kept from running.

    On a large model the ``costly`` ones wait until the others have tailed off at the root. They are
    judged by the bound that they gain, and never by the clock, so that one seed gives one search.
    """

    def __init__(self, optional: Iterable[int], costly: Iterable[int], nonzeros: int) -> None:
        self._optional = set(optional)
        self.costly = self._optional.intersection(costly)
        self.resting = set(self.costly)
        """The families that do not run now."""
        self._chances = _CHANCES_IF_LARGE if nonzeros > _LARGE else _CHANCES
        self._failures: dict[int, int] = {}
        """For each costly family once it runs, its rounds in vain since it last earned its wage."""
        self._earners: set[int] = set()
        self._opened = False
        self._empty = dict.fromkeys(self._optional, 0)
        self._rest = dict.fromkeys(self._optional, 0)
        if nonzeros <= _LARGE:
            self.open()

    @property
    def judging(self) -> bool:
        return not self.resting.issuperset(self._failures)

    def admits(self, family: int, cuts: Cuts) -> bool:
        """Whether a family's cuts may be used now. Long ones show that it should have waited."""
        if self._opened or family not in self._optional or len(cuts.indices) <= _LONG * len(cuts):
            return True
        self.resting.add(family)
        return False

    def has_turn(self, family: int) -> bool:
        """Whether a family runs at this node. Asking uses up a turn of its rest."""
        if resting := self._rest.get(family, 0) > 0:
            self._rest[family] -= 1
        return not resting

    def note(self, family: int, found: bool) -> None:
        """Take note of whether a family has found cuts at a node."""
        if family in self._optional:
            self._empty[family] = 0 if found else self._empty[family] + 1
            self._rest[family] = min(self._empty[family] // _TIRING, _LONGEST_REST)

    def open(self) -> bool:
        """Let the costly families begin. Return whether any was waiting."""
        if self._opened:
            return False
        self._opened, self._failures, self.resting = True, dict.fromkeys(self.resting, 0), set()
        return bool(self._failures)

    def judge(self, gains: Floats, gap: float) -> None:
        """Take note of what each family gained in a round of the root."""
        earned = set(np.flatnonzero(gains > _WAGE * gap).tolist())
        self._earners |= earned
        for family, failures in self._failures.items():
            self._failures[family] = 0 if family in earned else failures + 1
            if self._failures[family] >= self._chances:
                self.resting.add(family)

    def dismiss(self) -> bool:
        """End the costly families' rounds at the root. Return whether any had more to come."""
        self.open()
        running = self.judging
        self.resting.update(self._failures)
        return running

    def return_to_root(self) -> None:
        """Give the costly families their chances anew, for the root of a presolved model."""
        self._failures, self.resting = dict.fromkeys(self._failures, 0), set()

    def leave_root(self) -> None:
        """Below the root, those costly families run that have earned their wage at least once."""
        self.open()
        self.resting = self._failures.keys() - self._earners
