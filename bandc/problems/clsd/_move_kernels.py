"""The compiled choice of the annealer's next move. Hopeless ones leave the rows untouched."""

from typing import Any, NamedTuple

import numpy as np

from bandc.problems.clsd._sequence_kernels import (
    NO_MOVE,
    below,
    carry_another,
    move_between,
    reorder,
    saving,
    toggle,
)
from bandc.problems.clsd._sizing_kernels import SEVERAL
from separators._compiler.jit import leaf
from separators.arrays import Floats, Ints

# One uniform draw picks a move: each kind takes the draws from the limit before it to its own.
_REORDER, _CARRY, _BETWEEN_MACHINES = 0.15, 0.24, 0.33
_DOUBT = 0.1
"""The mean credit of a toggle for relieving the capacity, in typical changeovers."""
_WILD = 0.04
"""The share of the moves that heed no guess, so that a wrong one cannot trap the walk."""
_PAIRED, _LONG = 0.3, 0.3
"""The shares of the toggles that take a second item, and that may span the whole horizon."""
_SHORT_RUN = 3
"""The most periods of the other toggles."""


class Guide(NamedTuple):
    """What moves are chosen by."""

    weight: Floats
    """Machine x from x to: a changeover's cost, and a little for its time."""
    cheapest: Floats
    """Machine x item: the least weight of a changeover to it."""
    demand: Floats
    held: Floats
    typical: float
    """The mean cost of a changeover."""


class Move(NamedTuple):
    """The rows that were changed: those of one machine or two, in a run of periods."""

    machine: int
    other: int
    first: int
    """-1 if nothing was changed."""
    last: int
    rough: bool
    """Whether their order needs repair."""


@leaf
def propose(
    guide: Guide, rows: Ints, ready: Any, allowed: float, strain: float, careful: bool
) -> Move:
    """Change the rows at random, unless that seems to cost more than is ``allowed``.

    A move may save up to ``strain`` in ways that the guess does not see. Unless ``careful``, it is
    mostly credited with less.
    """
    machines, periods = rows.shape[0], rows.shape[1]
    m, t, kind = below(machines), below(periods), np.random.random()
    other, first, last = m, -1, -1
    wild = np.random.random() < _WILD
    if kind < _REORDER:
        if reorder(guide.weight[m], rows[m, t], t + 1 == periods, np.inf if wild else allowed):
            first = last = t
    elif kind < _CARRY:
        first, last = carry_another(guide.weight[m], rows[m], t, wild)
    elif kind < _BETWEEN_MACHINES and machines > 1:
        other = (m + 1 + below(machines - 1)) % machines
        first, last = move_between(guide.weight, rows, ready, m, other)
    else:
        doubt = -_DOUBT * guide.typical * np.log(np.random.random())
        allowed += strain if careful else min(strain, doubt)
        first, last = _toggle_run(guide, rows, ready, m, t, np.inf if wild else allowed)
    return Move(m, other, first, last, kind >= _REORDER and not (wild and below(2) == 0))


@leaf
def _toggle_run(
    guide: Guide, rows: Ints, ready: Any, m: int, first: int, allowed: float
) -> tuple[int, int]:
    """Toggle an item, perhaps against another. The long runs change the rhythm of its lots."""
    periods, items = guide.demand.shape
    length = periods if np.random.random() < _LONG else _SHORT_RUN
    last, item = min(first + below(length), periods - 1), below(items)
    other = below(items) if np.random.random() < _PAIRED else item
    paired = ready[m, first, other] != ready[m, first, item]
    if allowed < np.inf:
        guess = _guess(guide, rows[m], ready, m, item, first, last)
        if paired:
            guess += _guess(guide, rows[m], ready, m, other, first, last)
        if guess > allowed:
            return NO_MOVE
    toggle(guide.weight[m], rows[m], ready[m], item, first, last)
    if paired:
        toggle(guide.weight[m], rows[m], ready[m], other, first, last)
    return first, last


@leaf
def _guess(guide: Guide, rows: Ints, ready: Any, m: int, item: int, first: int, last: int) -> float:
    """A hopeful change in cost: a new setup is the cheapest, and an old one saves what it may."""
    demand, held, anywhere = guide.demand, guide.held, ready[-1]
    old = first - 1
    while old >= 0 and not anywhere[old, item]:
        old -= 1
    new, change = old, 0.0
    for t in range(first, len(demand)):
        was = stays = anywhere[t, item] > 0
        if t > last and (was or new == old):
            break
        if t <= last and not ready[m, t, item]:
            change, stays = change + guide.cheapest[m, item], True
        elif t <= last:
            saved = saving(guide.weight[m], rows[t], item)
            change -= max(saved, 0.0)
            stays = saved < 0 or anywhere[t, item] == SEVERAL
        old, new = t if was else old, t if stays else new
        if new != old and demand[t, item] > 0:
            if new < 0:
                return np.inf
            change += demand[t, item] * (held[old, item] - held[new, item])
    return change
