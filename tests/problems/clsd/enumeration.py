"""Tiny random instances, and all their plans without any of the project's models."""

import itertools

import highspy
import numpy as np

import bandc


def tiny(seed, items=3, periods=2):
    random = np.random.default_rng(seed)
    return bandc.instance(
        "clsd",
        demand=random.integers(1, 9, (items, periods)) * (random.random((items, periods)) < 0.75),
        holding_cost=random.integers(0, 5, (items, periods)),
        capacity=random.integers(4 * items, 12 * items, periods),
        unit_time=random.choice([0.5, 1, 1.5], items),
        changeover_cost=random.integers(0, 30, (items, items)),
        changeover_time=random.integers(0, 4, (items, items)),
        initial_stock=random.integers(0, 9, items) * (random.random(items) < 0.3),
        final_stock=random.integers(0, 4, items) * (random.random(items) < 0.3),
        initial_setup="2" if seed % 2 else None,
    )


def walks(items, first):
    """Each way through a period: no item is changed to, or from, twice."""
    others = [item for item in range(items) if item != first]
    for size in range(items):
        for middle in itertools.permutations(others, size):
            yield [first, *middle]
            if middle:
                yield [first, *middle, first]


def schedules(instance):
    items = len(instance.items)
    starts = range(items) if instance.initial_setup is None else [int(instance.initial_setup) - 1]
    found = [[walk] for first in starts for walk in walks(items, first)]
    for _ in instance.periods[1:]:
        found = [[*each, walk] for each in found for walk in walks(items, each[-1][-1])]
    return found


class LotSizes:
    """The cheapest lots for a schedule, by an LP on cumulative production."""

    def __init__(self, instance):
        self.instance = instance
        items, periods = instance.demand.shape
        self.lp = highspy.Highs()
        self.lp.silent()
        lots = self.lp.addVariables(items, periods)
        for t in range(periods):
            self.lp.addConstr((lots[:, t] * instance.unit_time).sum() <= 0)
        due = np.cumsum(instance.demand, axis=1) - instance.initial_stock[:, None]
        self.constant = -(instance.holding_cost * due).sum()
        due[:, -1] += instance.final_stock
        for i, t in np.ndindex(items, periods):
            self.lp.addConstr(lots[i, : t + 1].sum() >= due[i, t])
            self.lp.changeColCost(lots[i, t].index, instance.holding_cost[i, t:].sum())

    def solve(self, schedule):
        """Return the total cost and the lots; infinity and None if the schedule has no lots."""
        instance, cost = self.instance, self.constant
        items, periods = instance.demand.shape
        for t, walk in enumerate(schedule):
            cost += instance.changeover_cost[walk[:-1], walk[1:]].sum()
            left = instance.capacity[t] - instance.changeover_time[walk[:-1], walk[1:]].sum()
            self.lp.changeRowBounds(t, -highspy.kHighsInf, left)
            for i in range(items):
                self.lp.changeColBounds(i * periods + t, 0, highspy.kHighsInf if i in walk else 0)
        self.lp.run()
        if self.lp.getModelStatus() != highspy.HighsModelStatus.kOptimal:
            return np.inf, None
        lots = np.reshape(self.lp.getSolution().col_value, (items, periods))
        return cost + self.lp.getObjectiveValue(), lots


def optimum(instance):
    sizes = LotSizes(instance)
    return min(sizes.solve(schedule)[0] for schedule in schedules(instance))
