"""A reconstruction of DLSPSD1, which Gicquel, Minoux and Dallery (2009) describe but do not print.

Each pair of states with a changeover time has a 0/1 variable per period, ``changing``, which
inequalities link to the states and to the changeover costs.
"""

from dataclasses import replace

import numpy as np

from bandc.modelling.builder import Builder
from bandc.modelling.problem import Context
from bandc.problems.dlsp import common
from bandc.problems.dlsp.flow import FLOW
from bandc.problems.dlsp.instance import DLSP
from bandc.problems.dlsp.normal import Normal, normalise
from separators.arrays import ABSENT, Ints


def build(instance: DLSP, builder: Builder, context: Context) -> Normal:
    normal = normalise(instance)
    state, before = common.add_states(builder, normal)
    differ, time = ~np.eye(normal.states, dtype=bool), normal.changeover_time
    changeover = common.add_changeovers(builder, normal, differ[..., None])
    timed = time[..., None] > 0
    changing = builder.columns("changing", changeover.shape, upper=1, integer=True, where=timed)
    for t in range(normal.periods):
        builder.row([(state[:, t], 1), (changing[:, :, t], 1)], "==", 1)
    for i, j in np.argwhere(differ).tolist():
        if time[i, j]:
            _link_timed(builder, before[i], state[j], changeover[i, j], changing[i, j], time[i, j])
        else:
            _link_instant(builder, before[i], state[j], changeover[i, j])
    common.add_startups(builder, normal, changeover)
    common.add_stock(builder, instance, normal, state[:-1])
    return normal


def _link_instant(builder: Builder, source: Ints, target: Ints, changeover: Ints) -> None:
    """A changeover is paid where its target follows its source."""
    for t in range(len(target)):
        builder.row([(source[t], 1), (target[t], 1), (changeover[t], -1)], "<=", 1)


def _link_timed(
    builder: Builder, source: Ints, target: Ints, changeover: Ints, changing: Ints, time: int
) -> None:
    """A changeover cannot be skipped, is paid as it leaves its source, and ends in its target."""
    for t in range(len(target)):
        builder.row([(source[t], 1), (target[t], 1)], "<=", 1)
        earlier = changing[t - 1] if t else ABSENT
        builder.row([(changing[t], 1), (earlier, -1), (changeover[t], -1)], "<=", 0)
        for implied in (source[t], *changing[t : t + time], *target[t + time : t + time + 1]):
            builder.row([(changeover[t], 1), (implied, -1)], "<=", 0)


WEAK = replace(FLOW, build=build, refusal=common.without_kept_setup)
