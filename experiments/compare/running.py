"""One solver on one instance, in a process of its own."""

import multiprocessing
import os
import resource
import time
from contextlib import suppress
from dataclasses import replace
from multiprocessing.connection import Connection
from typing import Any

from experiments.compare import peers
from experiments.compare.peers import Answer

_MIP_PEERS = {"CBC": peers.cbc, "HiGHS": peers.highs, "SCIP": peers.scip}
_COMPLETE = {"clsd": "mtz", "dlsp": "flow"}
"""The formulations that need no lazy constraint and no search of ours."""
_MEMORY = 8 * 2**30
_GRACE = 15.0


def arms(instance: Any) -> list[tuple[str, str]]:
    """Return each solver with the model that it gets."""
    pigment = instance.problem == "dlsp" and instance.idle == "keeps-setup"
    others = [(solver, model) for model in ("plain", "same cuts") for solver in _MIP_PEERS]
    return [("bandc", "default"), *others, *[("CP-SAT", "plain")] * pigment]


def run(instance: Any, solver: str, model: str, limit: float) -> Answer:
    """Return the answer. A crash or hang counts as no proof within the limit."""
    context = multiprocessing.get_context("spawn")
    ours, theirs = context.Pipe(duplex=False)
    data: Any = instance.to_dict()
    if solver == "CP-SAT":
        data = (instance.demand, instance.holding_cost[:, 0], instance.changeover_cost)
    process = context.Process(target=_child, args=(theirs, data, solver, model, limit))
    process.start()
    theirs.close()
    try:
        ours.recv()
        answer: Answer = ours.recv() if ours.poll(limit + _GRACE) else Answer(False, limit)
    except EOFError:
        answer = Answer(False, limit)
    process.kill()
    process.join()
    solved = answer.proven and answer.seconds <= limit
    return answer if solved else replace(answer, proven=False, seconds=limit)


def _child(pipe: Connection, data: Any, solver: str, model: str, limit: float) -> None:
    """Sends None when loading and compiling are over, and then the answer."""
    os.dup2(os.open(os.devnull, os.O_WRONLY), 1)
    hard = resource.getrlimit(resource.RLIMIT_AS)[1]
    resource.setrlimit(resource.RLIMIT_AS, (min(_MEMORY, hard) if hard > 0 else _MEMORY, hard))
    if solver == "CP-SAT":
        pipe.send(None)
        pipe.send(peers.cp_sat(data[0], data[1], data[2], limit))
        return
    import bandc
    from bandc.problems.registry import from_dict
    from bandc.solving.api import root_model
    from experiments.compare.printed import printed_model

    instance = from_dict(data)
    if solver == "bandc":
        _warm_up(instance)
        pipe.send(None)
        result = bandc.solve(instance, time_limit=limit, gap=peers.GAP)
        pipe.send(
            Answer(result.status == "optimal", result.seconds, result.objective, result.bound)
        )
    elif model == "plain":
        pipe.send(None)
        pipe.send(_MIP_PEERS[solver](printed_model(instance), limit))
    else:
        formulation = _COMPLETE.get(instance.problem)
        root_model(instance, formulation=formulation)
        pipe.send(None)
        started = time.perf_counter()
        with_cuts = root_model(instance, formulation=formulation)
        cutting = time.perf_counter() - started
        answer = _MIP_PEERS[solver](with_cuts, max(limit - cutting, 0.01))
        pipe.send(replace(answer, seconds=answer.seconds + cutting))


def _warm_up(instance: Any) -> None:
    """Compile and load what the timed solve needs, by a solve that ends after a few nodes."""
    import bandc
    from bandc.engine.clock import Stop

    def enough(progress: Any) -> None:
        if progress.nodes > 20:
            raise Stop

    with suppress(Stop):
        bandc.solve(instance, on_progress=enough, time_limit=120)
