"""Classic capacitated lot sizing: a setup in every period that makes an item."""

from dataclasses import replace

from bandc.modelling.problem import Formulation, Problem, Stage
from bandc.problems.clsp import checker, formulations, heuristics, instance
from bandc.problems.clsp.bound import FIRST_BOUND
from bandc.problems.clsp.dynamic_program import wagner_whitin
from bandc.problems.clsp.generator import trigeiro
from bandc.problems.clsp.printed import PRINTED
from bandc.structure import STOCK_FAMILIES
from bandc.structure.general import MIR_IN_THE_TREE

_COVER = replace(
    STOCK_FAMILIES["cover"],
    refusal=lambda each: "the instance has no capacity to cover" if each.capacity is None else None,
)
PROBLEM = Problem(
    instance=instance.ClspInstance,
    check=checker.check,
    formulations={
        name: Formulation(
            build,
            formulations.decode,
            formulations.encode,
            {"mir": MIR_IN_THE_TREE, "cover": _COVER},
            heuristic=heuristics.from_relaxation,
            defaults=("ls", "wagner-whitin", "gomory", "mir", "cover"),
        )
        for name, build in (
            ("standard", formulations.build_standard),
            ("facility-location", formulations.build_facility_location),
        )
    }
    | {"printed": PRINTED},
    stages=[Stage("first plans", heuristics.start, heuristic=True), FIRST_BOUND],
    load=instance.load,
    elastic="standard",
    methods={"wagner-whitin": wagner_whitin, "annealing": heuristics.annealing},
    generators={"trigeiro": trigeiro},
    cause=instance.cause,
    warnings=instance.warnings,
)
