"""Lot sizing on a two-machine no-wait flow shop with family setups."""

from bandc.modelling.problem import Problem
from bandc.problems.flowshop import checker, integrated
from bandc.problems.flowshop.bound import FIRST_BOUND
from bandc.problems.flowshop.generator import furtado
from bandc.problems.flowshop.hierarchical import hierarchical
from bandc.problems.flowshop.instance import FlowshopInstance

PROBLEM = Problem(
    instance=FlowshopInstance,
    check=checker.check,
    formulations={"integrated": integrated.INTEGRATED},
    start=integrated.start,
    engine="tree",
    load=lambda instance: None,
    elastic=None,
    methods={"hierarchical": hierarchical},
    first_bound=FIRST_BOUND,
    generators={"furtado": furtado},
)
