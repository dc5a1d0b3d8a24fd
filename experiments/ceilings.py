"""The section "Ceilings" of docs/performance.md, on seeds not used for tuning.

python -m experiments.ceilings ceilings ablation seconds convergence
"""

import itertools
import math
import time
from collections.abc import Callable, Iterator
from functools import cache
from statistics import mean
from typing import Any

import mip
import numpy as np

import bandc
from bandc.polyhedra.hull import MAX_DIMENSION
from bandc.study.reporting.measures import NODE_SHIFT
from experiments.data import drawn, public
from experiments.tables import print_named, shifted_mean
from separators import Subtour

_FIRST_SEED, _LIMIT = 101, 60.0
_CLSD, _CLSP = ["ls", "wagner-whitin", "subtour"], ["ls", "wagner-whitin", "cover"]
_ADDED: tuple[list[str], ...] = (
    [],
    ["period-load"],
    ["cross-period"],
    ["period-load", "cross-period"],
    ["gomory", "mir"],
)
Sets = dict[str, list[bandc.Instance]]


def _generated(sizes: tuple[int, ...], seeds: int) -> Sets:
    chosen, sets = range(_FIRST_SEED, _FIRST_SEED + seeds), {}
    for size in sizes:
        for use in (0.6, 0.8):
            given = {"items": size, "periods": size, "theta": 100, "utilisation": use}
            sets[f"{size} x {size}, {use}"] = list(drawn("almada-lobo", chosen, **given).values())
    return sets


@cache
def _optimum(instance: bandc.Instance) -> float:
    result = bandc.solve(instance, gap=1e-6, time_limit=10 * _LIMIT)
    assert result.status == "optimal", f"{instance.name}: {result.status}"
    assert result.objective is not None
    return result.objective


def _gap(instance: bandc.Instance, root: bandc.Result) -> float:
    """In percent of the optimum."""
    assert root.root_bound is not None
    return 100 * (1 - root.root_bound / _optimum(instance))


def _closed(before: list[float], after: list[float]) -> str:
    """The mean share, over the instances that have a gap."""
    return f"{mean(100 * (1 - b / a) for a, b in zip(before, after, strict=True) if a > 1e-3):z.0f}"


def _heading(added: list[str]) -> str:
    return ", ".join(f"`{name}`" for name in added) or "Base"


def ceilings() -> Iterator[list[str]]:
    """The share of the gap closed; a lower bound where some ceiling has not converged."""
    sets = {f"`clsd`, {name}": (group, _CLSD) for name, group in _generated((4, 5), 3).items()}
    for name in ("F1", "G1", "G30"):
        sets[f"`clsp`, {name}"] = list(public(f"trigeiro/{name}.DAT").values()), _CLSP
    arms = (["item-hull"], ["window-hull"], ["gomory", "mir"], ["period-load"])
    yield ["Instances", "Gap", *map(_heading, arms)]
    for name, (instances, base) in sets.items():
        before, cells = [_gap(each, bandc.bound(each, base)) for each in instances], []
        for arm in arms if base is _CLSD else arms[:-1]:
            roots = [bandc.bound(each, base + arm, time_limit=_LIMIT) for each in instances]
            share = f"{_closed(before, list(map(_gap, instances, roots)))} %"
            short = sum(any("not converged" in text for text in root.warnings) for root in roots)
            cells.append(f">= {share} ({short} open)" if short else share)
        yield [name, f"{mean(before):.1f} %", *cells, *"-" * (len(arms) - len(cells))]


def _timed(instance: bandc.Instance, separators: list[str]) -> tuple[int, float, bool]:
    start = time.process_time()
    result = bandc.solve(instance, separators=separators, time_limit=_LIMIT)
    seconds = time.process_time() - start - result.load_seconds
    proven = result.status == "optimal"
    assert not proven or abs((result.objective or 0) / _optimum(instance) - 1) < 2e-4
    return result.nodes or 0, seconds, proven


def ablation() -> Iterator[list[str]]:
    """A cell has the share of the gap closed (the gap itself at first), nodes and CPU seconds."""
    sets = _generated((5, 7, 10), 10)
    sets["All generated"] = [each for group in sets.values() for each in group]
    files = (f"james-almada-lobo/Data1-15-{periods}-*-0.5-100-*" for periods in (5, 10))
    sets["Public, 15 items"] = list(public(*files).values())

    @cache
    def measured(instance: bandc.Instance, *added: str) -> tuple[float, int, float, bool]:
        separators = [*_CLSD, *added]
        return _gap(instance, bandc.bound(instance, separators)), *_timed(instance, separators)

    yield ["Instances", *map(_heading, _ADDED)]
    for name, instances in sets.items():
        runs = [[measured(each, *added) for added in _ADDED] for each in instances]
        before, cells = [own[0][0] for own in runs], []
        for added, arm in zip(_ADDED, zip(*runs, strict=True), strict=True):
            gaps, nodes, seconds, proven = map(list, zip(*arm, strict=True))
            share = f"{_closed(before, gaps)} %" if added else f"gap {mean(gaps):.1f} %"
            means = f"{shifted_mean(nodes, NODE_SHIFT):.0f} / {shifted_mean(seconds):.2f}"
            cells.append(f"{share} / {means}" + ("" if all(proven) else f" ({sum(proven)} proven)"))
        yield [name, *cells]


def _tours(nodes: int) -> tuple[mip.Model, list[Subtour]]:
    model, edges = mip.Model(solver_name=mip.CBC), np.full((nodes, nodes), None)
    cities = np.random.default_rng(_FIRST_SEED).random((nodes, 2))
    for i, j in itertools.combinations(range(nodes), 2):
        length = math.dist(cities[i], cities[j])
        edges[i, j] = edges[j, i] = model.add_var(obj=length, var_type=mip.BINARY)
    for i in range(nodes):
        model += mip.xsum(np.delete(edges[i], i)) == 2
    return model, [Subtour(edges, degree=2)]


def seconds() -> Iterator[list[str]]:
    """Of each question in turn, on the clock, since a child process lists the facets."""

    def timed(question: Callable[..., Any], *arguments: Any) -> tuple[Any, str]:
        start = time.perf_counter()
        return question(*arguments), f"{time.perf_counter() - start:.1f}"

    demand = np.random.default_rng(_FIRST_SEED).integers(10, 90, (4, 33))
    costs = {"holding_cost": 1, "setup_cost": 200}
    shared = {"capacity": 330, "setup_time": 10}
    subjects: dict[str, Any] = {
        "tours of 7 nodes": _tours(7),
        "tours of 15 nodes": _tours(15),
        "one item, 33 periods": [bandc.instance("clsp", demand=demand[:1], **costs)],
        "`clsp`, 4 x 8": [bandc.instance("clsp", demand=demand[:, :8], **costs, **shared)],
    }
    yield ["Model", "Columns", "`dimension`", "`face`", "`facet_against`", "`facets`"]
    for name, given in subjects.items():
        hull, x = bandc.hull(*given, log=False), bandc.bound(given[0], []).x
        dimension, spanning = timed(getattr, hull, "dimension")
        facet, against = timed(hull.facet_against, x)
        face = "-" if facet is None else timed(bandc.hull(*given, log=False).face, facet)[1]
        listing = timed(hull.facets)[1] if dimension <= MAX_DIMENSION else "-"
        yield [name, str(len(hull.names)), spanning, face, against, listing]


def convergence() -> Iterator[list[str]]:
    """Of ``item-hull`` alone, on Trigeiro's files of 6 x 15."""
    yield ["File", "Seconds", "Warnings"]
    for name, instance in public("trigeiro/[FG]*.DAT").items():
        if instance.demand.shape == (6, 15):
            root = bandc.bound(instance, ["item-hull"])
            yield [name, f"{root.seconds:.1f}", " ".join(root.warnings)]


if __name__ == "__main__":
    print_named(__doc__, ceilings, ablation, seconds, convergence)
