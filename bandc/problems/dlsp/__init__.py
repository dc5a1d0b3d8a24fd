"""Discrete lot sizing and scheduling with sequence-dependent changeover costs and times."""

from bandc.modelling.problem import Problem, Stage
from bandc.problems.dlsp import annealing
from bandc.problems.dlsp.bound import FIRST_BOUND
from bandc.problems.dlsp.checker import check
from bandc.problems.dlsp.flow import FLOW
from bandc.problems.dlsp.generator import gicquel
from bandc.problems.dlsp.instance import DLSP
from bandc.problems.dlsp.normal import load
from bandc.problems.dlsp.printed import PRINTED
from bandc.problems.dlsp.start import start
from bandc.problems.dlsp.units import UNITS
from bandc.problems.dlsp.weak import WEAK

PROBLEM = Problem(
    instance=DLSP,
    check=check,
    formulations={"flow": FLOW, "weak": WEAK, "printed": PRINTED},
    stages=[Stage("first plans", start, heuristic=True), FIRST_BOUND, UNITS],
    load=load,
    elastic="flow",
    methods={"annealing": annealing.method},
    generators={"gicquel": gicquel},
)
