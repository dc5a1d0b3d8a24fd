"""The seeds and the solves that the papers share."""

from typing import Any

import mip

from bandc.errors import InputError
from experiments.compare import peers
from experiments.data import FIRST_SEED


def seeds(count: int) -> range:
    return range(FIRST_SEED, FIRST_SEED + count)


def proven(result: Any) -> float:
    """Return the cost of a solve that must have ended."""
    if result.status != "optimal":
        raise InputError(
            f"{result.name}: no optimum was proven ({result.stopped or result.status})"
        )
    return float(result.objective)


def solve_with_highs(model: mip.Model, limit: float) -> dict[str, Any]:
    """Return ``proven``, ``cost`` (None without a solution), ``bound``, ``nodes``, ``seconds``.

    HiGHS takes the place of the papers' CPLEX. It gets the bare model and no starting plan. Its
    limit is in seconds of processor time, so that a busy machine does not shorten it.
    """
    answer = peers.highs(model, limit)
    return {
        "proven": answer.proven,
        "cost": answer.objective,
        "bound": max(answer.bound or 0.0, 0.0),
        "nodes": answer.nodes,
        "seconds": answer.seconds,
    }
