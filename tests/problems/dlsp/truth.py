"""Independent truth for tiny instances: a dynamic program on the instance's own fields."""

import functools
import itertools
import math

import numpy as np

import bandc


def random_instance(seed, idle=None, items=3, periods=8):
    """A tiny instance that may use every field. About one in four has no plan."""
    rng = np.random.default_rng(seed)
    items, periods = int(rng.integers(1, items + 1)), int(rng.integers(1, periods + 1))
    idle = idle or ("keeps-setup", "state")[seed % 2]
    rate = rng.choice([1, 1, 2, 3, 1.5], items)
    chance = np.linspace(0.2, 0.8, periods) / items
    longest, scale = int(rng.choice([0, 1, 2, 3])), rng.choice([1, 1, 0.37])
    fields = {
        "demand": (rng.random((items, periods)) < chance) * rng.integers(1, 4, (items, periods)),
        "rate": rate,
        "holding_cost": rng.integers(0, 7, (items, periods) if seed % 3 else items) * scale,
        "changeover_cost": rng.integers(0, 40, (items, items)) * scale,
        "changeover_time": rng.integers(0, longest + 1, (items, items)),
        "initial_stock": rng.choice([0, 0, 1, 2.5], items),
        "final_stock": rng.choice([0, 0, 0, 1], items),
        "initial_setup": str(rng.integers(1, items + 1)) if rng.random() < 0.5 else None,
    }
    if idle == "state":
        for way in ("to", "from"):
            fields[f"{way}_idle_cost"] = rng.integers(0, 40, items) * scale
            fields[f"{way}_idle_time"] = rng.integers(0, longest + 1, items)
    return bandc.instance("dlsp", idle=idle, **fields)


def optimum(instance):
    """The least cost, or infinity."""
    items, periods = instance.demand.shape
    idle = items
    due = np.cumsum(instance.demand, axis=1)
    due[:, -1] += instance.final_stock
    needed = [
        max(math.ceil(n - 1e-9), 0) for n in (due[:, -1] - instance.initial_stock) / instance.rate
    ]

    @functools.cache
    def holding(t, made):
        stock = instance.initial_stock + np.array(made) * instance.rate - due[:, t]
        if (stock < -1e-9).any():
            return math.inf
        return instance.holding_cost[:, t] @ (stock + (t == periods - 1) * instance.final_stock)

    def terms(i, j):
        if i == j or i is None:
            return 0, 0
        if i == idle:
            return instance.from_idle_cost[j], int(instance.from_idle_time[j])
        if j == idle:
            return instance.to_idle_cost[i], int(instance.to_idle_time[i])
        return instance.changeover_cost[i, j], int(instance.changeover_time[i, j])

    @functools.cache
    def best(t, state, made):
        if t >= periods:
            return 0 if instance.idle == "state" or list(made) == needed else math.inf
        options = []
        if instance.idle == "keeps-setup":
            options.append(holding(t, made) + best(t + 1, state, made))
        for target in range(items + (instance.idle == "state")):
            cost, time = terms(state, target)
            cost += sum(holding(s, made) for s in range(t, min(t + time, periods)))
            after = tuple(n + (i == target) for i, n in enumerate(made))
            if t + time >= periods:
                options.append(cost if instance.idle == "state" else math.inf)
            elif cost + holding(t + time, after) < math.inf:
                options.append(cost + holding(t + time, after) + best(t + time + 1, target, after))
        return min(options, default=math.inf)

    if instance.initial_setup is not None:
        starts = [instance.items.index(instance.initial_setup)]
    else:
        starts = range(items + 1) if instance.idle == "state" else [None]
    return min(best(0, start, (0,) * items) for start in starts)


def all_plans(instance):
    """Every schedule's plan that the checker accepts, with its cost."""
    from bandc.problems.dlsp.normal import normalise
    from bandc.problems.dlsp.schedule import to_plan

    normal = normalise(instance)
    for schedule in itertools.product(range(-1, normal.states), repeat=normal.periods):
        plan = to_plan(instance, normal, np.array(schedule))
        verdict = bandc.check(instance, plan)
        if verdict.valid:
            yield plan, verdict.objective


def assert_optimum(result, truth):
    if truth == math.inf:
        assert result.status == "infeasible"
    else:
        assert result.status == "optimal"
        assert math.isclose(result.objective, truth, rel_tol=1e-6, abs_tol=1e-9)
        assert result.bound <= truth * (1 + 1e-7) + 1e-9
