"""Proportional lot sizing and scheduling: at most one setup in each micro-period."""

from bandc.problems.linked.instance import PlspInstance
from bandc.problems.linked.problem import linked_problem

PROBLEM = linked_problem(PlspInstance, engine="tree")
