"""Planning again and again on expected demand, while random demand arrives."""

from collections.abc import Mapping
from dataclasses import MISSING, asdict, dataclass
from typing import Any

from numpy.typing import ArrayLike

from bandc import _settings
from bandc.engine.clock import Clock
from bandc.errors import InputError
from bandc.inventories.planner import Planner, count
from bandc.inventories.plant import Plant, random_demand
from bandc.modelling.fields import Field, check_size, demand_size, normalise
from bandc.modelling.instance import Instance
from bandc.problems.batch_dlsp.instance import BatchInstance
from bandc.problems.batch_dlsp.schedule import Batch, batches_of
from bandc.problems.batch_dlsp.shortfall import lacking_stock
from separators.arrays import Floats


@dataclass(frozen=True)
class Window:
    """One plan, and what happened under it in the periods ``first`` to ``last``, from 1."""

    first: int
    last: int
    status: str
    """The planner's, on the window with all its demand and targets."""
    fallback: str | None
    """Without such a plan: "targets lowered", or "demand cut" if that was not enough."""
    holding_cost: float
    setup_cost: float
    demand: tuple[float, ...]
    shortage: tuple[float, ...]
    """Units that were not there when they were due."""
    closing_stock: tuple[float, ...]
    """Negative for backlog."""


@dataclass(frozen=True)
class Simulation:
    """The totals of a rolling horizon, and its windows."""

    items: tuple[str, ...]
    cost: float
    shortage: float
    fill_rate: float | None
    """The share of the demand that was met when due."""
    failed_windows: int
    """Those that needed a fallback."""
    windows: tuple[Window, ...]
    stopped: str | None

    def to_dict(self) -> dict[str, Any]:
        """Return the JSON form."""
        return asdict(self)


def rolling_horizon(
    instance: Instance,
    *,
    targets: ArrayLike | None = None,
    windows: int | None = None,
    step: int | None = None,
    variation: ArrayLike | None = None,
    demand: ArrayLike | None = None,
    backlog: bool = False,
    method: str = "exact",
    settings: Mapping[str, Any] | None = None,
    seed: int = 0,
    time_limit: float | None = None,
) -> Simulation:
    """Simulate a plant that plans one horizon ahead, from its actual stock to ``targets``.

    The ``batch-dlsp`` instance is one cycle of expected demand, which repeats; its initial stock is
    the plant's, and its final stock the default ``targets``. The plant follows each plan for
    ``step`` periods (the whole horizon), ``windows`` times (10). The actual demand is random, with
    the coefficient of ``variation`` (0.3), or is given as ``demand``, item x period. Demand that
    finds no stock is lost, or waits if ``backlog``.

    >>> import bandc
    >>> cycle = bandc.instance("batch-dlsp", demand=[[0, 0, 0, 2]], holding_cost=1,
    ...                        setup_time=1, setup_cost=10)
    >>> run = bandc.rolling_horizon(cycle, demand=[[0, 0, 0, 3, 0, 0, 0, 2]])
    >>> run.cost, run.shortage
    (22.0, 1.0)
    """
    planner = Planner(instance, method, settings, seed, time_limit)
    cycle, horizon = planner.instance, len(instance.periods)
    goal = cycle.final_stock if targets is None else planner.per_item("targets", targets)
    step = horizon if step is None else count("step", step)
    if step > horizon:
        raise InputError(f"step = {step}: must be at most the horizon of {horizon} periods")
    actual = _actual_demand(planner, step, windows, variation, demand)
    plant = Plant(cycle, actual, _settings.converted("backlog", bool, backlog))
    done, periods = list[Window](), actual.shape[1]
    with planner.clock.running():
        while plant.now < periods and not planner.stopped:
            first, begin = plant.now, plant.now // step * step
            clock = planner.clock.share(min(2 * step / (periods - begin), 1.0))
            window = plant.outlook(begin + horizon, goal)
            status, fallback, batches = _plan(planner, window, plant.backlog, clock)
            if not planner.clock.interrupted:
                outcome = plant.follow(batches, min(begin + step, periods))
                done.append(Window(first + 1, plant.now, status, fallback, *outcome))
    asked, short = (sum(sum(getattr(w, name)) for w in done) for name in ("demand", "shortage"))
    return Simulation(
        instance.items,
        float(sum(each.holding_cost + each.setup_cost for each in done)),
        float(short),
        1 - short / asked if asked else None,
        sum(each.fallback is not None for each in done),
        tuple(done),
        planner.stopped,
    )


def _actual_demand(planner: Planner, step: int, windows: Any, variation: Any, given: Any) -> Floats:
    items = planner.instance.items
    if given is None:
        periods = step * count("windows", 10 if windows is None else windows)
        check_size(len(items), periods)
        spread = planner.per_item("variation", 0.3 if variation is None else variation)
        return random_demand(planner.instance, periods, spread, planner.seed)
    if windows is not None or variation is not None:
        raise InputError(
            "a given demand sets the length and is not random: no windows or variation"
        )
    field = Field("demand", "the actual demand", MISSING)
    actual: Floats = normalise("demand", field, given, items, demand_size(given)[1])
    return actual


def _plan(
    planner: Planner, window: BatchInstance, backlog: bool, clock: Clock
) -> tuple[str, str | None, list[Batch]]:
    """Return the window's status, the fallback if any, and the batches to run."""
    result = planner.solve(window, clock.share(0.5))
    if result.plan is not None:
        return result.status, None, batches_of(window, result.plan)
    half = window.final_stock / 2
    lower = [half, 0 * half] if half.any() else []
    if (batches := _first_plan(planner, window, lower, clock.share(0.5))) is not None:
        return result.status, "targets lowered", batches
    # Plan as if the lacking units were in stock. Demand that waits must still be made up for.
    lacking, urgent = lacking_stock(window.replace(final_stock=0), planner.seed, clock.share(0.3))
    eased = window.replace(initial_stock=window.initial_stock + lacking)
    goals = [window.final_stock + lacking] * backlog + [window.final_stock, *lower]
    batches = _first_plan(planner, eased, goals, clock)
    return result.status, "demand cut", urgent if batches is None else batches


def _first_plan(
    planner: Planner, window: BatchInstance, goals: list[Floats], clock: Clock
) -> list[Batch] | None:
    """Return the batches for the first of some final stocks that has a plan."""
    for goal in goals:
        plan = planner.solve(window.replace(final_stock=goal), clock.share(0.7)).plan
        if plan is not None:
            return batches_of(window, plan)
    return None
