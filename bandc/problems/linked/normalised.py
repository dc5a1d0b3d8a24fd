"""A plan in shares of a period, as in section 5 and Table 4 of Kaczmarczyk (2009)."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from bandc.errors import InputError
from bandc.modelling.instance import Instance
from bandc.modelling.plan import Plan
from bandc.problems.linked.instance import PlspInstance
from bandc.problems.registry import check
from separators.arrays import Floats


@dataclass(frozen=True)
class NormalisedTable:
    """Each row holds a block's name, an item, the start, every bucket, and the total.

    A bucket is a period, or a micro-period where there are any. None marks what has no meaning.
    """

    header: tuple[str, ...]
    rows: tuple[tuple[str | int | float | None, ...], ...]


def throughput(instance: Instance) -> Floats:
    """Per item: the units that a bucket can make (4). Refuses an instance without that figure."""
    capacity, pace = getattr(instance, "capacity", None), getattr(instance, "unit_time", None)
    if capacity is None or pace is None:
        raise InputError("the normalised table needs the fields 'capacity' and 'unit_time'")
    if capacity.ndim > 1:
        raise InputError("the normalised table is for a single machine")
    if (capacity != capacity[0]).any() or not capacity[0]:
        raise InputError("the normalised table needs one 'capacity' above zero for all periods")
    if not pace.all():
        raise InputError("the normalised table needs a 'unit_time' above zero for every item")
    return capacity[0] / _parts(instance) / pace


def normalised_table(instance: Instance, plan: Plan) -> NormalisedTable:
    """Return start-ups, setup states, production, demand and inventory, in units of throughput."""
    unit, verdict = throughput(instance)[:, None], check(instance, plan)
    for violation in verdict.violations[:1]:
        raise InputError(f"the plan is not valid for this instance: {violation.message}")
    startups, states, made = _by_bucket(instance, plan)
    count, demand = _parts(instance), np.zeros(made.shape)
    demand[:, count - 1 :: count] = instance.demand
    stock = np.cumsum(np.column_stack([instance.initial_stock, made - demand]), axis=1)
    blocks = {
        "start-up": startups,
        "setup": states,
        "production": made / unit,
        "demand": demand / unit,
        "inventory": np.round(stock / unit, 12) + 0.0,
    }
    labels = [
        f"{period}.{part + 1}" if count > 1 else period
        for period in instance.periods
        for part in range(count)
    ]
    rows = [row for name, block in blocks.items() for row in _rows(instance, name, block)]
    return NormalisedTable(("block", "item", "start", *labels, "total"), tuple(rows))


def _parts(instance: Instance) -> int:
    return instance.parts if isinstance(instance, PlspInstance) else 1


def _by_bucket(instance: Instance, plan: Plan) -> tuple[Any, Any, Floats]:
    """Start-ups, the state at the start and after every bucket, and production."""
    count, position = _parts(instance), {name: i for i, name in enumerate(instance.items)}
    shape = (len(position), len(instance.periods) * count)
    startups, made = np.zeros(shape, int), np.zeros(shape)
    latest: dict[int, int] = {}
    first = getattr(instance, "initial_setup", None) or plan.initial_setup
    for t, steps in enumerate(plan.periods):
        for step in steps:
            i = position[str(step.item)]
            bucket = t * count + ((step.micro_period or 1) - 1 if count > 1 else 0)
            if step.kind == "setup":
                startups[i, bucket] += 1
                latest[bucket] = i
            else:
                made[i, bucket] += step.quantity
                first = first if first or latest else step.item
    states = np.zeros((shape[0], shape[1] + 1), int)
    state = None if first is None else position[first]
    for bucket in range(-1, shape[1]):
        state = latest.get(bucket, state if hasattr(instance, "initial_setup") else None)
        if state is not None:
            states[state, bucket + 1] = 1
    return startups, states, made


def _rows(instance: Instance, name: str, block: Any) -> list[tuple[str | int | float | None, ...]]:
    has_start = name in ("setup", "inventory")
    lines = zip((*instance.items, "total"), [*block.tolist(), block.sum(0).tolist()], strict=True)
    return [(name, item, *[None] * (not has_start), *line, sum(line)) for item, line in lines]
