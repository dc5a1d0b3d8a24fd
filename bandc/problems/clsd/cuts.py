"""The cut families of ``clsd``, on the columns that both formulations share."""

import numpy as np

from bandc._settings import Natural
from bandc.problems.clsd.instance import ClsdInstance
from bandc.problems.mir import mir
from bandc.problems.model import Model
from bandc.problems.problem import Family
from separators import LS, Subtour, WagnerWhitin
from separators.cross_period import CrossPeriod
from separators.no_setup import NoSetup
from separators.subtour import Backend


def _ls(model: Model[ClsdInstance]) -> LS:
    columns = model.columns
    setup = np.stack([columns["state"][:, :-1], columns["entered"]], axis=-1)
    return LS(model.instance.net_demand, columns["lot"], columns["stock"], setup)


def _wagner_whitin(model: Model[ClsdInstance], *, p_max: Natural | None = None) -> WagnerWhitin:
    stock, state, entered = (model.columns[name] for name in ("stock", "state", "entered"))
    return WagnerWhitin(model.instance.net_demand, stock, state[:, :-1], entered, p_max=p_max)


def _subtour(model: Model[ClsdInstance], *, backend: Backend = "compiled") -> Subtour:
    columns = model.columns
    arcs, start = columns["changeover"].transpose(2, 0, 1), columns["state"][:, :-1].T
    return Subtour(arcs, start, columns["entered"].T, required=False, backend=backend)


def _cross_period(model: Model[ClsdInstance], *, p_max: Natural | None = None) -> CrossPeriod:
    stock, state, entered, changeover = (
        model.columns[name] for name in ("stock", "state", "entered", "changeover")
    )
    demand = model.instance.net_demand
    return CrossPeriod(demand, stock, state[:, :-1], entered, changeover, p_max=p_max)


def _no_setup(model: Model[ClsdInstance], *, binary: bool = False) -> NoSetup:
    """The W_t inequalities need columns of their own; ``binary`` makes them integer."""
    periods = len(model.instance.periods)
    quiet = model.builder.columns("quiet", (periods,), upper=1, integer=binary)
    return NoSetup(model.columns["state"][:, :-1], model.columns["changeover"], quiet)


def families(*, subtours_required: bool) -> dict[str, Family]:
    """Return the families of a formulation."""
    separated = ("root", "tree")
    return {
        "ls": Family(_ls, places=separated),
        "wagner-whitin": Family(_wagner_whitin),
        "subtour": Family(_subtour, required=subtours_required, places=separated),
        "cross-period": Family(_cross_period, default=False, places=separated),
        "mir": Family(mir, default=False, settings={"where": "root"}, places=separated),
        "wt": Family(_no_setup, default=False, settings={"where": "upfront"}),
    }
