"""Geometric cooling that keeps to the time limit."""

import math
from collections.abc import Iterator

from bandc.engine.clock import Clock
from bandc.structure.effort import cooled

_UNHURRIED, _HURRIED = 0.15, 0.8
"""Shares of the time left: what passes before the clock may hasten cooling, and what is then left
for all of it."""


def geometric_cooling(
    first: float, last: float, steps: int, clock: Clock
) -> Iterator[tuple[float, float]]:
    """Yield falling temperatures, each with the share of the run that is done.

    A walk that is cut off while hot has no good plan, so one that would pass the time limit skips
    steps. Otherwise the clock has no say, and one seed gives one walk.
    """
    allowed, step = math.inf, 0
    while step < steps:
        clock.check()
        done = (step + 1) / steps
        yield cooled(first, last, done), done
        if step == 0:  # The first step may have had to compile.
            allowed = clock.budget
        used = 1 - clock.remaining / allowed if 0 < allowed < math.inf else 0.0
        step += 1
        if (due := int(steps * (used - _UNHURRIED) / _HURRIED)) > step:
            step = due
            clock.hurry()
