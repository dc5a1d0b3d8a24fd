"""Maximising a smooth concave function by limited-memory BFGS."""

from collections import deque
from collections.abc import Callable

import numpy as np

from bandc.engine.clock import Clock
from separators.arrays import Floats

_MEMORY = 12
_SUFFICIENT = 1e-4
_PATIENCE = 15


def ascend(
    function: Callable[[Floats], tuple[float, Floats]],
    x: Floats,
    scale: float,
    evaluations: int,
    enough: float,
    goal: float,
    clock: Clock,
) -> Floats:
    """Return a better point than ``x``. ``function`` gives the value and the gradient.

    The first step is ``scale`` times the gradient. It stops after so many ``evaluations``, when
    the last few steps together gained less than ``enough``, at a value above ``goal``, or when
    the clock has run out.
    """
    value, gradient = function(x)
    pairs: deque[tuple[Floats, Floats, float]] = deque(maxlen=_MEMORY)
    values = deque([value], maxlen=_PATIENCE)
    direction, length = scale * gradient, 1.0
    for _ in range(evaluations):
        slope = float(direction @ gradient)
        if not slope > 0 or length < 1e-8 or value > goal or clock.expired:
            break
        step = length * direction
        reached, slopes = function(x + step)
        if not reached >= value + _SUFFICIENT * length * slope:
            length *= 0.3
            continue
        change = gradient - slopes
        curvature = float(step @ change)
        if curvature > 1e-6 * length * slope:
            pairs.append((step, change, curvature))
            scale = curvature / float(change @ change)
        else:
            scale *= 2
        x, value, gradient = x + step, reached, slopes
        values.append(value)
        if len(values) == _PATIENCE and value - values[0] < enough:
            break
        direction, length = _direction(gradient, pairs, scale), 1.0
    return x


def _direction(
    gradient: Floats, pairs: deque[tuple[Floats, Floats, float]], scale: float
) -> Floats:
    direction, shares = np.array(gradient), []
    for step, change, curvature in reversed(pairs):
        shares.append(step @ direction / curvature)
        direction -= shares[-1] * change
    direction *= scale
    for (step, change, curvature), share in zip(pairs, reversed(shares), strict=True):
        direction += (share - change @ direction / curvature) * step
    return direction
