"""A process that solves instances with one solver: a JSON request in, a JSON answer out, by line.

This file is run by its path, and as ``bandc`` it uses nothing else of this folder, so that it can
serve any checkout that leads ``PYTHONPATH``. Solvers are imported only when asked for, because
several of them ship their own copy of HiGHS or CBC.
"""

import importlib
import json
import os
import resource
import signal
import sys
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, nullcontext, suppress
from dataclasses import asdict
from pathlib import Path
from typing import Any

_MEMORY = 8 * 2**30
_WARM_UP_NODES = 20
_WARM_UP_SECONDS = 120
_LOADING_SHARE = 0.01
"""A solve is repeated if it spends more of its time than this on compiling or loading kernels."""
_ATTEMPTS = 5
_COMPLETE = {"clsd": "mtz", "clsd-parallel": "mtz", "dlsp": "flow"}
"""The formulations that need no lazy constraint and no search of ours."""

Message = dict[str, Any]
Starting = Callable[[], None]
"""Tells the caller that a clock is about to start, so that it can tell a hang from a warm-up."""
_warm: set[str] = set()


def _bandc(request: Message, starting: Starting) -> Message:
    """Take the CPU time of ``solve`` from outside, which is the same for every checkout."""
    from numba.core import event

    import bandc

    with _compiled_only():
        if request["instance"]["problem"] not in _warm:
            _warm_up(bandc.instance(**request["instance"]))
        for _ in range(_ATTEMPTS):
            instance, loading = bandc.instance(**request["instance"]), [0.0]
            _wait_for_compilers()
            starting()
            with (
                event.install_timer("numba:compiler_lock", loading.append),
                event.install_recorder("numba:compile") as compilations,
                _cpu_limit(request["limit"]),
            ):
                began, clock = time.process_time(), time.perf_counter()
                result = bandc.solve(instance, gap=request["gap"])
                seconds, clock = time.process_time() - began, time.perf_counter() - clock
            if not compilations.buffer and sum(loading) <= _LOADING_SHARE * clock:
                return {
                    "proven": result.status == "optimal",
                    "seconds": seconds,
                    "objective": result.objective,
                    "bound": result.bound,
                    "infeasible": result.status == "infeasible",
                }
    raise RuntimeError(f"each of {_ATTEMPTS} solves had to load or compile code")


def _compiled_only() -> Any:
    """Look in the checkout's own folder: an editable install would lend a module that it lacks."""
    import separators

    folder = Path(separators.__file__).parent
    name = "jit" if (folder / "jit.py").exists() else "_compiler.jit"
    return getattr(importlib.import_module(f"separators.{name}"), "compiled_only", nullcontext)()


@contextmanager
def _cpu_limit(seconds: float) -> Iterator[None]:
    """End a solve as Ctrl-C would, since bandc's own time limit goes by the clock."""
    end = time.process_time() + seconds

    def ring(*_: object) -> None:
        if (left := end - time.process_time()) > 0:  # The timer counts in ticks, and may be early.
            signal.setitimer(signal.ITIMER_PROF, left)
        else:
            signal.raise_signal(signal.SIGINT)

    signal.signal(signal.SIGPROF, ring)
    signal.setitimer(signal.ITIMER_PROF, seconds)
    try:
        yield
    finally:
        signal.setitimer(signal.ITIMER_PROF, 0)


class _Warm(Exception):
    """Ends a warm-up."""


def _warm_up(instance: Any) -> None:
    """Compile and load most of what a problem needs, by a solve that ends after a few nodes."""
    import bandc

    def enough(progress: Any) -> None:
        if progress.nodes > _WARM_UP_NODES:
            raise _Warm

    with suppress(_Warm), _cpu_limit(_WARM_UP_SECONDS):
        bandc.solve(instance, on_progress=enough)
    _warm.add(instance.problem)


def _wait_for_compilers() -> None:
    """bandc may compile in child processes, and go on without their code meanwhile."""
    with suppress(ChildProcessError):
        while True:
            os.wait()


def _mip_peer(request: Message, starting: Starting) -> Message:
    import bandc
    from bandc.solving.roots import root_model
    from experiments.compare import peers
    from experiments.compare.printed import printed_model

    solve = {"CBC": peers.cbc, "HiGHS": peers.highs, "SCIP": peers.scip}[request["solver"]]
    instance = bandc.instance(**request["instance"])
    if request["model"] == "plain":
        starting()
        return asdict(solve(printed_model(instance), request["limit"]))
    formulation = _COMPLETE.get(instance.problem)
    root_model(instance, formulation=formulation)
    starting()
    began = time.process_time()
    with_cuts = root_model(instance, formulation=formulation)
    cutting = time.process_time() - began
    answer = solve(with_cuts, max(request["limit"] - cutting, 0.01))
    return asdict(answer) | {"seconds": answer.seconds + cutting}


def _cp_sat(request: Message, starting: Starting) -> Message:
    import numpy as np

    from experiments.compare import peers

    demand, holding_cost, changeover_cost = map(np.array, request["instance"])
    starting()
    return asdict(peers.cp_sat(demand, holding_cost, changeover_cost, request["limit"]))


def _serve() -> None:
    signal.signal(signal.SIGINT, signal.default_int_handler)  # A background job ignores it.
    hard = resource.getrlimit(resource.RLIMIT_AS)[1]
    resource.setrlimit(resource.RLIMIT_AS, (min(_MEMORY, hard) if hard > 0 else _MEMORY, hard))
    with os.fdopen(os.dup(1), "w", buffering=1) as answers:
        os.dup2(os.open(os.devnull, os.O_WRONLY), 1)  # Solvers print banners.
        for line in sys.stdin:
            request = json.loads(line)
            solvers = {"bandc": _bandc, "baseline": _bandc, "CP-SAT": _cp_sat}
            solve = solvers.get(request["solver"], _mip_peer)
            answer = solve(request, lambda: print("null", file=answers))
            print(json.dumps(answer), file=answers)


if __name__ == "__main__":
    _serve()
