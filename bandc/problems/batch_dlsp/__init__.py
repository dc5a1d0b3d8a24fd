"""Discrete lot sizing in which units can be used only once their batch is complete."""

from bandc.modelling.problem import Problem, Stage
from bandc.problems.batch_dlsp import annealing, checker, instance
from bandc.problems.batch_dlsp.batch_columns import BATCHES
from bandc.problems.batch_dlsp.bound import FIRST_BOUND
from bandc.problems.batch_dlsp.generator import brueggemann_jahnke
from bandc.problems.batch_dlsp.setup_periods import SETUP_PERIODS

PROBLEM = Problem(
    instance=instance.BatchInstance,
    check=checker.check,
    formulations={"batches": BATCHES, "setup-periods": SETUP_PERIODS},
    stages=[Stage("first plans", annealing.start, heuristic=True), FIRST_BOUND],
    load=instance.load,
    elastic="batches",
    methods={"annealing": annealing.annealing},
    generators={"brueggemann-jahnke": brueggemann_jahnke},
)
