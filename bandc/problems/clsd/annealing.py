"""Simulated annealing for ``clsd``, and the first plans of an exact search."""

import math
from contextlib import suppress
from typing import Any

import numpy as np

from bandc._settings import Count
from bandc.problems.clsd.five_step import five_step
from bandc.problems.clsd.instance import ClsdInstance, first_item
from bandc.problems.clsd.plan import from_plan, to_plan
from bandc.problems.problem import Context, MethodFailedError
from separators.arrays import Ints

_HOT, _COLD = 0.15, 0.008
"""Temperatures, as shares of the mean changeover cost."""
_STAGE = 20_000
"""Moves at one temperature."""
_SMALL = 30
"""Items times periods up to which the tree is quicker than annealing."""


def start(instance: ClsdInstance, context: Context) -> None:
    """Offer the five-step plan, and anneal it with an effort that grows with the instance."""
    with suppress(MethodFailedError):
        five_step(instance, context)
    cells = instance.demand.size
    if cells > _SMALL:
        _anneal(instance, context, min(60 * cells**2, 20_000_000))


def annealing(instance: ClsdInstance, context: Context, *, moves: Count | None = None) -> None:
    """Anneal the sequences of all periods, from the five-step plan; lots are made as late as fits.

    ``moves`` defaults to 50,000 times items times periods.
    """
    with suppress(MethodFailedError):
        five_step(instance, context)
    _anneal(instance, context, moves or 50_000 * instance.demand.size)
    if context.plan is None:
        raise MethodFailedError("annealing found no plan that fits the capacity")


def _anneal(instance: ClsdInstance, context: Context, moves: int) -> None:
    from bandc.problems.clsd import _annealing_kernels as kernels

    items = len(instance.items)
    held = np.cumsum(instance.holding_cost, axis=1) - instance.holding_cost
    held, demand = (
        held / instance.unit_time[:, None],
        instance.net_demand * instance.unit_time[:, None],
    )
    if items < 2 or not demand.any():
        return
    lot = demand[demand > 0].mean()
    typical = (
        instance.changeover_cost.sum() / (items * (items - 1)) or 0.1 * lot * held.mean() or 1.0
    )
    pairs = (np.pad(each, (0, 1)) for each in (instance.changeover_cost, instance.changeover_time))
    arrays = (demand.T.copy(), held.T.copy(), instance.capacity.copy(), *pairs)
    data = kernels.Data(*arrays, float(2 * typical / lot))  # type: ignore[call-arg, arg-type]
    state = _first_state(instance, context)
    best, record, offered = state.copy(), math.inf, math.inf
    seeds, stages = np.random.default_rng(context.seed), max(moves // _STAGE, 20)
    for stage, temperature in enumerate(np.geomspace(_HOT, _COLD, stages) * typical):
        seed = int(seeds.integers(2**31))
        record, overtime = kernels.anneal(
            data, state, best, record, temperature, moves // stages + 1, seed
        )
        data = data._replace(
            overtime=min(data.overtime * (1.3 if overtime else 0.99), 1e6 * typical / lot)
        )
        late = context.clock.expired
        if record < offered and (late or stage + 1 == stages or stage % 100 == 10):
            offered = record
            _offer(instance, context, data, best)
        if late:
            break


def _first_state(instance: ClsdInstance, context: Context) -> Ints:
    """The best plan so far, or else lot for lot."""
    items, periods = instance.demand.shape
    first = first_item(instance)
    carried = items if first is None else first
    if context.plan is not None:
        sequences = from_plan(instance, context.plan)[0]
    else:
        sequences = [np.flatnonzero(column).tolist() for column in instance.net_demand.T]
    state = np.zeros((periods, items + 3), np.int64)
    for row, sequence in zip(state, sequences, strict=True):
        targets = list(dict.fromkeys(item for item in reversed(sequence) if item != carried))[::-1]
        row[: len(targets) + 2] = [carried, len(targets), *targets]
        carried = targets[-1] if targets else carried
    return state


def _offer(instance: ClsdInstance, context: Context, data: Any, state: Ints) -> None:
    from bandc.problems.clsd._annealing_kernels import COUNT, FIRST, size_lots

    lots = np.zeros(data.demand.shape)
    size_lots(data, state, lots)
    free = len(instance.items)
    sequences = [[row[0], *row[FIRST : FIRST + row[COUNT]]] for row in state.tolist()]
    first = next((item for each in sequences for item in each if item != free), 0)
    sequences = [(each[1:] or [first]) if each[0] == free else each for each in sequences]
    context.offer(to_plan(instance, sequences, lots.T / instance.unit_time[:, None]))
