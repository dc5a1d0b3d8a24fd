"""The registration that both problems share."""

from dataclasses import replace

from bandc.modelling.problem import Formulation, Problem, Stage
from bandc.problems.linked import checker, formulation, heuristics
from bandc.problems.linked.bound import FIRST_BOUND
from bandc.problems.linked.generator import kaczmarczyk
from bandc.problems.linked.instance import LinkedInstance, PlspInstance, load, too_many_setups
from bandc.problems.linked.printed import PRINTED
from bandc.structure.general import MIR_IN_THE_TREE

_DEFAULTS = ("ls", "wagner-whitin", "gomory", "mir")
STANDARD = Formulation(
    formulation.build,
    formulation.decode,
    formulation.encode,
    {"mir": MIR_IN_THE_TREE},
    heuristic=heuristics.from_relaxation,
    defaults=_DEFAULTS,
)
_WITH_COVERS = replace(STANDARD, defaults=(*_DEFAULTS, "cover"))


def linked_problem(instance: type[LinkedInstance], engine: str) -> Problem:
    """Return ``clspl`` or ``plsp``."""
    standard = STANDARD if instance is PlspInstance else _WITH_COVERS
    return Problem(
        instance=instance,
        check=checker.check,
        formulations={"standard": standard, "printed": PRINTED},
        stages=[Stage("first plans", heuristics.start, heuristic=True), FIRST_BOUND],
        engine=engine,
        load=load,
        elastic="standard",
        methods={"annealing": heuristics.annealing},
        generators={"kaczmarczyk": kaczmarczyk},
        cause=_cause,
    )


def _cause(instance: LinkedInstance, feasible: object) -> tuple[str, str] | None:
    clause = too_many_setups(instance)
    return None if clause is None else ("setups", clause)
