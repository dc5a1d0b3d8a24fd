"""The five-step heuristic of Almada-Lobo et al. (2007), section 3."""

import copy
import functools
import itertools
from collections.abc import Iterator, Sequence
from typing import Literal

import numpy as np

from bandc.engine.clock import Clock
from bandc.errors import InputError
from bandc.modelling.causes import in_force
from bandc.modelling.plan import Plan
from bandc.modelling.problem import Context, MethodFailedError
from bandc.modelling.stock import item_unit, unavoidable_holding_cost
from bandc.problems.clsd.instance import ClsdInstance, machines_of
from bandc.problems.clsd.plan import to_plan
from bandc.problems.clsd.sequencing import max_regret_path, regret
from bandc.problems.clsd.sharing import alone, machine_of_each_item
from separators import tolerances
from separators.arrays import Floats, Ints

Variant = Literal["thorough", "paper", "kept-links"]


def five_step(
    instance: ClsdInstance, context: Context, *, variant: Variant = "thorough"
) -> dict[str, float]:
    """Lot for lot; sequence and remove overtime; merge lots; postpone; improve the links.

    The details are the cost after each of steps 2 to 5. The variants differ in step 3. ``thorough``
    tries every move, and keeps those that pay. ``paper`` stops where no estimated saving is
    positive. So does ``kept-links``, but it trusts the estimate, and leaves it to step 5 to mend a
    period that starts on an item which it no longer makes.

    Several machines share the items out first. The plan has neither backlog nor a changeover that
    crosses into the next period.
    """
    for rule in in_force(instance, "min_lot", "max_lot"):
        raise InputError(f"method 'five-step' cannot honour {rule!r}; use 'annealing' or 'exact'")
    costs = {}
    for number, (plan, cost) in enumerate(plans_by_step(instance, context.clock, variant), start=2):
        context.offer(plan)
        costs[f"cost_after_step_{number}"] = cost
    return costs


def plans_by_step(
    instance: ClsdInstance, clock: Clock, variant: Variant = "thorough"
) -> Iterator[tuple[Plan, float]]:
    """Yield the plan and its cost after each of steps 2 to 5. They heed no limit on lots."""
    owner, count = machine_of_each_item(instance), len(machines_of(instance))
    unmade = instance.net_demand.any(axis=1) & ~machines_of(instance).eligible.any(axis=0)
    if unmade.any():
        raise MethodFailedError(f"no machine can make item {instance.items[unmade.argmax()]!r}")
    singles, items = zip(
        *(alone(instance, m, np.flatnonzero(owner == m)) for m in range(count)), strict=True
    )
    schedules = [_first_plan(single, clock) for single in singles]
    merge = functools.partial(_merge_lots, variant=variant)
    for step in (None, merge, _postpone, _relink):
        schedules = [each if step is None else step(each) for each in schedules]
        cost = sum(each.cost() for each in schedules)
        yield _together(instance, schedules, items), cost + unavoidable_holding_cost(instance)


def _together(instance: ClsdInstance, schedules: list["_Schedule"], items: Sequence[Ints]) -> Plan:
    """One plan from a schedule per machine, each over its own ``items``."""
    lots, sequences = np.zeros((len(schedules), *instance.demand.shape)), []
    for m, schedule in enumerate(schedules):
        lots[m, items[m]] = schedule.lots
        sequences.append([items[m][each].tolist() for each in schedule.sequences])
    return to_plan(instance, sequences, lots)


class _Schedule:
    """Lot sizes, and for each period the items visited, starting with the carried one."""

    def __init__(self, instance: ClsdInstance, clock: Clock) -> None:
        self.instance, self.clock, self.periods = instance, clock, len(instance.periods)
        self.lots, self.first = instance.net_demand.copy(), machines_of(instance).first[0]
        self.sequences: list[list[int]] = [[] for _ in range(self.periods)]
        self.weight = instance.changeover_time
        if not self.weight.any():
            self.weight = instance.changeover_cost
        self.dust = tolerances.ROUNDING * item_unit(instance)[:, 0]

    def copy(self) -> "_Schedule":
        other = copy.copy(self)
        other.lots, other.sequences = self.lots.copy(), list(self.sequences)
        return other

    def cost(self) -> float:
        instance = self.instance
        changeovers = sum(_length(instance.changeover_cost, each) for each in self.sequences)
        return changeovers + float((instance.holding_cost * self.stock()).sum())

    def stock(self) -> Floats:
        return np.cumsum(self.lots - self.instance.net_demand, axis=1)

    def idle(self, t: int) -> float:
        """The capacity left; negative for overtime."""
        instance = self.instance
        setups = _length(instance.changeover_time, self.sequences[t])
        idle = instance.capacity[t] - instance.unit_time @ self.lots[:, t] - setups
        return 0.0 if abs(idle) <= tolerances.ROUNDING * instance.capacity[t] else float(idle)

    def move(self, item: int, source: int, target: int, quantity: float) -> None:
        if quantity >= self.lots[item, source] - self.dust[item]:
            quantity = self.lots[item, source]
        self.lots[item, source] -= quantity
        self.lots[item, target] += quantity

    def resequence(self, t: int, first: int | None = None) -> None:
        """Order a period's lots so that it ends on the item that the next one starts on."""
        self.clock.check()
        made = np.flatnonzero(self.lots[:, t]).tolist()
        last = self.sequences[t + 1][0] if t + 1 < self.periods else None
        if t == 0 and self.first is not None:
            first = self.first
        if not made and last is None and first is None:
            earlier = np.argwhere(self.lots.T)
            made = [int(earlier[-1, 1]) if len(earlier) else self.first or 0]
        self.sequences[t] = max_regret_path(self.weight, made, first, last)

    def drop_if_empty(self, item: int, t: int) -> None:
        """Take an item without a lot out of a period, unless a neighbouring period needs it."""
        sequence = self.sequences[t]
        if not self.lots[item, t] and item in sequence[1 : None if t + 1 == self.periods else -1]:
            sequence = [sequence[0], *(each for each in sequence[1:] if each != item)]
            self.sequences[t] = [each for each, _ in itertools.groupby(sequence)]

    def amend(self, latest: int) -> bool:
        """Step 2: from ``latest`` backwards, sequence and push overtime into the period before."""
        for t in range(latest, -1, -1):
            sequence = self.sequences[t]
            linked = t + 1 == self.periods or sequence[-1:] == self.sequences[t + 1][:1]
            covered = set(np.flatnonzero(self.lots[:, t])) <= set(sequence)
            if not linked or not covered:
                self.resequence(t)
            while self.idle(t) < 0:
                if t == 0 or not self.lots[:, t].any():
                    return False
                self._push_back(t)
        return True

    def _push_back(self, t: int) -> None:
        """Options (a) to (d): first among the items that the period before makes anyway."""
        instance, overtime = self.instance, -self.idle(t)
        time = instance.unit_time * self.lots[:, t]
        among = (time > 0) & (self.lots[:, t - 1] > 0)
        among = among if among.any() else time > 0
        if (large := np.flatnonzero(among & (time >= overtime))).size:
            item = int(large[instance.holding_cost[large, t - 1].argmin()])
            self.move(item, t, t - 1, overtime / instance.unit_time[item])
        else:
            small = np.flatnonzero(among)
            freed = time[small] + np.array(
                [self.saving(instance.changeover_time, int(i), t) for i in small]
            )
            enough = np.where(freed >= overtime, freed, np.inf)
            item = int(small[enough.argmin() if np.isfinite(enough).any() else freed.argmax()])
            self.move(item, t, t - 1, self.lots[item, t])
        if not self.lots[item, t]:
            self.resequence(t)

    def saving(self, matrix: Floats, item: int, t: int) -> float:
        """The least that is saved by not making an item in a period: the paper's fs and fc."""
        sequence = self.sequences[t]
        if len(sequence) == 1 or (item == sequence[-1] and t + 1 < self.periods):
            return 0.0
        if item == sequence[0]:
            return float(matrix[item, sequence[1]])
        if item == sequence[-1]:
            return float(matrix[sequence[-2], item])
        others = [each for each in sequence if each != item]
        detour = (
            matrix[others, item][:, None] + matrix[item, others] - matrix[np.ix_(others, others)]
        )
        return float(detour[~np.eye(len(others), dtype=bool)].min())

    def holding(self, item: int, first: int, last: int) -> float:
        """The cost of holding one unit from period ``first`` until ``last``."""
        return float(self.instance.holding_cost[item, first:last].sum())


def _first_plan(instance: ClsdInstance, clock: Clock) -> _Schedule:
    """Steps 1 and 2. Beyond the paper, a failure is retried from each start of the last period."""
    for first in (None, *range(len(instance.items))):
        schedule = _Schedule(instance, clock)
        schedule.resequence(schedule.periods - 1, first)
        if schedule.amend(schedule.periods - 1):
            return schedule
    raise MethodFailedError(
        "the five-step heuristic found no plan: step 2 leaves overtime in the first period"
    )


def _mergers(schedule: _Schedule, t: int, tried: set[int]) -> list[tuple[float, int, int]]:
    """The moves of step 3 out of a period: the estimated saving, the item and the target."""
    instance = schedule.instance
    idle, moves = np.array([schedule.idle(k) for k in range(t)]), []
    for item in set(np.flatnonzero(schedule.lots[:, t]).tolist()) - tried:
        lot = schedule.lots[item, t]
        fitting = (schedule.lots[item, :t] > 0) & (idle > instance.unit_time[item] * lot)
        for target in np.flatnonzero(fitting)[-1:].tolist():
            saved = schedule.saving(instance.changeover_cost, item, t)
            moves.append((saved - lot * schedule.holding(item, target, t), item, target))
    return moves


def _merge_lots(schedule: _Schedule, variant: Variant) -> _Schedule:
    """Step 3: backwards, move whole lots to an earlier lot of the item to save a setup.

    The estimate is the least possible saving, so many moves pay although it is negative.
    """
    for t in range(schedule.periods - 1, 0, -1):
        tried: set[int] = set()
        while moves := _mergers(schedule, t, tried):
            estimate, item, target = max(moves)
            if estimate <= 0 and variant != "thorough":
                break
            trial = schedule.copy()
            trial.move(item, t, target, trial.lots[item, t])
            if item == trial.sequences[t][0] and variant != "kept-links":
                trial.resequence(t)
            trial.drop_if_empty(item, t)
            if trial.amend(t) and (variant == "kept-links" or trial.cost() < schedule.cost()):
                schedule = trial
            tried.add(item)
    return schedule


def _postpone(schedule: _Schedule) -> _Schedule:
    """Step 4: forwards, move stock into the idle time of later periods that make the item."""
    unit_time = schedule.instance.unit_time
    for t in range(schedule.periods - 1):
        while True:
            schedule.clock.check()
            idle = np.array([schedule.idle(k) for k in range(t + 1, schedule.periods)])
            spare = np.minimum.accumulate(schedule.stock()[:, t:-1], axis=1)
            movable = np.minimum(
                np.minimum(schedule.lots[:, [t]], spare), idle / unit_time[:, None]
            )
            movable[(schedule.lots[:, t + 1 :] == 0) | (movable <= schedule.dust[:, None])] = 0
            gains = movable * np.cumsum(schedule.instance.holding_cost[:, t:-1], axis=1)
            item, later = np.unravel_index(gains.argmax(), gains.shape)
            if gains[item, later] <= 0:
                break
            schedule.move(int(item), t, t + 1 + int(later), movable[item, later])
            trial = schedule.copy()
            trial.drop_if_empty(int(item), t)
            if trial.idle(t) >= 0 and trial.cost() <= schedule.cost():
                schedule = trial
    return schedule


def _relink(schedule: _Schedule) -> _Schedule:
    """Step 5: forwards, replace a carried item that is not made by one that both periods make."""
    cost = schedule.instance.changeover_cost + np.diag(np.full(len(schedule.lots), np.inf))
    for t in range(schedule.periods - 1):
        before, after = schedule.sequences[t], schedule.sequences[t + 1]
        now, then = schedule.lots[:, t] > 0, schedule.lots[:, t + 1] > 0
        both = [j for j in np.flatnonzero(now & then).tolist() if j not in (before[0], after[-1])]
        if then[after[0]] or not both:
            continue
        variability = regret(cost[both][:, now]) + regret(cost[then][:, both].T)
        trial = schedule.copy()
        trial.resequence(t + 1, first=both[int(variability.argmin())])
        trial.resequence(t, first=before[0])
        if trial.amend(t + 1) and trial.cost() <= schedule.cost():
            schedule = trial
    return schedule


def _length(matrix: Floats, sequence: list[int]) -> float:
    return float(matrix[sequence[:-1], sequence[1:]].sum())
