"""From a component's own stock balance to that of its echelon."""

from contextlib import suppress
from dataclasses import replace
from graphlib import CycleError, TopologicalSorter

import numpy as np

from bandc.engine.clock import Clock
from bandc.structure.reading.paths import Balances
from bandc.structure.terms import Terms, firsts, spans
from separators.arrays import Bools, Ints

_MOST_FLOWS = 3_000_000
"""No further level of a bill of materials is added once the echelons have this many terms."""


def echelons(balances: Balances, count: int, clock: Clock) -> tuple[Balances, Bools]:
    """Add to each path the balances of the paths whose production it feeds, so that it cancels.

    What remains is the stock of the component in any form, against the demand for it in any form.
    The second result marks the paths that changed. ``count`` is the number of quantities.
    """
    uses = _uses(balances, count)
    flows, demand = balances.flows, balances.demand
    changed = np.bincount(balances.path[uses.owner], minlength=balances.paths) > 0
    level = uses
    while len(level):
        clock.check()
        sizes = balances.flows.sizes(len(demand))
        if len(flows) + sizes[level.column].sum() > _MOST_FLOWS:
            break
        flows = (flows + level.through(balances.flows)).merged()
        due = level.weight * balances.demand[level.column]
        demand = demand + np.bincount(level.owner, due, len(demand))
        level = level.through(uses)
    return replace(balances, flows=flows, demand=demand), changed


def _uses(balances: Balances, count: int) -> Terms:
    """Per cell: the cells of its parents, each weighted by the units that one of theirs takes."""
    loose, path, period = balances.loose(), balances.path, balances.period
    made = loose[loose.weight > 0]
    made = made[np.bincount(made.column, minlength=count)[made.column] == 1]
    sources = Terms(made.column, made.owner, 1 / made.weight).merged()
    used = loose[loose.weight < 0]
    links = Terms(np.arange(len(used)), used.column, -used.weight).through(sources)
    links = links.owned_by(used.owner[links.owner])
    links = links[path[links.owner] != path[links.column]]
    # One lead time and one quantity for each pair of paths: those of its middle link.
    pair = path[links.owner] * balances.paths + path[links.column]
    lead = period[links.column] - period[links.owner]
    sizes = np.unique_counts(pair).counts
    middle = np.lexsort((lead, pair))[np.cumsum(sizes) - (sizes + 1) // 2]
    links, lead = links[middle], lead[middle]
    kept = _acyclic(path[links.owner], path[links.column])
    links, lead = links[kept], lead[kept]
    length, start = np.bincount(path), firsts(path)
    child, parent = path[links.owner], path[links.column]
    first = np.maximum(-lead, 0)
    sizes = np.minimum(length[child], length[parent] - lead) - first
    cells = spans(start[child] + first, sizes), spans(start[parent] + first + lead, sizes)
    return Terms(*cells, np.repeat(links.weight, sizes)).merged()


def _acyclic(child: Ints, parent: Ints) -> Bools:
    """Mark the links of the paths that lead into no cycle, as shipments both ways would."""
    sorter: TopologicalSorter[int] = TopologicalSorter()
    for pair in zip(child.tolist(), parent.tolist(), strict=True):
        sorter.add(*pair)
    with suppress(CycleError):
        sorter.prepare()
    done: list[int] = []
    while ready := sorter.get_ready():
        done += ready
        sorter.done(*ready)
    return np.isin(child, done)
