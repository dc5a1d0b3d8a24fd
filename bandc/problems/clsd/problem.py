"""What ``clsd`` and ``clsd-parallel`` have in common."""

from bandc.modelling.problem import Formulation
from bandc.problems.clsd import cuts, formulations
from bandc.problems.clsd.annealing import again


def both_formulations(*, parallel: bool) -> dict[str, Formulation]:
    """Return ``cutset``, the default, and ``mtz``."""
    builds = {"cutset": formulations.build_cutset, "mtz": formulations.build_mtz}
    return {
        name: Formulation(
            build,
            formulations.decode,
            formulations.encode,
            cuts.families(subtours_required=name == "cutset", parallel=parallel),
            heuristic=again,
            defaults=("ls", "wagner-whitin", "subtour"),
        )
        for name, build in builds.items()
    }
