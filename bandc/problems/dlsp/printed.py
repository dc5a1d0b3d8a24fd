"""DLSPSD2 of Gicquel, Minoux and Dallery (2009), column for column as their Table 1 prints it.

Unlike ``flow`` it has ``changing_over`` (v) and (7), and no columns for the start-ups.
"""

import numpy as np

from bandc.engine.family import Family
from bandc.modelling.builder import Builder, Model, assign
from bandc.modelling.plan import Plan
from bandc.modelling.problem import Context, Formulation
from bandc.problems.dlsp import common
from bandc.problems.dlsp.instance import DLSP
from bandc.problems.dlsp.normal import Normal, normalise
from bandc.problems.dlsp.schedule import changeovers, from_plan
from bandc.structure.p_max import PMax, per_item
from separators.arrays import Floats
from separators.discrete_wagner_whitin import DiscreteWagnerWhitin


def build(instance: DLSP, builder: Builder, context: Context) -> Normal:
    """(3) to (11)."""
    normal = normalise(instance)
    state, before = common.add_states(builder, normal)
    shape, cost = (normal.states, *state.shape), normal.changeover_cost[..., None]
    changeover = builder.columns("changeover", shape, cost=cost, upper=1)
    changing = builder.columns("changing_over", (normal.periods,), upper=1)
    common.add_stock(builder, instance, normal, state[:-1])
    for i, t in np.ndindex(state.shape):
        builder.row([(before[i, t], 1), (changeover[i, :, t], -1)], "==", 0)
        builder.row([(state[i, t], 1), (common.arriving(normal, changeover, i, t), -1)], "==", 0)
    for t in range(normal.periods):
        builder.row([(state[:, t], 1), (changing[t], 1)], "==", 1)
    return normal


def encode(model: Model[DLSP], plan: Plan, x: Floats) -> None:
    """Write a plan's states. The other columns follow from them."""
    normal: Normal = model.data
    named = plan.initial_setup if model.builder.restricted else None
    first = None if named is None else model.instance.items.index(named)
    current, changes = changeovers(normal, from_plan(model.instance, normal, plan), first)
    assign(x, model.columns["initial"], np.arange(normal.states) == current)
    state, t = np.zeros((normal.states, normal.periods)), 0
    beginning = {change.period: change.target for change in changes}
    while t < normal.periods:
        target = beginning.get(t, current)
        arrival = t + normal.changeover_time[current, target]
        state[target, arrival : arrival + 1] = 1
        current, t = target, arrival + 1
    assign(x, model.columns["state"], state)


def _wagner_whitin(model: Model[DLSP], *, p_max: PMax = None) -> DiscreteWagnerWhitin:
    """(2), with each start-up written out by (1)."""
    columns, normal = model.columns, model.data
    startup = [
        [
            np.delete(common.arriving(normal, columns["changeover"], item, t), item)
            for t in range(normal.periods)
        ]
        for item in range(normal.items)
    ]
    return DiscreteWagnerWhitin(
        np.minimum(normal.demand, 1),
        columns["stock"],
        columns["state"][: normal.items],
        np.array(startup),
        p_max=per_item(p_max, model.instance.demand.shape),
    )


def _refusal(instance: DLSP) -> str | None:
    return None if instance.idle == "state" else "it models only the idle rule 'state'"


_OWN = {"wagner-whitin": Family(_wagner_whitin)}
PRINTED = Formulation(build, common.decode, encode, _OWN, _refusal, defaults=[*_OWN])
