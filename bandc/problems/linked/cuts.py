"""The cut families of ``clspl`` and ``plsp``, all stated in the user's periods."""

import numpy as np

from bandc._settings import Natural
from bandc.problems.linked.instance import LinkedInstance, parts
from bandc.problems.mir import mir
from bandc.problems.model import Model
from bandc.problems.problem import Family
from separators import LS, WagnerWhitin
from separators.arrays import Ints


def _carried(model: Model[LinkedInstance]) -> Ints:
    return model.columns["state"][:, : -1 : parts(model.instance)]


def _ls(model: Model[LinkedInstance]) -> LS:
    columns = model.columns
    ready = np.stack([_carried(model), columns["entered"]], axis=-1)
    return LS(model.instance.net_demand, columns["lot"], columns["stock"], ready)


def _wagner_whitin(model: Model[LinkedInstance], *, p_max: Natural | None = None) -> WagnerWhitin:
    stock, entered = model.columns["stock"], model.columns["entered"]
    return WagnerWhitin(model.instance.net_demand, stock, _carried(model), entered, p_max=p_max)


_SEPARATED = ("root", "tree")
FAMILIES = {
    "ls": Family(_ls, places=_SEPARATED),
    "wagner-whitin": Family(_wagner_whitin),
    "mir": Family(mir, default=False, settings={"where": "root"}, places=_SEPARATED),
}
