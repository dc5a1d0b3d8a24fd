"""Proportional lot sizing and scheduling: at most one setup in each micro-period."""

from dataclasses import replace

from bandc.problems import clspl
from bandc.problems.linked.instance import PlspInstance, too_many_setups
from bandc.problems.plsp.sequences import SEQUENCES, STANDARD

PROBLEM = replace(
    clspl.PROBLEM,
    instance=PlspInstance,
    formulations={**clspl.PROBLEM.formulations, "standard": STANDARD},
    stages=[*clspl.PROBLEM.stages, SEQUENCES],
    cause=lambda instance, feasible: too_many_setups(instance),
)
