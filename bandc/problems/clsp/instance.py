"""The data of classic capacitated lot sizing."""

from dataclasses import dataclass

import numpy as np

from bandc.modelling.causes import Feasible, rule_at_fault
from bandc.modelling.fields import declare
from bandc.modelling.instance import Instance
from bandc.modelling.lots import check_backlog_rules, check_lot_rules, none_below, useful_lot
from separators import tolerances
from separators.arrays import Floats


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class ClspInstance(Instance):
    """One machine that is set up anew for each item in each period that makes it."""

    problem = "clsp"

    setup_cost: Floats = declare("cost", "cost of setting up for an item in a period")
    unit_cost: Floats = declare("cost", "cost per unit made", 0)
    capacity: Floats | None = declare("period", "machine time available; none: unlimited", None)
    unit_time: Floats = declare("item", "machine time per unit", 1)
    setup_time: Floats = declare("item", "machine time of a setup", 0)
    backlog_cost: Floats | None = declare(
        "cost", "cost per unit owed at the end of a period; none: no backlog", None
    )
    final_backlog: bool = declare("flag", "whether backlog may remain at the end", False)
    integer_lots: bool = declare("flag", "whether lots are whole numbers", False)
    overtime_cost: Floats | None = declare(
        "period", "cost per unit of time beyond the capacity; none: no overtime", None
    )
    max_lot: Floats | None = declare("cost", "the most units of an item made in a period", None)
    min_lot: Floats = declare("cost", "the fewest units of an item made in a period, if any", 0)

    def __post_init__(self) -> None:
        super().__post_init__()
        check_backlog_rules(self.backlog_cost, self.final_backlog)
        check_lot_rules(self, self.min_lot, self.max_lot)


def lot_demand(instance: ClspInstance) -> Floats:
    """The net demand; with whole lots, the whole units that first become necessary each period."""
    if not instance.integer_lots:
        return instance.net_demand
    cumulative = np.cumsum(instance.net_demand, axis=1)
    noise = _noise(cumulative + instance.initial_stock[:, None])
    return np.diff(np.maximum(np.ceil(cumulative - noise), 0.0), axis=1, prepend=0.0)


def has_fractions(instance: ClspInstance) -> bool:
    """Whether lots are whole but the net demand is not, so that some surplus is unavoidable."""
    noise = _noise(np.cumsum(instance.net_demand, axis=1) + instance.initial_stock[:, None])
    return bool((np.abs(lot_demand(instance) - instance.net_demand) > noise).any())


def least_lot(instance: ClspInstance) -> Floats:
    """Item x period: the smallest lot above zero that the rules allow."""
    return _rounded_up(instance, instance.min_lot)


def lot_limit(instance: ClspInstance) -> Floats:
    """Item x period: no lot of any valid plan is larger. It may be infinite."""
    limit = np.full(instance.demand.shape, np.inf) if instance.max_lot is None else instance.max_lot
    if instance.capacity is not None and instance.overtime_cost is None:
        left = instance.capacity - instance.setup_time[:, None]
        pace = instance.unit_time[:, None]
        fits = np.divide(left, pace, out=np.full(left.shape, np.inf), where=pace > 0)
        limit = np.minimum(limit, np.where(left < 0, 0.0, fits))
    limit = np.floor(limit + _noise(limit)) if instance.integer_lots else limit
    return none_below(limit, least_lot(instance))


def largest_lot(instance: ClspInstance) -> Floats:
    """Item x period: no lot of some optimal plan is larger."""
    useful = useful_lot(instance, least_lot(instance), backlog=instance.backlog_cost is not None)
    return np.minimum(_rounded_up(instance, useful), lot_limit(instance))


def load(instance: ClspInstance) -> tuple[Floats, Floats] | None:
    """Per period: the production time that falls due, and the capacity."""
    if instance.capacity is None or instance.overtime_cost is not None or instance.final_backlog:
        return None
    due = instance.unit_time @ instance.net_demand
    if instance.backlog_cost is not None:
        due = np.append(np.zeros(len(due) - 1), due.sum())
    return due, instance.capacity


def cause(instance: ClspInstance, feasible: Feasible) -> tuple[str, str] | None:
    """Name the limit on lots that leaves no plan, if one does."""
    return rule_at_fault(instance, feasible, "min_lot", "max_lot")


def warnings(instance: ClspInstance) -> list[str]:
    """Warn of a field that cannot matter."""
    idle = instance.overtime_cost is not None and instance.capacity is None
    return ["overtime_cost has no effect, because the capacity is unlimited"] * idle


def _rounded_up(instance: ClspInstance, lots: Floats) -> Floats:
    return np.ceil(lots - _noise(lots)) if instance.integer_lots else lots


def _noise(quantity: Floats) -> Floats:
    """The rounding error of a sum, kept well below one unit."""
    return np.minimum(tolerances.ROUNDING * quantity, 0.01)
