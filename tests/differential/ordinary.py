"""Random instances of any size with ordinary numbers, and any choice of the optional fields.

Each problem has a function that draws a value for every field that it declares, of a size at which
the field is likely to matter.
"""

import numpy as np

import bandc
from bandc.modelling.fields import FieldError
from bandc.problems import registry


def optional(problem):
    """Return the names of the fields that a problem declares with a default."""
    declared = registry.problem(problem).instance._fields()
    return [name for name, field in declared.items() if not field.required]


def draw(random, problem, shape, odds, wanted=()):
    """Return an instance with the wanted fields, and each other optional one with these odds."""
    fields = every_field(random, problem, shape)
    dropped = [name for name in optional(problem) if random.random() > odds and name not in wanted]
    return without(bandc.instance(problem, **fields), *dropped)


def without(instance, *names):
    """Return an instance without these fields, and without those that need one of them."""
    try:
        return instance.replace(**dict.fromkeys(names))
    except FieldError as error:
        if error.field in names:
            raise
        return without(instance, *names, error.field)


def every_field(random, problem, shape):
    return _VALUES[problem](random, *shape)


def _stocks(random, demand, size):
    items = len(demand)
    return {
        "demand": demand,
        "holding_cost": random.integers(0, 6, demand.shape if random.random() < 0.3 else items),
        "initial_stock": size * random.integers(0, 3, items),
        "final_stock": size * random.integers(0, 2, items),
    }


def _plant(random, items, periods):
    """Demand of about 20 for each item, which begins low, and a capacity that is often tight."""
    demand = 5 * random.integers(1, 9, (items, periods)) * (random.random((items, periods)) < 0.8)
    demand[:, 0] *= random.random(items) < 0.4
    return _stocks(random, demand, 7.5) | {
        "capacity": np.rint(items * random.uniform(17, 36, periods)),
        "unit_time": random.choice([0.6, 0.9, 1.3], items),
    }


def _backlog(random, shape):
    return {"backlog_cost": random.integers(1, 9, shape), "final_backlog": True}


def _lot_rules(random, shape):
    least = random.integers(5, 36, shape) * (random.random(shape) < 0.8)
    return {"min_lot": least, "max_lot": np.maximum(least, random.integers(20, 50, shape))}


def _name(random, items):
    return str(random.integers(1, items + 1))


def _setups(random, items, periods):
    return {
        "setup_cost": random.integers(5, 90, (items, periods)),
        "setup_time": random.integers(0, 16, items),
    }


def _clsp(random, *shape):
    own = {
        "unit_cost": random.integers(0, 3, shape),
        "integer_lots": True,
        "overtime_cost": random.integers(1, 7, shape[1]) / 2,
    }
    rules = _backlog(random, shape) | _lot_rules(random, shape)
    return _plant(random, *shape) | _setups(random, *shape) | rules | own


def _clspl(random, *shape):
    start = {"initial_setup": _name(random, shape[0])}
    return _plant(random, *shape) | _setups(random, *shape) | start


def _plsp(random, *shape):
    fields = _clspl(random, *shape) | {"micro_periods": int(random.integers(2, 4))}
    fields["demand"] *= np.arange(shape[1]) >= np.arange(shape[0])[:, None]
    return fields


def _clsd(random, *shape):
    pairs = shape[0], shape[0]
    own = {
        "changeover_cost": random.integers(5, 70, pairs),
        "changeover_time": random.integers(8, 36, pairs),
        "initial_setup": _name(random, shape[0]),
        "crossover": True,
    }
    return _plant(random, *shape) | _backlog(random, shape) | _lot_rules(random, shape) | own


def _clsd_parallel(random, items, periods):
    fields, eligible = _clsd(random, items, periods), np.ones((2, items))
    eligible[random.integers(2), random.integers(items)] = 0
    return fields | {
        "machines": ["A", "B"],
        "capacity": np.rint(fields["capacity"] * random.uniform(0.3, 0.7, (2, periods))),
        "unit_time": random.choice([0.6, 0.9, 1.3], (2, items)),
        "changeover_cost": random.integers(5, 70, (2, items, items)),
        "changeover_time": random.integers(8, 36, (2, items, items)),
        "initial_setup": [_name(random, items) for _ in "AB"],
        "eligible": eligible,
    }


def _mlclsp(random, items, periods):
    """Some items have no setup of their own, take no time by the unit, or are in no family."""
    shape, resources = (items, periods), random.integers(1, 3)
    bill = np.tril(random.choice([1, 1, 2], (items, items)), -1)
    bill *= random.random(bill.shape) < 1.2 / items
    fields, ends = _plant(random, *shape), ~bill.any(axis=1)
    lead_time = (random.random(items) < 0.4).astype(int)
    fields["demand"] *= (ends | (random.random(items) < 0.2))[:, None]
    fields["demand"][:, 0] *= random.random() < 0.3
    unit_time = random.choice([0, 0.25, 1, 1], (items, resources))
    need = np.linalg.solve(np.eye(items) - bill, fields["demand"].mean(axis=1) + 1)
    load = np.maximum(need @ unit_time, 10)
    own = random.random((items, 1)) < 0.8
    return (
        fields
        | _backlog(random, shape)
        | {
            "bill_of_materials": bill,
            "lead_time": lead_time,
            "unit_time": unit_time,
            "capacity": np.rint(load[:, None] * random.uniform(1.3, 2.6, (resources, periods))),
            "setup_cost": own * random.integers(5, 90, shape),
            "setup_time": own * np.rint(load * random.uniform(0, 2.4 / items, unit_time.shape)),
            "unit_cost": random.integers(0, 3, shape),
            "overtime_cost": random.integers(1, 9, resources),
            "families": ["f", "g"],
            "family": [("f", "f", "f", "g", None)[k] for k in random.integers(5, size=items)],
            "family_setup_cost": random.integers(5, 60, 2),
            "family_setup_time": np.rint(load * random.uniform(0, 0.5, (2, resources))),
        }
    )


def _units(random, items, periods, busy):
    """Demand that keeps a machine with a rate of 1 about so busy, and is rarer at first."""
    due = random.random((items, periods)) < busy / items * np.minimum(np.arange(periods) / 5, 1)
    rate = {"rate": random.choice([1, 1.5, 2], items)}
    return _stocks(random, due * random.choice([1, 1, 2], due.shape), 1) | rate


def _dlsp(random, items, periods):
    fields = _units(random, items, periods, 0.4) | {
        "changeover_cost": random.integers(0, 40, (items, items)),
        "changeover_time": random.integers(0, 3, (items, items)),
        "initial_setup": _name(random, items),
        "idle": "state",
    }
    for way in ("to", "from"):
        fields[f"{way}_idle_cost"] = random.integers(0, 15, items)
        fields[f"{way}_idle_time"] = random.integers(0, 3, items)
    return fields


def _batch_dlsp(random, items, periods):
    return _units(random, items, periods, 0.4) | {
        "setup_cost": random.integers(0, 30, (items, periods)),
        "setup_time": random.choice([1, 1, 2], items),
    }


def _flowshop(random, items, periods):
    shape = items, periods
    return _stocks(random, random.integers(0, 3, shape), 1) | {
        "capacity": items * random.choice([7, 9], periods),
        "machine_unit_time": random.integers(2, 8, (items, 2)),
        "machine_setup_time": random.integers(0, 5, (items, 2)),
        "unit_cost": random.integers(0, 3, shape),
        "setup_cost": random.integers(0, 12, shape),
        "backlog_cost": random.integers(3, 20, shape),
    }


_VALUES = {
    "clsp": _clsp,
    "clspl": _clspl,
    "plsp": _plsp,
    "clsd": _clsd,
    "clsd-parallel": _clsd_parallel,
    "mlclsp": _mlclsp,
    "dlsp": _dlsp,
    "batch-dlsp": _batch_dlsp,
    "flowshop": _flowshop,
}
