"""The cut families of ``clsp``, on the columns that both formulations share."""

from bandc.engine.family import Family
from bandc.modelling.builder import Model
from bandc.modelling.p_max import PMax, per_item
from bandc.problems.clsp.instance import ClspInstance
from bandc.problems.mir import mir
from bandc.structure import GENERAL
from separators import LS, Separator, WagnerWhitin
from separators.arrays import ABSENT
from separators.backlog import BacklogLS, BacklogWagnerWhitin
from separators.cover import DEFAULT_WINDOW, Cover


def _ls(model: Model[ClspInstance]) -> Separator:
    lot, stock, setup = (model.columns[name] for name in ("lot", "stock", "setup"))
    if "backlog" in model.columns:
        return BacklogLS(model.instance.net_demand, lot, stock, model.columns["backlog"], setup)
    return LS(model.instance.net_demand, lot, stock, setup)


def _wagner_whitin(model: Model[ClspInstance], *, p_max: PMax = None) -> Separator:
    demand, stock, setup = model.instance.net_demand, model.columns["stock"], model.columns["setup"]
    windows = per_item(p_max, model.instance)
    if "backlog" in model.columns:
        return BacklogWagnerWhitin(demand, stock, model.columns["backlog"], setup, p_max=windows)
    return WagnerWhitin(demand, stock, None, setup, p_max=windows)


def _cover(model: Model[ClspInstance], *, p_max: PMax = DEFAULT_WINDOW) -> Cover:
    instance, columns = model.instance, model.columns
    assert instance.capacity is not None
    return Cover(
        instance.net_demand,
        instance.unit_time,
        instance.setup_time,
        instance.capacity,
        *(columns.get(name, ABSENT) for name in ("lot", "stock", "setup", "backlog", "overtime")),
        p_max=per_item(p_max, instance),
    )


def _needs_capacity(instance: ClspInstance) -> str | None:
    return "the instance has no capacity to cover" if instance.capacity is None else None


_MIR_DEPTH = 6
"""Further down, its cuts do not pay for the time that it takes to find them."""
_SEPARATED = ("root", "tree")
FAMILIES = {
    "ls": Family(_ls, places=_SEPARATED),
    "wagner-whitin": Family(_wagner_whitin),
    "gomory": GENERAL["gomory"],
    "mir": Family(mir, settings={"max_depth": _MIR_DEPTH}, places=_SEPARATED),
    "cover": Family(_cover, places=_SEPARATED, refusal=_needs_capacity),
}
