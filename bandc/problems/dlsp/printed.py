"""DLSPSD2 of Gicquel, Minoux and Dallery (2009), column for column as their Table 1 prints it.

Unlike ``flow`` it has ``changing_over`` (v) and (7), and no columns for the start-ups.
"""

from dataclasses import replace

from bandc.modelling.builder import Builder
from bandc.modelling.problem import Context
from bandc.problems.dlsp import common
from bandc.problems.dlsp.flow import FLOW
from bandc.problems.dlsp.instance import DLSP
from bandc.problems.dlsp.normal import Normal, normalise


def build(instance: DLSP, builder: Builder, context: Context) -> Normal:
    """(3) to (11)."""
    normal = normalise(instance)
    state, before = common.add_states(builder, normal)
    changeover = common.add_changeovers(builder, normal)
    changing = builder.columns("changing_over", (normal.periods,), upper=1)
    common.add_stock(builder, instance, normal, state[:-1])
    common.conserve_flow(builder, normal, state, before, changeover)
    for t in range(normal.periods):
        builder.row([(state[:, t], 1), (changing[t], 1)], "==", 1)
    return normal


PRINTED = replace(FLOW, build=build, refusal=common.without_kept_setup)
