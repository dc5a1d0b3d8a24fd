"""What the checkers share: the books kept while walking through a plan, and the verdict.

Nothing here uses a solver or a formulation.
"""

import math
from collections.abc import Iterator, Sequence
from dataclasses import asdict, dataclass, field
from typing import Any, Literal

import numpy as np
from numpy.typing import ArrayLike

from bandc.modelling.instance import Instance
from bandc.modelling.plan import Plan, Step
from separators import tolerances
from separators.arrays import Floats


@dataclass(frozen=True)
class Violation:
    """One broken rule, with the names of the item and period that it concerns, if any."""

    kind: str
    message: str
    item: str | None = None
    period: str | None = None
    amount: float | None = None


@dataclass(frozen=True)
class Activity:
    """A lot or setup in time. ``period`` and ``machine`` count from 0, times from its start.

    ``machine`` is its lane: one of several machines, or of the resources that the step uses.
    """

    kind: Literal["lot", "setup"]
    item: str | None
    period: int
    start: float
    end: float
    quantity: float = 0.0
    machine: int = 0
    label: str | None = None
    """What a setup without an item is for, such as a family of items."""


@dataclass(frozen=True, eq=False)
class Check:
    """A checker's verdict on a plan: its cost by component and every rule that it breaks."""

    costs: dict[str, float]
    violations: tuple[Violation, ...]
    production: Floats = field(repr=False)
    """Item x period."""
    stock: Floats = field(repr=False)
    """Item x period, at the period's end; negative for backlog or shortage."""
    timeline: tuple[Activity, ...] = field(repr=False)
    capacity: Floats | None = field(repr=False)
    """Each period's length in the time unit of the timeline; None if unlimited. It is lane x period
    where ``lanes`` are named."""
    lanes: tuple[str, ...] = field(default=(), repr=False)
    """The names of the machines or resources, where the instance has named ones."""

    @property
    def valid(self) -> bool:
        return not self.violations

    @property
    def objective(self) -> float:
        return math.fsum(self.costs.values())

    def to_dict(self) -> dict[str, Any]:
        """Return the JSON form."""
        return {
            "valid": self.valid,
            "objective": self.objective,
            "costs": dict(self.costs),
            "violations": [asdict(violation) for violation in self.violations],
        }


class Ledger:
    """The books of one walk. Items and periods are passed as positions, from 0.

    ``components`` are the problem's cost components besides holding. ``lanes`` are the names of
    its machines or resources, if it has any; they too are passed as positions.
    """

    def __init__(
        self, instance: Instance, plan: Plan, *components: str, lanes: Sequence[str] = ()
    ) -> None:
        self.lanes = tuple(lanes)
        self.production = np.zeros(instance.demand.shape)
        self.costs = dict.fromkeys(("holding", *components), 0.0)
        self.timeline: list[Activity] = []
        self.position = {item: i for i, item in enumerate(instance.items)}
        self._instance, self._plan = instance, plan
        self._violations: list[Violation] = []
        if len(plan.periods) != len(instance.periods):
            count = len(instance.periods)
            self.violate("shape", f"the plan has {len(plan.periods)} periods, the instance {count}")

    def violate(
        self,
        kind: str,
        cause: str,
        item: int | None = None,
        period: int | None = None,
        amount: float | None = None,
        *,
        lane: int | None = None,
    ) -> None:
        """Record a broken rule."""
        name = None if item is None else self._instance.items[item]
        when = None if period is None else self._instance.periods[period]
        place = [f"period {when}"] * (when is not None) + [f"item {name}"] * (name is not None)
        if lane is not None and self.lanes:
            place.append(f"on {self.lanes[lane]}")
        message = f"{', '.join(place)}: {cause}" if place else cause
        size = None if amount is None else float(amount)
        self._violations.append(Violation(kind, message, name, when, size))

    def steps(self, period: int, *, idle: bool = False) -> Iterator[tuple[Step, int]]:
        """Yield the period's well-formed steps, each with its item's position.

        With ``idle``, a setup for no item is well formed, and comes with position -1.
        """
        for step in self._plan.periods[period] if period < len(self._plan.periods) else ():
            item = None if step.item is None else self.position.get(step.item)
            if idle and step.item is None and step.kind == "setup":
                yield step, -1
            elif item is None:
                self.violate("item", f"there is no item {step.item!r}", period=period)
            elif step.kind not in ("lot", "setup"):
                self.violate("step", f"there is no kind of step {step.kind!r}", item, period)
            elif step.machine is not None and step.machine not in self.lanes:
                self.violate("step", f"there is no machine {step.machine!r}", item, period)
            elif not 0 <= step.quantity < math.inf:
                self.violate("quantity", f"a lot of {step.quantity:g} units", item, period)
            else:
                yield step, item

    def record(
        self, step: Step, period: int, start: float, duration: float, lane: int = 0
    ) -> float:
        """Book a step's production and its time in one lane, and return when it ends."""
        if step.kind == "lot" and step.item is not None:
            self.production[self.position[step.item], period] += step.quantity
        return self.occupy(step, period, start, duration, lane)

    def occupy(
        self, step: Step, period: int, start: float, duration: float, lane: int = 0
    ) -> float:
        """Book only a step's time, as in each further lane that it uses. Return when it ends."""
        end = float(start + duration)
        self.timeline.append(
            Activity(step.kind, step.item, period, start, end, step.quantity, lane)
        )
        return end

    def check_load(
        self, period: int, load: float, capacity: float, lane: int | None = None
    ) -> None:
        """Record a load above the capacity."""
        if load > capacity * (1 + tolerances.OVERLOAD):
            cause = f"the load {load:.10g} exceeds the capacity {capacity:.10g}"
            self.violate("capacity", cause, period=period, amount=load - capacity, lane=lane)

    def check_lot_sizes(
        self, lots: Floats, least: Floats, most: Floats | None, lane: int | None = None
    ) -> None:
        """Record each lot, of item x period, that is neither 0 nor between its two limits."""
        for t, i in np.argwhere(((lots > 0) & (lots < least * (1 - tolerances.OVERLOAD))).T):
            cause = f"the lot {lots[i, t]:.10g} is below min_lot {least[i, t]:.10g}"
            self.violate("quantity", cause, i, t, least[i, t] - lots[i, t], lane=lane)
        if most is not None:
            for t, i in np.argwhere((lots > most * (1 + tolerances.OVERLOAD)).T):
                cause = f"the lot {lots[i, t]:.10g} exceeds max_lot {most[i, t]:.10g}"
                self.violate("quantity", cause, i, t, lots[i, t] - most[i, t], lane=lane)

    def close(
        self,
        capacity: Floats | None,
        backlog_cost: Floats | None = None,
        final_backlog: bool = False,
        *,
        change: Floats | None = None,
        may_owe: ArrayLike = True,
        allowance: Floats | None = None,
    ) -> Check:
        """Balance the stock, price it, and return the verdict.

        ``change`` is what enters the stock less what leaves it besides the demand, item x period;
        by default the production. Per item, ``may_owe`` says whether ``backlog_cost`` applies to
        it, and ``allowance`` how much shortage is rounding error.
        """
        instance = self._instance
        change = self.production if change is None else change
        allowance = shortage_allowance(instance) if allowance is None else allowance
        stock = instance.initial_stock[:, None] + np.cumsum(change - instance.demand, 1)
        free = stock.copy()
        free[:, -1] -= instance.final_stock
        short = np.maximum(-free, 0.0)
        short[short <= allowance[:, None]] = 0.0
        held = np.maximum(free, 0.0)
        held[free <= 1e-3 * tolerances.ROUNDING * self.production.sum(1, keepdims=True)] = 0.0
        held[:, -1] += instance.final_stock
        self.costs["holding"] += (instance.holding_cost * held).sum()
        if backlog_cost is not None:
            owed = np.broadcast_to(np.asarray(may_owe, dtype=bool), len(short))
            self.costs["backlog"] = (backlog_cost * short)[owed].sum()
            short[owed, : None if final_backlog else -1] = 0.0
        for t, i in np.argwhere(short.T):
            self.violate("shortage", f"{short[i, t]:.10g} units short", i, t, short[i, t])
        costs = {name: float(cost) for name, cost in self.costs.items()}
        violations, timeline = tuple(self._violations), tuple(self.timeline)
        return Check(costs, violations, self.production, stock, timeline, capacity, self.lanes)


def shortage_allowance(instance: Instance) -> Floats:
    """Per item: the shortage that is rounding error, far below its smallest demand."""
    net = instance.net_demand
    smallest = np.where(net > 0, net, np.inf).min(axis=1)
    total = instance.demand.sum(axis=1) + instance.final_stock
    return tolerances.SHORTAGE * np.where(net.any(1), smallest, 0.0) + tolerances.ROUNDING * total
