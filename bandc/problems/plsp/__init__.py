"""Proportional lot sizing and scheduling: at most one setup in each micro-period."""

from dataclasses import replace

from bandc.problems.linked.instance import PlspInstance
from bandc.problems.linked.problem import linked_problem
from bandc.problems.plsp.sequences import SEQUENCES

_LINKED = linked_problem(PlspInstance, engine="tree")
PROBLEM = replace(_LINKED, stages=[*_LINKED.stages, SEQUENCES])
