"""Tiny random instances, and their plans by enumeration from the raw fields."""

import itertools

import numpy as np

import bandc
from bandc import Plan, Step

IDLE = ("idle", None)


def tiny(seed, periods=None):
    """An instance with every field, fractions and costs that change over time."""
    random = np.random.default_rng(seed)
    items, periods = int(random.integers(1, 4)), periods or int(random.integers(5, 11))
    rate = random.choice([1, 1, 2, 1.5], items)
    chance = np.linspace(0.05, 0.6, periods) / items
    demand = random.choice([0.5, 1, 2, 3], (items, periods)) * (
        random.random((items, periods)) < chance
    )
    return bandc.instance(
        "batch-dlsp",
        demand=demand,
        rate=rate,
        holding_cost=random.integers(0, 6, (items, periods) if seed % 2 else items),
        setup_cost=random.integers(0, 15, (items, periods) if seed % 3 == 0 else items),
        setup_time=random.choice([1, 1, 2], items),
        initial_stock=random.choice([0, 0, 1, 2.5], items),
        final_stock=random.choice([0, 0, 1], items),
    )


def schedules(instance, length=None):
    """Every string of idle periods and whole batches, surplus included."""
    length = len(instance.periods) if length is None else length
    if length == 0:
        yield ()
        return
    heads = [(IDLE,)]
    for item, setup in enumerate(instance.setup_time.astype(int).tolist()):
        runs = range(1, length - setup + 1)
        heads += [(("setup", item),) * setup + (("lot", item),) * n for n in runs]
    for head in heads:
        for tail in schedules(instance, length - len(head)):
            yield head + tail


def simulate(instance, schedule):
    """Return the cost of a string of activities, and the units that it leaves unmet."""
    cost = unmet = 0.0
    for item, demand in enumerate(instance.demand.tolist()):
        usable, in_process = instance.initial_stock[item], 0.0
        for t, activity in enumerate(schedule):
            if activity == ("setup", item):
                cost += instance.setup_cost[item, t] / instance.setup_time[item]
            if activity == ("lot", item):
                in_process += instance.rate[item]
                if schedule[t + 1 : t + 2] != (activity,):
                    usable, in_process = usable + in_process, 0.0
            unmet += max(demand[t] - usable, 0)
            usable = max(usable - demand[t], 0)
            cost += instance.holding_cost[item, t] * (usable + in_process)
        unmet += max(instance.final_stock[item] - usable, 0)
    return cost, unmet


def optimum(instance):
    """The least cost, or None; and the least unmet demand."""
    outcomes = [simulate(instance, schedule) for schedule in schedules(instance)]
    costs = [cost for cost, unmet in outcomes if unmet == 0]
    return min(costs, default=None), min(unmet for _, unmet in outcomes)


def is_set_up(instance, schedule):
    """Whether every batch directly follows enough setup periods."""
    groups = [(activity, len(list(group))) for activity, group in itertools.groupby(schedule)]
    return all(
        before == ("setup", item) and count >= instance.setup_time[item]
        for (before, count), ((kind, item), _) in itertools.pairwise([(IDLE, 0), *groups])
        if kind == "lot"
    )


def plan(instance, schedule):
    def steps(kind, item):
        if item is None:
            return []
        return [Step(kind, instance.items[item], instance.rate[item] if kind == "lot" else 0)]

    return Plan(steps(*activity) for activity in schedule)
