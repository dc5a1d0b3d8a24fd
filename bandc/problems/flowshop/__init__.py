"""Lot sizing on a two-machine no-wait flow shop with family setups."""

from bandc.modelling.problem import Problem, Stage
from bandc.problems.flowshop import checker, integrated
from bandc.problems.flowshop.bound import FIRST_BOUND
from bandc.problems.flowshop.generator import furtado
from bandc.problems.flowshop.hierarchical import hierarchical
from bandc.problems.flowshop.instance import FlowshopInstance

PROBLEM = Problem(
    instance=FlowshopInstance,
    check=checker.check,
    formulations={"integrated": integrated.INTEGRATED},
    stages=[Stage("first plans", integrated.start, heuristic=True), FIRST_BOUND],
    methods={"hierarchical": hierarchical},
    generators={"furtado": furtado},
)
