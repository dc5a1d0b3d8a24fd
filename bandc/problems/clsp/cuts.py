"""The cut families of ``clsp``, on the columns that both formulations share."""

from bandc._settings import Natural
from bandc.problems.clsp.instance import ClspInstance
from bandc.problems.model import Model
from bandc.problems.problem import Family
from separators import LS, Separator, WagnerWhitin
from separators.backlog import BacklogLS, BacklogWagnerWhitin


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


FAMILIES = {
    "ls": Family(_ls, places=("root", "tree")),
    "wagner-whitin": Family(_wagner_whitin),
}
