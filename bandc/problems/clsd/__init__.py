"""Capacitated lot sizing with sequence-dependent setups and carry-over."""

from bandc.modelling.problem import Problem, Stage
from bandc.problems.clsd import checker, instance
from bandc.problems.clsd.annealing import annealing, start
from bandc.problems.clsd.bound import FIRST_BOUND
from bandc.problems.clsd.five_step import five_step
from bandc.problems.clsd.generator import almada_lobo
from bandc.problems.clsd.printed import PRINTED
from bandc.problems.clsd.problem import both_formulations

PROBLEM = Problem(
    instance=instance.ClsdInstance,
    check=checker.check,
    formulations=both_formulations(parallel=False) | PRINTED,
    stages=[Stage("first plans", start, heuristic=True), FIRST_BOUND],
    engine="tree",
    load=instance.load,
    elastic="cutset",
    methods={"five-step": five_step, "annealing": annealing},
    generators={"almada-lobo": almada_lobo},
    cause=instance.cause,
    warnings=instance.warnings,
)
