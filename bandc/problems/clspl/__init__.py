"""Capacitated lot sizing with linked lots: the setup is carried over between periods."""

from bandc.modelling.problem import Formulation, Problem, Stage
from bandc.problems.linked import checker, formulation, heuristics
from bandc.problems.linked.bound import FIRST_BOUND
from bandc.problems.linked.generator import kaczmarczyk
from bandc.problems.linked.instance import ClsplInstance, load
from bandc.problems.linked.printed import PRINTED
from bandc.structure.general import MIR_IN_THE_TREE

STANDARD = Formulation(
    formulation.build,
    formulation.decode,
    formulation.encode,
    {"mir": MIR_IN_THE_TREE},
    heuristic=heuristics.from_relaxation,
    defaults=("ls", "wagner-whitin", "gomory", "mir", "cover"),
)
PROBLEM = Problem(
    instance=ClsplInstance,
    check=checker.check,
    formulations={"standard": STANDARD, "printed": PRINTED},
    stages=[Stage("first plans", heuristics.start, heuristic=True), FIRST_BOUND],
    load=load,
    elastic="standard",
    methods={"annealing": heuristics.annealing},
    generators={"kaczmarczyk": kaczmarczyk},
)
