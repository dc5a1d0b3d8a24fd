"""The registration that both problems share."""

from bandc.problems.linked import checker, cuts, formulation, heuristics
from bandc.problems.linked.generator import kaczmarczyk
from bandc.problems.linked.instance import LinkedInstance, load
from bandc.problems.problem import Formulation, Problem


def linked_problem(instance: type[LinkedInstance], engine: str) -> Problem:
    """Return ``clspl`` or ``plsp``."""
    standard = Formulation(
        formulation.build,
        formulation.decode,
        formulation.encode,
        cuts.FAMILIES,
        heuristic=heuristics.from_relaxation,
    )
    return Problem(
        instance=instance,
        check=checker.check,
        formulations={"standard": standard},
        start=heuristics.start,
        engine=engine,
        load=load,
        elastic="standard",
        methods={"annealing": heuristics.annealing},
        generators={"kaczmarczyk": kaczmarczyk},
    )
