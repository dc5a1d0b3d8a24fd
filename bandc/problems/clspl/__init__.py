"""Capacitated lot sizing with linked lots: the setup is carried over between periods."""

from bandc.problems.linked.instance import ClsplInstance
from bandc.problems.linked.problem import linked_problem

PROBLEM = linked_problem(ClsplInstance, engine="tree")
