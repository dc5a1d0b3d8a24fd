"""Plans as lot sizes, and their checker."""

import numpy as np

from bandc.modelling.ledger import Activity, Check, Ledger
from bandc.modelling.plan import Plan
from bandc.problems.clsp import plan as single_level
from bandc.problems.mlclsp.echelon import external_demand, requirements, smallest_need
from bandc.problems.mlclsp.instance import MlclspInstance, on_arrival, top_down
from separators import tolerances
from separators.arrays import ABSENT, Bools, Floats


def to_plan(instance: MlclspInstance, lots: Floats, setups: Bools | None = None) -> Plan:
    """Return the plan with these lots, each after its setup, and any further ``setups``.

    Components come first, except that the items of a family stay together.
    """
    families, first = instance.family_index, dict[int, int]()
    place = {
        item: rank if families[item] == ABSENT else first.setdefault(families[item], rank)
        for rank, item in enumerate(top_down(instance)[::-1].tolist())
    }
    return single_level.to_plan(instance, lots, setups, sorted(place, key=place.__getitem__))


def check(instance: MlclspInstance, plan: Plan) -> Check:
    """Walk through a plan; every period starts with the resources set up for nothing."""
    components = ["setup", *["family_setup"] * bool(instance.families), "production"]
    ledger = Ledger(instance, plan, *components, lanes=instance.resources)
    if plan.initial_setup is not None or plan.initial_setups:
        ledger.violate("setup", "the resources cannot start set up for an item")
    walk = _Walk(instance, ledger)
    _check_loads(instance, ledger, np.transpose([walk.period(t) for t in walk.periods]))
    lots = ledger.production
    ledger.costs["production"] = (instance.unit_cost * lots).sum()
    for t, i in np.argwhere(((lots > 0) & ~instance.can_start).T):
        ledger.violate("lead time", "the lot would enter stock after the last period", i, t)
    taken = instance.bill_of_materials @ lots
    return ledger.close(
        instance.capacity,
        instance.backlog_cost,
        instance.final_backlog,
        change=on_arrival(instance, lots) - taken,
        may_owe=instance.may_owe,
        allowance=_allowance(instance, taken),
    )


class _Walk:
    """Books each step on every resource that it takes time on."""

    def __init__(self, instance: MlclspInstance, ledger: Ledger) -> None:
        self.periods = range(len(instance.periods))
        self._instance, self._ledger, self._family = instance, ledger, instance.family_index
        self._unit_time, self._setup_time, self._family_time = (
            [[(lane, time) for lane, time in enumerate(row) if time] for row in times.tolist()]
            for times in (instance.unit_time, instance.setup_time, instance.family_setup_time)
        )

    def period(self, t: int) -> list[float]:
        """Book a period's steps, and return the time that they take on each resource."""
        ledger, load = self._ledger, [0.0] * len(self._instance.resources)
        items, families = set[int](), {ABSENT}
        for step, item in ledger.steps(t):
            if step.kind == "lot":
                if item not in items:
                    ledger.violate("setup", "made without a setup for it", item, t)
                ledger.production[item, t] += step.quantity
                for lane, time in self._unit_time[item]:
                    load[lane] = ledger.occupy(step, t, load[lane], step.quantity * time, lane)
                continue
            if self._family[item] not in families:
                self._set_up_family(self._family[item], t, load)
            items.add(item)
            families.add(self._family[item])
            ledger.costs["setup"] += self._instance.setup_cost[item, t]
            for lane, time in self._setup_time[item]:
                load[lane] = ledger.occupy(step, t, load[lane], time, lane)
        return load

    def _set_up_family(self, family: int, t: int, load: list[float]) -> None:
        self._ledger.costs["family_setup"] += self._instance.family_setup_cost[family]
        label = f"family {self._instance.families[family]}"
        for lane, time in self._family_time[family]:
            start, load[lane] = load[lane], load[lane] + time
            self._ledger.timeline.append(
                Activity("setup", None, t, start, load[lane], machine=lane, label=label)
            )


def _check_loads(instance: MlclspInstance, ledger: Ledger, loads: Floats) -> None:
    if instance.overtime_cost is None:
        for t, lane in np.argwhere((loads > instance.capacity).T):
            ledger.check_load(t, loads[lane, t], instance.capacity[lane, t], lane)
        return
    overtime = loads - instance.capacity
    overtime[overtime <= tolerances.ROUNDING * instance.capacity] = 0.0
    ledger.costs["overtime"] = instance.overtime_cost @ overtime.sum(axis=1)


def _allowance(instance: MlclspInstance, taken: Floats) -> Floats:
    """Per item: the shortage that is rounding error, far below the least that is needed of it."""
    smallest = smallest_need(instance, requirements(instance))
    total = (external_demand(instance) + taken).sum(axis=1)
    return tolerances.SHORTAGE * np.nan_to_num(smallest, posinf=0.0) + tolerances.ROUNDING * total
