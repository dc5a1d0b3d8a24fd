"""DLSPSD2 of Gicquel, Minoux and Dallery (2009): one unit of flow through the states over time."""

import numpy as np

from bandc.modelling.builder import Builder
from bandc.modelling.problem import Context, Formulation
from bandc.problems.dlsp import common
from bandc.problems.dlsp.instance import DLSP
from bandc.problems.dlsp.normal import Normal, normalise
from separators.arrays import Bools, Ints


def build(
    instance: DLSP, builder: Builder, context: Context, allowed: Bools | bool = True
) -> Normal:
    """Write the model, with only the changeovers (from x to x first period) that are allowed.

    The paper's v and (7) are left out: the flow implies them.
    """
    normal = normalise(instance)
    state, before = common.add_states(builder, normal)
    if normal.keeps_setup:
        ends = np.arange(normal.periods) + normal.changeover_time[..., None]
        allowed = allowed & (ends < normal.periods)
    changeover = common.add_changeovers(builder, normal, allowed)
    common.conserve_flow(builder, normal, state, before, changeover)
    startup = common.add_startups(builder, normal, changeover)
    made = _add_production(builder, state, startup) if normal.keeps_setup else state[:-1]
    common.add_stock(builder, instance, normal, made)
    return normal


def _add_production(builder: Builder, state: Ints, startup: Ints) -> Ints:
    """A kept setup allows production, and a changeover ends in it."""
    made = builder.columns("made", state.shape, upper=1, integer=True)
    for i, t in np.ndindex(state.shape):
        builder.row([(made[i, t], 1), (state[i, t], -1)], "<=", 0)
        builder.row([(made[i, t], 1), (startup[i, t], -1)], ">=", 0)
    return made


FLOW = Formulation(
    build, common.decode, common.encode, common.SEPARATORS, defaults=[*common.SEPARATORS]
)
