"""Multi-level capacitated lot sizing: items that are made of each other, on several resources."""

from bandc.modelling.problem import Formulation, Problem, Stage
from bandc.problems.mlclsp import checker, formulations, heuristics, infeasibility, instance
from bandc.problems.mlclsp.generator import tempelmeier_derstroff

PROBLEM = Problem(
    instance=instance.MlclspInstance,
    check=checker.check,
    formulations={
        "standard": Formulation(
            formulations.build,
            formulations.decode,
            formulations.encode,
            heuristic=heuristics.from_relaxation,
            defaults=("ls", "wagner-whitin", "cover", "mir", "gomory"),
        )
    },
    stages=[Stage("first plans", heuristics.start, heuristic=True)],
    load=infeasibility.load,
    cause=infeasibility.cause,
    methods={"annealing": heuristics.annealing},
    elastic="standard",
    generators={"tempelmeier-derstroff": tempelmeier_derstroff},
    warnings=instance.warnings,
)
