"""The cut families of ``clspl`` and ``plsp``, all stated in the user's periods."""

import numpy as np

from bandc.engine.family import Family
from bandc.modelling.builder import Model
from bandc.modelling.p_max import PMax, per_item
from bandc.problems.linked.instance import LinkedInstance, parts
from bandc.problems.mir import mir
from bandc.structure import GENERAL
from separators import LS, WagnerWhitin
from separators.arrays import Ints
from separators.cover import DEFAULT_WINDOW, Cover
from separators.pooled import Pooled, Sums


def _carried(model: Model[LinkedInstance]) -> Ints:
    return model.columns["state"][:, : -1 : parts(model.instance)]


def _ready(model: Model[LinkedInstance]) -> Ints:
    return np.stack([_carried(model), model.columns["entered"]], axis=-1)


def _ls(model: Model[LinkedInstance]) -> LS:
    columns = model.columns
    return LS(model.instance.net_demand, columns["lot"], columns["stock"], _ready(model))


def _wagner_whitin(model: Model[LinkedInstance], *, p_max: PMax = None) -> WagnerWhitin:
    stock, entered = model.columns["stock"], model.columns["entered"]
    return WagnerWhitin(
        model.instance.net_demand,
        stock,
        _carried(model),
        entered,
        p_max=per_item(p_max, model.instance),
    )


def _cover(model: Model[LinkedInstance], *, p_max: PMax = DEFAULT_WINDOW) -> Pooled:
    """An item that is carried in counts as set up, and its setup time as overtime."""
    instance, columns, sums = model.instance, model.columns, Sums(model.mip.num_cols)
    cover = Cover(
        instance.net_demand,
        instance.unit_time,
        instance.setup_time,
        instance.capacity,
        columns["lot"],
        columns["stock"],
        sums.of(_ready(model)),
        overtime=sums.add(_carried(model), instance.setup_time),
        startup=columns["entered"],
        p_max=per_item(p_max, instance),
    )
    return Pooled(cover.name, [cover], sums)


_MIR_DEPTH = 6
"""Further down, its cuts do not pay for the time that it takes to find them."""
_SEPARATED = ("root", "tree")
FAMILIES = {
    "ls": Family(_ls, places=_SEPARATED),
    "wagner-whitin": Family(_wagner_whitin),
    "gomory": GENERAL["gomory"],
    "mir": Family(mir, settings={"max_depth": _MIR_DEPTH}, places=_SEPARATED),
}
COVER = Family(_cover, places=_SEPARATED)
"""For ``clspl`` alone, where an item is never both carried into a period and set up in it."""
