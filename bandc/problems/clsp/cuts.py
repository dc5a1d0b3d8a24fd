"""The cut families of ``clsp``, on the columns that both formulations share."""

from bandc._settings import Natural
from bandc.problems.clsp.instance import ClspInstance
from bandc.problems.mir import mir
from bandc.problems.model import Model
from bandc.problems.problem import Family
from separators import LS, Separator, WagnerWhitin
from separators.arrays import ABSENT
from separators.backlog import BacklogLS, BacklogWagnerWhitin
from separators.cover import Cover


def _ls(model: Model[ClspInstance]) -> Separator:
    lot, stock, setup = (model.columns[name] for name in ("lot", "stock", "setup"))
    if "backlog" in model.columns:
        return BacklogLS(model.instance.net_demand, lot, stock, model.columns["backlog"], setup)
    return LS(model.instance.net_demand, lot, stock, setup)


def _wagner_whitin(model: Model[ClspInstance], *, p_max: Natural | None = None) -> Separator:
    demand, stock, setup = model.instance.net_demand, model.columns["stock"], model.columns["setup"]
    if "backlog" in model.columns:
        return BacklogWagnerWhitin(demand, stock, model.columns["backlog"], setup, p_max=p_max)
    return WagnerWhitin(demand, stock, None, setup, p_max=p_max)


def _cover(model: Model[ClspInstance], *, p_max: Natural = 10) -> Cover:
    instance, columns = model.instance, model.columns
    assert instance.capacity is not None
    return Cover(
        instance.net_demand,
        instance.unit_time,
        instance.setup_time,
        instance.capacity,
        *(columns.get(name, ABSENT) for name in ("lot", "stock", "setup", "backlog", "overtime")),
        p_max=p_max,
    )


def _needs_capacity(instance: ClspInstance) -> str | None:
    return "the instance has no capacity to cover" if instance.capacity is None else None


_SEPARATED = ("root", "tree")
FAMILIES = {
    "ls": Family(_ls, places=_SEPARATED),
    "wagner-whitin": Family(_wagner_whitin),
    "mir": Family(mir, default=False, settings={"where": "root"}, places=_SEPARATED),
    "cover": Family(_cover, places=_SEPARATED, refusal=_needs_capacity),
}
