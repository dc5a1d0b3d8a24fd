"""The data of capacitated lot sizing with sequence-dependent setups."""

from dataclasses import dataclass

import numpy as np

from bandc.modelling.causes import Feasible, rule_at_fault
from bandc.modelling.fields import declare
from bandc.modelling.instance import Instance
from bandc.modelling.lots import check_backlog_rules, check_lot_rules, none_below
from separators import tolerances
from separators.arrays import Bools, Floats


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class ClsdInstance(Instance):
    """One machine whose setup is carried over between periods (Almada-Lobo et al. 2007)."""

    problem = "clsd"

    capacity: Floats = declare("period", "machine time available")
    unit_time: Floats = declare("item", "machine time per unit", 1, positive=True)
    changeover_cost: Floats = declare("pair", "cost of changing from one item to another", 0)
    changeover_time: Floats = declare("pair", "machine time of that changeover", 0)
    initial_setup: str | None = declare("item-name", "the item that the machine starts on", None)
    min_lot: Floats = declare(
        "cost", "the fewest units that a machine makes in a period, if any", 0
    )
    max_lot: Floats | None = declare(
        "cost", "the most units of an item that a machine makes in a period", None
    )
    backlog_cost: Floats | None = declare(
        "cost", "cost per unit owed at the end of a period; none: no backlog", None
    )
    final_backlog: bool = declare("flag", "whether backlog may remain at the end", False)
    crossover: bool = declare(
        "flag", "whether a period's last changeover may run on into the next period", False
    )

    def __post_init__(self) -> None:
        super().__post_init__()
        check_backlog_rules(self.backlog_cost, self.final_backlog)
        check_lot_rules(self, self.min_lot, self.max_lot)


@dataclass(frozen=True, eq=False)
class Machines:
    """An instance's machines, however many. The first axis of each array is the machine."""

    names: tuple[str, ...]
    """Empty for the single machine of ``clsd``."""
    capacity: Floats
    unit_time: Floats
    changeover_cost: Floats
    changeover_time: Floats
    eligible: Bools
    """Whether it can make each item."""
    first: tuple[int | None, ...]
    """The position of each one's initial setup, if one is given."""

    def __len__(self) -> int:
        return len(self.capacity)


def machines_of(instance: ClsdInstance) -> Machines:
    """Return the machines of ``clsd`` or of ``clsd-parallel``, in one form."""
    items, periods = instance.demand.shape
    given = instance.initial_setup
    starts = given if isinstance(given, tuple) else (given,)
    return Machines(
        instance.axes.get("machine", ()),
        instance.capacity.reshape(-1, periods),
        instance.unit_time.reshape(-1, items),
        instance.changeover_cost.reshape(-1, items, items),
        instance.changeover_time.reshape(-1, items, items),
        getattr(instance, "eligible", np.ones((1, items))) > 0,
        tuple(None if name is None else instance.items.index(name) for name in starts),
    )


def lot_limit(instance: ClsdInstance) -> Floats:
    """Machine x item x period: no lot of any valid plan is larger."""
    machines = machines_of(instance)
    limit = machines.capacity[:, None, :] / machines.unit_time[:, :, None]
    if instance.max_lot is not None:
        limit = np.minimum(limit, instance.max_lot)
    return none_below(limit, instance.min_lot) * machines.eligible[..., None]


def load(instance: ClsdInstance) -> tuple[Floats, Floats] | None:
    """Per period: the least production time that falls due, and the capacity of all machines."""
    if instance.final_backlog:
        return None
    machines = machines_of(instance)
    due = machines.unit_time.min(axis=0) @ instance.net_demand
    if instance.backlog_cost is not None:
        due = np.append(np.zeros(len(due) - 1), due.sum())
    return due, machines.capacity.sum(axis=0)


def cause(instance: ClsdInstance, feasible: Feasible) -> tuple[str, str] | None:
    """Name an item without a machine or the rule that leaves no plan, or say if crossover helps."""
    eligible = machines_of(instance).eligible
    homeless = np.flatnonzero(instance.net_demand.any(axis=1) & ~eligible.any(axis=0))
    if len(homeless):
        more = f" and {len(homeless) - 1} more" if len(homeless) > 1 else ""
        return "rules", f"no machine is eligible for item {instance.items[homeless[0]]!r}{more}"
    if found := rule_at_fault(instance, feasible, "min_lot", "max_lot", "eligible"):
        return found
    if (instance.unit_time != machines_of(instance).unit_time.min(axis=0)).any():
        instant = instance.replace(changeover_time=0)
        if feasible(instant) is False:
            return "speed", "even without setups, the machines are too slow for the demand"
    if not instance.crossover and feasible(instance.replace(crossover=True)):
        return "setups", (
            "the production time alone fits the capacity, but not with the setups, unless "
            "crossover lets them run on into the next period"
        )
    return None


def warnings(instance: ClsdInstance) -> list[str]:
    """Warn where the model's limit of one changeover to an item per period may cost something."""
    machines = machines_of(instance)
    return [
        f"{name} breaks the triangle inequality; the result is exact among plans that change to "
        "and from each item at most once per period, but another plan may be cheaper"
        for name in ("changeover_cost", "changeover_time")
        if not all(map(_is_metric, getattr(machines, name)))
    ]


def _is_metric(matrix: Floats) -> bool:
    direct = matrix * (1 - tolerances.ROUNDING)
    return not any(np.any(matrix[:, [k]] + matrix[[k], :] < direct) for k in range(len(matrix)))
