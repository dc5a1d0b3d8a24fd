"""bandc, HiGHS and SCIP on models that say nothing of their structure. The same command resumes.

The textbook models are those of pp08a, set1ch and a dozen Trigeiro files, spread over the sets F, G
and X. These twelve were chosen before any run, and were not used for tuning.
"""

import argparse
import itertools
import math
import multiprocessing
import os
import sys
import time
from concurrent.futures import ProcessPoolExecutor
from contextlib import ExitStack
from dataclasses import asdict
from pathlib import Path
from typing import Any

import mip
import numpy as np
import pandas as pd

import bandc
from experiments.compare import peers
from experiments.compare.peers import Answer
from experiments.compare.report import disagreements
from experiments.data import data_folder
from experiments.store import Store
from experiments.tables import markdown, shifted_mean
from separators._compiler.jit import compiled_only

_TRIGEIRO = (
    *("F1.DAT", "F30.DAT", "G1.DAT", "G50.DAT", "G62.DAT", "X11118A", "X11217A", "X11229A"),
    *("X11428A", "X12127A", "X12219A", "X12418A"),
)
TEXTBOOK = (
    "lotsizelib/pp08a.json",
    "lotsizelib/set1ch.json",
    *(f"trigeiro/{n}" for n in _TRIGEIRO),
)
MIPLIB = tuple(f"miplib/{name}.mps.gz" for name in ("bg512142", "dg012142", "lotsize", "set3-09"))
SOLVERS = ("bandc", "HiGHS", "SCIP")
_WARM_UP_NODES = 50

Answers = dict[tuple[str, str], Answer]
"""By model and solver."""


def textbook(instance: Any) -> mip.Model:
    """Return the standard model of a ``clsp`` instance, shuffled and without names.

    A lot's big M is the least of the demand that it can serve, the capacity and the largest lot.
    """
    demand, owes = instance.net_demand, instance.backlog_cost is not None
    items, periods = demand.shape
    columns: dict[tuple, tuple[float, str]] = {}
    rows: list[tuple[dict[tuple, float], str, float]] = []
    for i, t in np.ndindex(items, periods):
        columns["lot", i, t] = (instance.unit_cost[i, t], mip.CONTINUOUS)
        columns["stock", i, t] = (instance.holding_cost[i, t], mip.CONTINUOUS)
        columns["setup", i, t] = (instance.setup_cost[i, t], mip.BINARY)
        if owes and (t < periods - 1 or instance.final_backlog):
            columns["backlog", i, t] = (instance.backlog_cost[i, t], mip.CONTINUOUS)
        balance = {("stock", i, t - 1): 1.0, ("lot", i, t): 1.0, ("stock", i, t): -1.0}
        balance |= {("backlog", i, t - 1): -1.0, ("backlog", i, t): 1.0}
        rows.append((balance, mip.EQUAL, demand[i, t]))
        largest = demand[i, 0 if owes else t :].sum()
        if instance.overtime_cost is None:
            room = instance.capacity[t] - instance.setup_time[i]
            largest = min(largest, room / instance.unit_time[i])
        if instance.max_lot is not None:
            largest = min(largest, instance.max_lot[i, t])
        rows.append(({("lot", i, t): 1.0, ("setup", i, t): -largest}, mip.LESS_OR_EQUAL, 0.0))
    for t in range(periods):
        if instance.overtime_cost is not None:
            columns["overtime", t] = (instance.overtime_cost[t], mip.CONTINUOUS)
        load: dict[tuple, float] = {("overtime", t): -1.0}
        load |= {("lot", i, t): instance.unit_time[i] for i in range(items)}
        load |= {("setup", i, t): instance.setup_time[i] for i in range(items)}
        rows.append((load, mip.LESS_OR_EQUAL, instance.capacity[t]))
    random, model, keys = np.random.default_rng(0), mip.Model(solver_name=mip.CBC), list(columns)
    variables = {
        keys[j]: model.add_var(obj=float(columns[keys[j]][0]), var_type=columns[keys[j]][1])
        for j in random.permutation(len(keys))
    }
    for k in random.permutation(len(rows)):
        terms, sense, rhs = rows[k]
        present = {variables[key]: float(a) for key, a in terms.items() if a and key in variables}
        model.add_constr(mip.LinExpr(const=-float(rhs), sense=sense, expr=present))
    return model


def load(name: str) -> mip.Model:
    path = data_folder() / name
    return bandc.read_model(path) if name.endswith(".mps.gz") else textbook(bandc.read(path))


def _prepare(solver: str) -> None:
    """Each solver has a process of its own."""
    os.dup2(os.open(os.devnull, os.O_WRONLY), 1)
    if solver == "bandc":
        instance = bandc.read(data_folder() / "trigeiro/G30.DAT")
        with compiled_only():
            for each in (instance, instance.replace(backlog_cost=5)):
                bandc.branch_and_cut(textbook(each), node_limit=_WARM_UP_NODES)


def _solve(name: str, solver: str, limit: float) -> Answer:
    """Reading the model and loading code are not timed."""
    model = load(name)
    if solver != "bandc":
        return (peers.highs if solver == "HiGHS" else peers.scip)(model, limit)
    with compiled_only():
        started = time.perf_counter()
        result = bandc.branch_and_cut(model, time_limit=limit, gap=peers.GAP)
    seconds = time.perf_counter() - started - result.load_seconds
    return Answer(result.status == "optimal", seconds, result.objective, result.bound)


def _answers(arguments: argparse.Namespace) -> Answers:
    """Return the stored answers and the new ones. One without a proof counts at its limit."""
    store, end, answers = Store(arguments.out), time.monotonic() + arguments.pause, {}
    context = multiprocessing.get_context("spawn")
    with ExitStack() as stack:
        pools = {
            solver: stack.enter_context(ProcessPoolExecutor(1, context, _prepare, (solver,)))
            for solver in SOLVERS
        }

        def solve(name: str, solver: str, limit: float) -> dict[str, Any]:
            answer = pools[solver].submit(_solve, name, solver, limit).result()
            print(name, solver, _cell(answer), file=sys.stderr)
            seconds = min(answer.seconds, limit) if answer.proven else limit
            return asdict(answer) | {"seconds": seconds}

        for name, solver in itertools.product(TEXTBOOK + MIPLIB, SOLVERS):
            limit = arguments.limit if name in TEXTBOOK else arguments.file_limit
            key = f"{name} {solver} {limit:g}"
            if key not in store and time.monotonic() + limit <= end:
                store.add(key, solve, name, solver, limit)
            if key in store:
                answers[name, solver] = Answer(**store[key])
    return answers


def _cell(answer: Answer) -> str:
    if answer.proven:
        return f"{answer.seconds:.2f} s"
    if answer.objective is None:
        return "no solution"
    return "no bound" if answer.gap is None else f"gap {100 * answer.gap:.2f} %"


def report(runs: Answers) -> str:
    """The two tables, for the models that all solvers have run on."""
    done = [name for name in TEXTBOOK + MIPLIB if all((name, s) in runs for s in SOLVERS)]
    cells = {name: [Path(name).name.split(".")[0]] for name in done}
    books, files = ([name for name in done if name in group] for group in (TEXTBOOK, MIPLIB))
    parts = []
    if books:
        seconds = np.array([[runs[name, s].seconds for s in SOLVERS] for name in books])
        means = [shifted_mean(column) for column in seconds.T]
        lines = [cells[name] + [_cell(runs[name, s]) for s in SOLVERS] for name in books]
        lines.append(["Mean", *(f"{mean:.2f} s" for mean in means)])
        parts += [
            markdown(["Model", *SOLVERS], lines),
            f"The better peer's mean over ours: {min(means[1:]) / means[0]:.1f}. With the better "
            f"peer of each model: {shifted_mean(seconds[:, 1:].min(axis=1)) / means[0]:.1f}.",
        ]
    for name in files:
        for run in (runs[name, solver] for solver in SOLVERS):
            values = (run.bound, run.objective)
            ends = " to ".join("none" if each is None else f"{each:,.0f}" for each in values)
            cells[name].append(f"{_cell(run)} ({ends})")
    parts += [markdown(["File", *SOLVERS], [cells[name] for name in files])] if files else []
    return "\n\n".join(parts)


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--limit", type=float, default=20, help="seconds for a textbook model")
    parser.add_argument("--file-limit", type=float, default=60, help="seconds for a MIPLIB file")
    parser.add_argument("--pause", type=float, default=math.inf, help="seconds until it pauses")
    parser.add_argument("--out", type=Path, default=Path("out/bare_models.jsonl"))
    arguments = parser.parse_args()
    answers = _answers(arguments)
    runs = [{"instance": name, "arm": solver} | asdict(a) for (name, solver), a in answers.items()]
    wrong = disagreements(pd.DataFrame(runs)) if runs else []
    print(report(answers), *wrong, sep="\n")
    return 1 if wrong else 0


if __name__ == "__main__":
    sys.exit(main())
