"""The upper level of the hierarchical method: whole lots within an aggregate capacity."""

from contextlib import suppress
from dataclasses import dataclass

import numpy as np

from bandc import _limits
from bandc.engine.clock import Clock, Stop
from bandc.engine.statistics import relative_gap
from bandc.errors import InputError
from bandc.modelling.instance import Instance
from bandc.modelling.problem import Context, MethodFailedError
from bandc.problems import registry
from bandc.problems.flowshop.checker import check
from bandc.problems.flowshop.improvement import Improver, too_many_successions
from bandc.problems.flowshop.instance import FlowshopInstance
from bandc.problems.flowshop.schedule import plan_of
from separators.arrays import Floats, Ints

_COOLINGS = 6
_HEAT = 0.05
_GOOD_ENOUGH = 1e-3
"""The gap at which annealing stops."""


@dataclass(frozen=True, eq=False)
class Lots:
    """Item x period quantities, their cost, and a bound on the least cost."""

    quantity: Ints
    cost: float
    bound: float | None

    @property
    def gap(self) -> float | None:
        return relative_gap(self.cost, self.bound)


def aggregate(instance: FlowshopInstance, capacity: Floats) -> Instance:
    """(1) to (5) with (7): a ``clsp`` whose times are those of both machines, added up."""
    shared = ("demand", "holding_cost", "initial_stock", "final_stock")
    costs = ("unit_cost", "setup_cost", "backlog_cost")
    return registry.instance(
        "clsp",
        **{name: getattr(instance, name) for name in (*shared, *costs)},
        capacity=np.minimum(capacity, _limits.MAGNITUDE),
        unit_time=instance.machine_unit_time.sum(axis=1),
        setup_time=instance.machine_setup_time.sum(axis=1),
        integer_lots=True,
        final_backlog=True,
    )


def size_lots(
    instance: FlowshopInstance, capacity: Floats, node_limit: int, context: Context
) -> Lots:
    """Solve the aggregate problem, whatever the seed, and anneal a plan that is not proven."""
    problem = aggregate(instance, capacity)
    result = context.solve(problem, context.clock.share(0.6), node_limit=node_limit, seed=0)
    if result.plan is None:
        raise MethodFailedError("lot sizing found no plan within its limits")
    quantity = np.rint(registry.check(problem, result.plan).production).astype(np.int64)
    lots = Lots(quantity, result.objective, result.bound)
    if result.status != "optimal" and not too_many_successions(instance):
        with suppress(Stop, InputError):  # out of time, or more jobs than a plan can list
            lots = _annealed(_one_machine(instance, capacity), lots, context.clock.share(0.6))
    return lots


def _one_machine(instance: FlowshopInstance, capacity: Floats) -> FlowshopInstance:
    """The aggregate problem as a flow shop whose second machine takes no time."""
    times = {
        name: np.outer(getattr(instance, name).sum(axis=1), [1, 0])
        for name in ("machine_unit_time", "machine_setup_time")
    }
    return instance.replace(capacity=capacity, **times)


def _annealed(shop: FlowshopInstance, lots: Lots, clock: Clock) -> Lots:
    """Full periods are knapsacks, which a tree search is slow to fill."""
    improver, items = Improver(shop, seed=0), np.arange(len(shop.items))
    for _ in range(_COOLINGS):
        if clock.expired or (lots.gap is not None and lots.gap <= _GOOD_ENOUGH):
            break
        plan = plan_of(shop, (np.repeat(items, column) for column in lots.quantity.T))
        verdict = check(shop, improver.improved_plan(plan, _HEAT, clock))
        if verdict.valid and verdict.objective < lots.cost:
            lots = Lots(verdict.production.astype(np.int64), verdict.objective, lots.bound)
    return lots
