"""Classic capacitated lot sizing: a setup in every period that makes an item."""

from bandc.problems.clsp import cuts, formulations, heuristics, instance, plan
from bandc.problems.clsp.dynamic_program import wagner_whitin
from bandc.problems.clsp.generator import trigeiro
from bandc.problems.problem import Formulation, Problem

PROBLEM = Problem(
    instance=instance.ClspInstance,
    check=plan.check,
    formulations={
        name: Formulation(
            build,
            formulations.decode,
            formulations.encode,
            cuts.FAMILIES,
            heuristic=heuristics.from_relaxation,
        )
        for name, build in (
            ("standard", formulations.build_standard),
            ("facility-location", formulations.build_facility_location),
        )
    },
    start=heuristics.start,
    engine="tree",
    load=instance.load,
    elastic="standard",
    methods={"wagner-whitin": wagner_whitin, "annealing": heuristics.annealing},
    generators={"trigeiro": trigeiro},
    warnings=instance.warnings,
)
