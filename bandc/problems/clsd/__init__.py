"""Capacitated lot sizing with sequence-dependent setups and carry-over."""

from bandc.engine.family import Family
from bandc.modelling.problem import Formulation, Problem, Stage
from bandc.problems.clsd import checker, cuts, formulations, instance
from bandc.problems.clsd.annealing import again, annealing, start
from bandc.problems.clsd.bound import FIRST_BOUND
from bandc.problems.clsd.five_step import five_step
from bandc.problems.clsd.generator import almada_lobo
from bandc.problems.clsd.printed import PRINTED


def both_formulations(**further: Family) -> dict[str, Formulation]:
    """Return ``cutset``, the default, and ``mtz``, with ``further`` families of cuts."""
    builds = {"cutset": formulations.build_cutset, "mtz": formulations.build_mtz}
    return {
        name: Formulation(
            build,
            formulations.decode,
            formulations.encode,
            cuts.families(subtours_required=name == "cutset") | further,
            heuristic=again,
            defaults=("ls", "wagner-whitin", "subtour", "cross-period", "period-load", "zero-half"),
        )
        for name, build in builds.items()
    }


PROBLEM = Problem(
    instance=instance.ClsdInstance,
    check=checker.check,
    formulations=both_formulations(wt=cuts.WT) | PRINTED,
    stages=[Stage("first plans", start, heuristic=True), FIRST_BOUND],
    load=instance.load,
    elastic="cutset",
    methods={"five-step": five_step, "annealing": annealing},
    generators={"almada-lobo": almada_lobo},
    cause=instance.cause,
    warnings=instance.warnings,
)
