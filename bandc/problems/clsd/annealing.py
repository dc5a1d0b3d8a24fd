"""Simulated annealing over the sequences, and the first plans of an exact search."""

import math
import zlib
from contextlib import suppress
from itertools import islice

import numpy as np

from bandc._settings import Count
from bandc.modelling.annealing import Batch, Cooling, anneal, scales_of
from bandc.modelling.builder import Model
from bandc.modelling.causes import in_force
from bandc.modelling.plan import Plan
from bandc.modelling.problem import Context, MethodFailedError
from bandc.problems.clsd._annealing_kernels import Setups, try_moves
from bandc.problems.clsd._move_kernels import Guide
from bandc.problems.clsd._sequence_kernels import CARRIED, COUNT, FIRST
from bandc.problems.clsd._sizing_kernels import Data, Sizes
from bandc.problems.clsd.five_step import plans_by_step
from bandc.problems.clsd.instance import ClsdInstance, lot_limit, machines_of
from bandc.problems.clsd.plan import from_plan, to_plan
from bandc.problems.clsd.sharing import machine_of_each_item
from separators import tolerances
from separators.arrays import Floats, Ints

_HOT, _WARM, _COLD = 0.18, 0.06, 0.018
"""Temperatures, as shares of the mean changeover cost. A warm start keeps much of its plan."""
_TIME_WEIGHT = 0.05
"""What a changeover's time adds to its weight, as a share of the least price of missing time."""
_SMALL = 30
"""Lots (items times periods times machines) up to which the tree is quicker than annealing."""
_START_MOVES, _MOST_START_MOVES = 0.15, 10_000_000
"""Before an exact search: moves per cube of the number of lots, and in all."""
_MOST_LATER_MOVES = 1_000_000
"""Of a run during the search."""
_MOVES_PER_LOT = 20_000
_MOVES_PER_OFFER = 2_000_000


def start(instance: ClsdInstance, context: Context) -> None:
    """Offer a five-step plan, and anneal it with an effort that grows with the instance."""
    lots = instance.demand.size * len(machines_of(instance))
    if lots <= _SMALL:
        _offer_five_step(instance, context)
        return
    # The first plan needs no compiled code; the later steps are slow.
    _offer_five_step(instance, context, plans=1)
    _anneal(instance, context, min(int(_START_MOVES * lots**3), _MOST_START_MOVES))


def again(model: Model[ClsdInstance], x: Floats, context: Context) -> Plan | None:
    """Anneal once more during a search, since runs end far apart. The point only sets the seed.

    A run that must be much shorter than the first starts warm, from the best plan.
    """
    instance = model.instance
    lots = instance.demand.size * len(machines_of(instance))
    if lots <= _SMALL:
        return None
    moves = int(_START_MOVES * lots**3)
    heat = _HOT if moves <= _MOST_LATER_MOVES else _WARM
    run = zlib.crc32(np.round(x, 3).tobytes())
    return _anneal(instance, context, min(moves, _MOST_LATER_MOVES), heat, run)


def annealing(instance: ClsdInstance, context: Context, *, moves: Count | None = None) -> None:
    """Anneal the sequences of all periods, from the five-step plan; lots are made as late as fits.

    ``moves`` defaults to 20,000 times items times periods times machines.
    """
    _offer_five_step(instance, context)
    lots = instance.demand.size * len(machines_of(instance))
    _anneal(instance, context, moves or _MOVES_PER_LOT * lots)
    if context.plan is None:
        unused = " without a changeover that crosses into the next period" * instance.crossover
        raise MethodFailedError(f"annealing found no plan that fits the capacity{unused}")


def _offer_five_step(instance: ClsdInstance, context: Context, plans: int | None = None) -> None:
    if not in_force(instance, "min_lot", "max_lot"):
        with suppress(MethodFailedError):
            for plan, _ in islice(plans_by_step(instance, context.clock), plans):
                context.offer(plan)


def _anneal(
    instance: ClsdInstance, context: Context, moves: int, heat: float = _HOT, run: int = 0
) -> Plan | None:
    cooling = Cooling(moves, heat, _COLD, moves_per_offer=_MOVES_PER_OFFER, run=run)
    return anneal(_Walk(instance, context.plan), cooling, context, context.clock)


class _Walk:
    """Over the sequences."""

    def __init__(self, instance: ClsdInstance, first: Plan | None) -> None:
        machines, data = machines_of(instance), _data(instance)
        off_diagonal = machines.changeover_cost[:, ~np.eye(len(instance.items), dtype=bool)]
        typical = off_diagonal.mean(keepdims=True) if off_diagonal.size else np.zeros(1)
        self._instance, self._fastest = instance, machines.unit_time.min(axis=0)[:, None]
        self.scales, self.move_work = scales_of(instance, typical, self._fastest), data.demand.size
        self._data, self._guide = data, _guide(data, typical.item(), self.scales.penalty)
        self._best, self._sizes = _first_rows(instance, first), _sizes(data)
        self._kept, self._trial = _setups(self._best), _setups(self._best)

    def advance(self, step: Batch) -> tuple[float, bool]:
        return self._try(self._kept, step)

    def go_back(self) -> None:
        self._kept.rows[...] = self._best

    def best_plan(self) -> Plan:
        sizing = Batch(temperature=1.0, penalty=1.0, moves=0, seed=0, record=math.inf)
        self._try(_setups(self._best), sizing)
        lots = self._sizes.lots.transpose(0, 2, 1) / self._fastest
        return _plan(self._instance, self._best, lots)

    def _try(self, kept: Setups, step: Batch) -> tuple[float, bool]:
        return try_moves(self._data, self._guide, kept, self._trial, self._sizes, self._best, step)


def _data(instance: ClsdInstance) -> Data:
    machines, backlog = machines_of(instance), instance.backlog_cost
    fastest = machines.unit_time.min(axis=0)

    def in_time(quantities: Floats) -> Floats:
        return np.ascontiguousarray(np.swapaxes(quantities, -1, -2) * fastest)

    def accumulated(cost: Floats) -> Floats:
        return np.ascontiguousarray(np.pad(np.cumsum(cost, axis=1), ((0, 0), (1, 0))).T / fastest)

    return Data(
        demand=in_time(instance.net_demand),
        held=accumulated(instance.holding_cost),
        owed=accumulated(np.zeros(instance.demand.shape) if backlog is None else backlog),
        least=in_time(instance.min_lot),
        most=in_time(lot_limit(instance)),
        pace=machines.unit_time / fastest,
        capacity=machines.capacity.copy(),
        cost=np.pad(machines.changeover_cost, ((0, 0), (0, 1), (0, 1))),
        time=np.pad(machines.changeover_time, ((0, 0), (0, 1), (0, 1))),
        dust=tolerances.ROUNDING * instance.net_demand.sum(axis=1) * fastest,
        backlog=backlog is not None,
        final_backlog=instance.final_backlog,
        ruled=bool(in_force(instance, "backlog_cost", "min_lot", "max_lot", "eligible")),
    )


def _guide(data: Data, typical: float, penalty: float) -> Guide:
    weight = data.cost + _TIME_WEIGHT * penalty * data.time
    items = data.demand.shape[1]
    real = np.where(np.eye(items, dtype=bool), weight.max(), weight[:, :items, :items])
    cheapest = np.pad(real.min(axis=1), ((0, 0), (0, 1)))
    return Guide(weight, cheapest, data.demand, data.held, typical)


def _setups(rows: Ints) -> Setups:
    machines, periods, width = rows.shape
    ready = np.zeros((machines + (machines > 1), periods, width - FIRST), np.int8)
    return Setups(rows.copy(), ready, *np.zeros((2, machines, periods)))


def _sizes(data: Data) -> Sizes:
    return Sizes(
        lots=np.zeros_like(data.most),
        idle=np.zeros_like(data.capacity),
        due=np.zeros_like(data.demand),
        pending=np.zeros_like(data.dust),
    )


def _first_rows(instance: ClsdInstance, plan: Plan | None) -> Ints:
    """The rows of a plan, or else of lot for lot."""
    machines, (items, periods) = machines_of(instance), instance.demand.shape
    if plan is not None:
        sequences = from_plan(instance, plan)[0]
    else:
        owner, due = machine_of_each_item(instance), instance.net_demand.T > 0
        sequences = [
            [np.flatnonzero(now & (owner == m)).tolist() for now in due]
            for m in range(len(machines))
        ]
    rows = np.zeros((len(machines), periods, FIRST + items + 1), np.int64)
    for m, first in enumerate(machines.first):
        carried = items if first is None else first
        for row, sequence in zip(rows[m], sequences[m], strict=True):
            targets = list(dict.fromkeys(i for i in reversed(sequence) if i != carried))[::-1]
            row[: FIRST + len(targets)] = [len(targets), carried, *targets]
            carried = targets[-1] if targets else carried
    return rows


def _plan(instance: ClsdInstance, rows: Ints, lots: Floats) -> Plan:
    """A machine with a free start begins on the first item that it is set up for."""
    free, sequences = len(instance.items), []
    for of_machine in rows.tolist():
        own = [[row[CARRIED], *row[FIRST : FIRST + row[COUNT]]] for row in of_machine]
        first = next((item for each in own for item in each if item != free), 0)
        sequences.append([(each[1:] or [first]) if each[0] == free else each for each in own])
    return to_plan(instance, sequences, lots)
