"""From a component's own stock balance to that of its echelon."""

from contextlib import suppress
from dataclasses import replace
from graphlib import CycleError, TopologicalSorter

import numpy as np

from bandc.engine.clock import Clock
from bandc.structure.reading.balances import Balances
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
    made = made[firsts(made.column * count + balances.row[made.owner])]  # once for all scenarios
    made = made[np.bincount(made.column, minlength=count)[made.column] == 1]
    sources = Terms(made.column, made.owner, 1 / made.weight).merged()
    used = loose[loose.weight < 0]
    links = Terms(np.arange(len(used)), used.column, -used.weight).through(sources)
    links = links.owned_by(used.owner[links.owner])
    links = links[balances.tree[links.owner] != balances.tree[links.column]]
    # One lead time and one quantity for each path and parent: those of their middle link. Their
    # last link tells the parent's scenario.
    pair = path[links.owner] * count + balances.tree[links.column]
    lead = period[links.column] - period[links.owner]
    sizes = np.unique_counts(pair).counts
    middle = np.lexsort((links.weight, lead, pair))[np.cumsum(sizes) - (sizes + 1) // 2]
    last = links[firsts(pair, -period[links.column])]
    links, lead = Terms(last.owner, last.column, links.weight[middle]), lead[middle]
    kept = _acyclic(path[links.owner], path[links.column])
    links, lead = links[kept], lead[kept]
    length, start = np.bincount(path), firsts(path)
    child, parent = path[links.owner], path[links.column]
    sizes = np.minimum(length[child] + lead, length[parent])
    when, served = spans(-lead, sizes), spans(start[parent], sizes)
    # The parent's periods before its first lot can arrive go to the child's first.
    kept = (when >= 0) | ~np.isin(balances.row[served], balances.row[made.owner])
    serving = np.maximum(when, 0) + np.repeat(start[child], sizes)
    return Terms(serving, served, np.repeat(links.weight, sizes))[kept].merged()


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
