"""Capacitated lot sizing with sequence-dependent setups and carry-over."""

from bandc.problems.clsd import cuts, formulations, instance, plan
from bandc.problems.clsd.annealing import annealing, start
from bandc.problems.clsd.five_step import five_step
from bandc.problems.clsd.generator import almada_lobo
from bandc.problems.problem import Formulation, Problem

PROBLEM = Problem(
    instance=instance.ClsdInstance,
    check=plan.check,
    formulations={
        name: Formulation(
            build,
            formulations.decode,
            formulations.encode,
            cuts.families(subtours_required=name == "cutset"),
        )
        for name, build in (("cutset", formulations.build_cutset), ("mtz", formulations.build_mtz))
    },
    start=start,
    engine="tree",
    load=instance.load,
    elastic="cutset",
    methods={"five-step": five_step, "annealing": annealing},
    generators={"almada-lobo": almada_lobo},
    warnings=instance.warnings,
)
