"""The cut families of ``clsd`` and ``clsd-parallel``, on the columns of both formulations.

Subtour cuts hold for each machine by itself. Inventory cuts hold only across all machines, since
any of them may fill the stock.
"""

import numpy as np

from bandc.engine.family import Family
from bandc.modelling.builder import Model
from bandc.modelling.p_max import PMax, per_item
from bandc.problems.clsd.formulations import Columns
from bandc.problems.clsd.instance import ClsdInstance
from bandc.problems.mir import mir
from separators import LS, Separator, Subtour, WagnerWhitin
from separators.arrays import ABSENT, Ints
from separators.backlog import BacklogLS
from separators.carried_backlog import CarriedBacklog
from separators.cross_period import CrossPeriod
from separators.no_setup import NoSetup
from separators.pooled import Pooled, Sums
from separators.subtour import Backend


def _ls(model: Model[ClsdInstance]) -> Separator:
    """Each machine's lot has a term of its own, with ``made`` as its setup if it has that."""
    columns = Columns(model.instance, model.builder)
    lot, made = (np.moveaxis(columns[name], 0, -1) for name in ("lot", "made"))
    setup = np.stack(_setups(model)[:2], axis=-1)
    switched = made != ABSENT
    setup[switched, 0], setup[switched, 1] = made[switched], ABSENT
    demand, stock = model.instance.net_demand, model.columns["stock"]
    if "backlog" in model.columns:
        return BacklogLS(demand, lot, stock, model.columns["backlog"], setup)
    return LS(demand, lot, stock, setup)


def _setups(model: Model[ClsdInstance]) -> list[Ints]:
    """``state``, ``entered`` and ``changeover``, with the machine as their last axis."""
    columns = Columns(model.instance, model.builder)
    families = columns["state"][..., :-1], columns["entered"], columns["changeover"]
    return [np.moveaxis(family, 0, -1) for family in families]


def _wagner_whitin(model: Model[ClsdInstance], *, p_max: PMax = None) -> Separator:
    demand, stock, (state, entered, _) = (
        model.instance.net_demand,
        model.columns["stock"],
        _setups(model),
    )
    windows = per_item(p_max, model.instance)
    if "backlog" not in model.columns:
        return WagnerWhitin(demand, stock, state, entered, p_max=windows)
    sums = Sums(model.mip.num_cols)
    setups = sums.of(state), sums.of(entered)
    late = CarriedBacklog(demand, stock, model.columns["backlog"], *setups, p_max=windows)
    return Pooled(late.name, [late], sums)


def _subtour(model: Model[ClsdInstance], *, backend: Backend = "compiled") -> Subtour:
    """A graph for each period and machine."""
    items = len(model.instance.items)
    state, entered, changeover = _setups(model)
    arcs = changeover.reshape(items, items, -1).transpose(2, 0, 1)
    start, visit = (family.reshape(items, -1).T for family in (state, entered))
    return Subtour(arcs, start, visit, required=False, backend=backend)


def _cross_period(model: Model[ClsdInstance], *, p_max: PMax = None) -> Separator:
    """On the walks of all machines together: one of them must get there."""
    sums, setups = Sums(model.mip.num_cols), _setups(model)
    demand, stock = model.instance.net_demand, model.columns["stock"]
    separator = CrossPeriod(
        demand, stock, *map(sums.of, setups), p_max=per_item(p_max, model.instance)
    )
    return separator if setups[0].shape[-1] == 1 else Pooled(separator.name, [separator], sums)


def _needs_no_backlog(instance: ClsdInstance) -> str | None:
    return None if instance.backlog_cost is None else "its cuts are not valid with backlog"


def _no_setup(model: Model[ClsdInstance], *, binary: bool = False) -> NoSetup:
    """The W_t inequalities need columns of their own; ``binary`` makes them integer."""
    periods = len(model.instance.periods)
    quiet = model.builder.columns("quiet", (periods,), upper=1, integer=binary)
    return NoSetup(model.columns["state"][:, :-1], model.columns["changeover"], quiet)


def families(*, subtours_required: bool, parallel: bool) -> dict[str, Family]:
    """Return the families of a formulation. ``wt`` is the paper's, for its single machine."""
    separated = ("root", "tree")
    single = {"wt": Family(_no_setup, default=False, settings={"where": "upfront"})}
    return {
        "ls": Family(_ls, places=separated),
        "wagner-whitin": Family(_wagner_whitin),
        "subtour": Family(_subtour, required=subtours_required, places=separated),
        "cross-period": Family(
            _cross_period, default=False, places=separated, refusal=_needs_no_backlog
        ),
        "mir": Family(mir, default=False, settings={"where": "root"}, places=separated),
        **({} if parallel else single),
    }
