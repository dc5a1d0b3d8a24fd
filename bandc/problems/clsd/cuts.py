"""The cut families of ``clsd``, on the columns that both formulations share."""

import numpy as np

from bandc._settings import Natural
from bandc.problems.clsd.instance import ClsdInstance
from bandc.problems.model import Model
from bandc.problems.problem import Family
from separators import LS, Subtour, WagnerWhitin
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


def families(*, subtours_required: bool) -> dict[str, Family]:
    """Return the families of a formulation."""
    separated = ("root", "tree")
    return {
        "ls": Family(_ls, places=separated),
        "wagner-whitin": Family(_wagner_whitin),
        "subtour": Family(_subtour, required=subtours_required, places=separated),
    }
