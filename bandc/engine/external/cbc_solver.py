"""A task on CBC, through python-mip. This runs in the child process."""

import math
import os
import tempfile
from collections.abc import Callable, Iterator
from typing import IO, Any

import mip
import numpy as np
from mip.cbc import cbc_set_parameter

from bandc.engine.cbc_library import cbclib, ffi
from bandc.engine.external.child import Reporter
from bandc.engine.external.messages import IMPROVEMENT, Ask, End, Incumbent, Point, Task
from bandc.engine.matrix import Matrix, Rows
from separators import tolerances

# In libCbc's C interface, but not declared by python-mip.
ffi.cdef("""
    typedef struct {
        int struct_size, kind;
        double seconds, primal, dual, gap;
        int nodes, has_incumbent, has_bound;
        const char *source;
    } Cbc_ProgressInfo;
    typedef int (*cbc_progress_info_callback)(Cbc_Model *, const Cbc_ProgressInfo *, void *);
    void Cbc_setProgressCallback(Cbc_Model *, cbc_progress_info_callback, void *);
    int Cbc_getNodeCount(Cbc_Model *);
""")

_EXHAUSTED = (mip.OptimizationStatus.OPTIMAL, mip.OptimizationStatus.INFEASIBLE)
_STOPPED = (mip.OptimizationStatus.FEASIBLE, mip.OptimizationStatus.NO_SOLUTION_FOUND)
_ROOT_PASSES = 5
"""The root loop has run already; CBC's own 100 passes would take most of the time."""
_NO_DUAL_FIXING = 1 << 30
"""Stops ``CbcModel::resolve`` from fixing columns as if no row could be added later."""


def solve(task: Task, ask: Ask) -> End:
    """Search on a fresh model: python-mip would register its callbacks twice on a used one."""
    model, reporter = _built(task.matrix), Reporter(ask)
    _configure(model, task)
    columns = model.num_cols
    if task.cuts and task.matrix.cost[~task.matrix.integer].any():
        # CBC would deduce from the rows that it knows that the objective moves in whole steps.
        # A later cut can make that false; a column with an irrational cost stops the deduction.
        model.add_var(f"x{columns}", 0, 1, math.pi)
    generator = _Generator(reporter, columns, model.num_cols)
    model.cuts_generator = generator if task.cuts else None
    model.lazy_constrs_generator = generator if task.lazy else None
    handle, callbacks = model.solver._model, _callbacks(reporter, columns)
    cbclib.Cbc_setProgressCallback(handle, callbacks[0], ffi.NULL)
    cbclib.Cbc_addIncCallback(handle, callbacks[1], ffi.NULL)
    with tempfile.TemporaryFile("w+") as file:
        _prioritise(model, task, file)
        status = model.optimize(max_nodes=task.node_limit or mip.INT_MAX)
    nodes = cbclib.Cbc_getNodeCount(handle)
    if model.num_solutions:
        ask(Incumbent(_array(cbclib.Cbc_getColSolution(handle), columns)))
    error = None if status in _EXHAUSTED + _STOPPED else f"status {status.name}"
    return End(nodes, exhausted=status in _EXHAUSTED and not reporter.stop, error=error)


class _Generator(mip.ConstrsGenerator):
    """Has the parent separate a node's point."""

    def __init__(self, reporter: Reporter, columns: int, width: int) -> None:
        self._reporter, self._columns, self._width = reporter, columns, width

    def generate_constrs(self, model: Any, depth: int = 0, npass: int = 0) -> None:
        # CBC's inner searches have columns of their own.
        if model.num_cols != self._width or self._reporter.stop:
            return
        x = _array(cbclib.Osi_getColSolution(model.solver.osi), self._columns)
        # CBC gives the depth of the node's parent, and 0 at its root.
        rows = self._reporter.ask(Point(x, not model.fractional, depth + 1, max(npass, 0))).rows
        for row in () if rows is None else _expressions(rows, model.vars):
            model.add_constr(row)


def _callbacks(reporter: Reporter, columns: int) -> tuple[Any, Any]:
    def on_progress(_model: Any, info: Any, _data: Any) -> int:
        proven = info.has_bound and ffi.string(info.source) != b"final"
        reporter.progress(info.nodes, info.dual if proven else -math.inf)
        return int(reporter.stop)

    def on_incumbent(_model: Any, _cost: float, count: int, names: Any, x: Any, _data: Any) -> int:
        point = np.zeros(columns + 1)
        point[[int(ffi.string(names[k])[1:]) for k in range(count)]] = _array(x, count)
        reporter.ask(Incumbent(point[:columns]))
        return 0

    return (
        _callback("cbc_progress_info_callback", on_progress),
        _callback("cbc_incumbent_callback", on_incumbent),
    )


def _callback(kind: str, function: Callable[..., int]) -> Any:
    """An exception cannot pass through CBC, which would search on as if nothing had happened."""
    return ffi.callback(kind, function, onerror=lambda *_: os._exit(1))


def _built(matrix: Matrix) -> mip.Model:
    model = mip.Model(solver_name=mip.CBC)
    model.verbose = 0
    data = (matrix.lower, matrix.upper, matrix.cost, matrix.integer)
    columns = [
        model.add_var(f"x{j}", lower, upper, cost, mip.INTEGER if whole else mip.CONTINUOUS)
        for j, (lower, upper, cost, whole) in enumerate(
            zip(*(each.tolist() for each in data), strict=True)
        )
    ]
    for row in _expressions(matrix.rows, columns):
        model.add_constr(row)
    return model


def _expressions(rows: Rows, columns: Any) -> Iterator[mip.LinExpr]:
    """Each row has one finite side, or two equal ones. Empty rows are left out."""
    start, index, value = rows.start.tolist(), rows.index.tolist(), rows.value.tolist()
    for k, (lower, upper) in enumerate(zip(rows.lower.tolist(), rows.upper.tolist(), strict=True)):
        terms = {columns[index[e]]: value[e] for e in range(start[k], start[k + 1])}
        if terms and math.isfinite(lower):
            yield mip.LinExpr(const=-lower, sense="=" if lower == upper else ">", expr=terms)
        elif terms and math.isfinite(upper):
            yield mip.LinExpr(const=-upper, sense="<", expr=terms)


def _configure(model: mip.Model, task: Task) -> None:
    settings = task.settings
    model.threads = 0  # 1 would start a worker thread, which crashes with callbacks.
    model.seed = task.seed + 1  # 0 would mean the time of day.
    model.max_mip_gap = model.max_mip_gap_abs = 0.0
    model.integer_tol, model.infeas_tol = task.integrality, task.tolerance
    model.opt_tol = tolerances.LP_FEASIBILITY
    # CBC relaxes its own cuts for safety, which yields points that are 1e-6 from feasible.
    model.cuts = -1 if settings.cuts and task.tolerance >= tolerances.LP_FEASIBILITY else 0
    model.preprocess = -1 if settings.preprocess else 0
    model.cut_passes = _ROOT_PASSES
    parameters = {
        "strategy": "easy",  # No restart: it goes on in an inner search with other columns.
        "moreMipOptions": _NO_DUAL_FIXING,
        "randomSeed": task.seed + 1,
        "randomCbcSeed": task.seed + 1,
        "increment": IMPROVEMENT,
        "depthMiniBab": -999,  # Its nodes are not counted, and it calls no separator.
        "progressMinChange": 1e-6,
        "progressInterval": 0.1,
    }
    if not settings.heuristics:
        parameters["heur"] = "off"
    if not settings.preprocess:
        parameters["clqstr"] = parameters["preRootLPStrenghtening"] = "off"
    if math.isfinite(task.cutoff):
        parameters["cutoff"] = task.cutoff  # As text: `model.cutoff` is rounded to six digits.
    for name, value in parameters.items():
        cbc_set_parameter(model.solver, name, str(value))


def _prioritise(model: mip.Model, task: Task, file: IO[str]) -> None:
    """CBC takes branching priorities from a file only, and branches on the lowest first."""
    if task.priority is None:
        return
    columns = np.flatnonzero(task.matrix.integer)
    levels, ranks = np.unique(-task.priority[columns], return_inverse=True)
    if len(levels) > 1:
        file.write("number,priority\n")
        file.writelines(f"{j},{rank + 1}\n" for j, rank in zip(columns, ranks, strict=True))
        file.seek(0)
        cbc_set_parameter(model.solver, "readPriorities", f"/dev/fd/{file.fileno()}")


def _array(pointer: Any, count: int) -> Any:
    return np.frombuffer(ffi.buffer(pointer, 8 * count)).copy() if count else np.empty(0)
