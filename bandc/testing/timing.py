"""Timing a separator with pytest-benchmark."""

from collections.abc import Callable, Mapping
from typing import Any

import mip

from bandc.errors import InputError
from bandc.modelling.instance import Instance
from bandc.testing.bench import Bench
from separators import Cut
from separators._compiler.jit import compiled_only


def benchmark_separator(
    benchmark: Callable[..., Any],
    subject: Instance | mip.Model,
    separator: Any,
    *,
    formulation: str | None = None,
    settings: Mapping[str, Any] | None = None,
) -> list[Cut]:
    """Time one call of a separator at the LP relaxation's point, and return the cuts that it found.

    ``benchmark`` is pytest-benchmark's fixture, and ``separator`` is as for a solve.
    The time covers taking every cut that it yields, and leaves out building the model, solving the
    LP and compiling. ``extra_info`` gets the number of ``cuts`` and of ``violated`` ones, and the
    ``lp_bound``.

    >>> import bandc
    >>> tiny = bandc.instance("clsp", demand=[[3, 4, 2]], holding_cost=1, setup_cost=9)
    >>> len(benchmark_separator(lambda call: call(), tiny, "ls")) > 0
    True
    """
    bench = Bench(subject, separator, formulation, settings)
    matrix, scaling = bench.search.matrix, bench.search.scaling
    at = bench.solved(matrix.cost, matrix.lower, matrix.upper)
    if at is None:
        raise InputError("the LP relaxation has no optimal point to separate")
    x = at.solution.x
    with compiled_only():
        cuts = list(bench.separate(x, at))
    getattr(benchmark, "extra_info", {}).update(
        cuts=len(cuts),
        violated=sum(cut.violation(x * scaling.unit) > 0 for cut in cuts),
        lp_bound=scaling.objective(at.solution.bound),
    )
    benchmark(lambda: bench.separate(x, at))
    return cuts
