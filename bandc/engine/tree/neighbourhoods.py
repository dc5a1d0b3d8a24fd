"""Small trees in which most integer columns are fixed, or held in a narrow box."""

from collections.abc import Callable

import numpy as np

from bandc.engine.lp.choice import make_lp
from bandc.engine.reduction import reduced
from bandc.engine.scope import Scope
from bandc.engine.subsearch import SubSearch
from bandc.engine.tree import diving
from bandc.engine.tree.domain import Domain
from bandc.engine.tree.nodes import Node
from bandc.engine.tree.tree import Tree
from bandc.engine.tree.worker import Worker
from separators import tolerances
from separators.arrays import Floats, Ints

GAP = 1e-4
"""Of small trees, whatever the user's: many small gains add up to close a wide gap."""
_BUILDING_WORK = 50
_LEAST_PIVOT = 0.7
"""What a pivot of a small LP costs at least, in pivots of the whole one."""


def search_within(
    worker: Worker,
    domain: Domain,
    nodes: Callable[[], float],
    outer: Scope | None = None,
    *,
    careful: bool = False,
) -> int | None:
    """Search a domain in at most ``nodes()`` nodes. Return how many finished it; None if none did.

    Solutions go to ``outer``, by default the worker's search. The work is charged to the worker.
    Once there is a solution, only a ``careful`` search probes.
    """
    outer, settings = outer or worker.search, worker.settings
    worker.charge(_BUILDING_WORK)
    if not (domain.propagate() and _fix_dominated(outer, domain)):
        return 0
    reduction = reduced(outer.matrix, domain.lower, domain.upper)
    search, domain = SubSearch(outer, reduction, GAP), domain.down(reduction)
    lp = make_lp(search.matrix, search.pool, search.clock, settings.lp, lasting=worker.lasting)
    lp.restore(top := search.inherit(worker.top, worker.search.matrix.integer))
    inner = Worker(search, lp, worker.costs.down(reduction.columns), domain, top)
    tree = Tree(Node(-np.inf), domain, GAP, deep_share=1.0)

    def proceed(*_: object) -> bool:
        search.catch_up()
        if settings.reliability is None:
            inner.reliability = int(careful or outer.x is None)
        return tree.nodes < nodes() and not outer.closed

    if settings.diving and outer.x is None:
        diving.dive(inner, diving.upward)
    tree.explore(inner, proceed)
    worker.charge(inner.work * max(_rows(inner) / max(_rows(worker), 1), _LEAST_PIVOT))
    return tree.nodes if tree.bound >= search.target else None


def holding(domain: Domain, columns: Ints, x: Floats) -> Domain:
    """Return a copy of a domain that holds some columns as in ``x``, where it allows that."""
    columns = columns[domain.incidence.decides[columns]]
    domain, values = domain.copy(), np.rint(x[columns])
    inside = (domain.lower[columns] <= values) & (values <= domain.upper[columns])
    domain.fix(columns[inside], values[inside])
    return domain


def boxed(domain: Domain, columns: Ints, x: Floats, radius: float) -> Domain:
    """Return a copy of a domain in which columns stay within ``radius`` of a rounding of ``x``."""
    columns = columns[domain.incidence.decides[columns]]
    domain, lower, upper = domain.copy(), domain.lower[columns], domain.upper[columns]
    floor, ceiling = np.floor(x + tolerances.INTEGRALITY), np.ceil(x - tolerances.INTEGRALITY)
    domain.lower[columns] = (floor[columns] - radius).clip(lower, upper)
    domain.upper[columns] = (ceiling[columns] + radius).clip(lower, upper)
    return domain


def _rows(worker: Worker) -> int:
    return len(worker.search.matrix.rows) + len(worker.top.cuts)


def _fix_dominated(search: Scope, domain: Domain) -> bool:
    """Fix each integer column at a bound towards which neither its cost nor a row holds it back."""
    if search.separation.required:
        return True
    matrix, free = search.matrix, domain.unfixed(search.integers)
    held_down, held_up = domain.locks()
    for sign, held, bound in ((1, held_down, domain.lower), (-1, held_up, domain.upper)):
        columns = free[
            (sign * matrix.cost[free] >= 0) & (held[free] == 0) & np.isfinite(bound[free])
        ]
        domain.fix(columns, bound[columns])
    return domain.propagate()
