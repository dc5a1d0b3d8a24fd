"""The other solvers, at their defaults but for one thread, the gap and the time limit.

Times are CPU seconds from when the model is loaded. So are the limits of HiGHS and SCIP; CBC and
CP-SAT stop by the clock. Each is imported in its own process only, because several of them ship
their own copy of HiGHS or CBC.
"""

import itertools
import time
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

GAP = 1e-4
_INFINITE = 1e19
_SCIP_CPU_CLOCK = 1


@dataclass(frozen=True)
class Answer:
    """What one solver says of one instance."""

    proven: bool
    seconds: float
    objective: float | None = None
    bound: float | None = None
    infeasible: bool = False
    failed: bool = False
    """The solver crashed or hung."""
    nodes: int | None = None
    """Of HiGHS alone."""

    @property
    def gap(self) -> float | None:
        """Relative to its own best solution."""
        if not self.objective or self.bound is None:
            return None
        return (self.objective - self.bound) / abs(self.objective)


def _answer(proven: bool, started: float, *values: float | None) -> Answer:
    objective, bound = (v if v is not None and abs(v) < _INFINITE else None for v in values)
    return Answer(proven, time.process_time() - started, objective, bound)


def _matrix(model: Any) -> Any:
    from bandc.engine.backends import read_model
    from bandc.engine.clock import Clock

    return read_model(model, Clock())


def cbc(model: Any, limit: float) -> Answer:
    model.max_mip_gap = GAP
    started = time.process_time()
    status = model.optimize(max_seconds=limit)
    return _answer(status.name == "OPTIMAL", started, model.objective_value, model.objective_bound)


def highs(model: Any, limit: float) -> Answer:
    from bandc.engine.lp.highs import load

    matrix = _matrix(model)
    solver = load(matrix, matrix.rows, integer=True)
    solver.resetGlobalScheduler(True)  # Else it refuses a thread count after any earlier solve.
    options = {"threads": 1, "mip_rel_gap": GAP, "small_matrix_value": 1e-9}
    for name, value in options.items():
        solver.setOptionValue(name, value)
    started = time.process_time()
    solver.cbMipInterrupt.subscribe(lambda e: e.interrupt(time.process_time() > started + limit))
    solver.run()
    status, info = solver.getModelStatus().name, solver.getInfo()
    if status not in ("kOptimal", "kInterrupt", "kInfeasible"):
        raise RuntimeError(f"HiGHS ended with {status}")
    values = info.objective_function_value, info.mip_dual_bound
    answer = _answer(status == "kOptimal", started, *values)
    return replace(answer, infeasible=status == "kInfeasible", nodes=info.mip_node_count)


def scip(model: Any, limit: float) -> Answer:
    import pyscipopt

    matrix, solver = _matrix(model), pyscipopt.Model()
    columns = [
        solver.addVar(lb=low, ub=None if high == np.inf else high, obj=cost, vtype="CI"[whole])
        for low, high, cost, whole in zip(
            *(each.tolist() for each in (matrix.lower, matrix.upper, matrix.cost, matrix.integer)),
            strict=True,
        )
    ]
    rows = matrix.rows
    for k, (first, last) in enumerate(itertools.pairwise(rows.start)):
        entries = zip(rows.index[first:last], rows.value[first:last].tolist(), strict=True)
        sides = (
            float(side) if np.isfinite(side) else None for side in (rows.lower[k], rows.upper[k])
        )
        solver.addCons(
            pyscipopt.ExprCons(pyscipopt.quicksum(a * columns[j] for j, a in entries), *sides)
        )
    solver.addObjoffset(matrix.offset)
    solver.hideOutput()
    solver.setParams({"timing/clocktype": _SCIP_CPU_CLOCK, "limits/time": limit, "limits/gap": GAP})
    started = time.process_time()
    solver.optimize()
    status = solver.getStatus()
    if status not in ("optimal", "gaplimit", "timelimit"):
        raise RuntimeError(f"SCIP ended with {status}")
    proven = status != "timelimit"
    return _answer(proven, started, solver.getPrimalbound(), solver.getDualbound())


def cp_sat(demand: Any, holding_cost: Any, changeover_cost: Any, limit: float) -> Answer:
    """Pigment sequencing as a circuit through the units, each with a production period."""
    from ortools.sat.python import cp_model

    units = [(i, t) for i, t in np.argwhere(demand).tolist() for _ in range(int(demand[i, t]))]
    model: Any = cp_model.CpModel()
    period = [model.new_int_var(0, due, "") for _, due in units]
    model.add_all_different(period)
    costs = [int(holding_cost[i]) * (due - period[u]) for u, (i, due) in enumerate(units)]
    depot, arcs = len(units), []
    for u, v in itertools.permutations(range(depot + 1), 2):
        same = depot not in (u, v) and units[u][0] == units[v][0]
        if same and v != u + 1:
            continue
        arcs.append((u, v, model.new_bool_var("")))
        if depot not in (u, v):
            ordered = model.add(period[u] < period[v])
            if not same:
                ordered.only_enforce_if(arcs[-1][2])
                costs.append(int(changeover_cost[units[u][0], units[v][0]]) * arcs[-1][2])
    model.add_circuit(arcs)
    model.minimize(sum(costs))
    solver = cp_model.CpSolver()
    solver.parameters.num_workers, solver.parameters.max_time_in_seconds = 1, limit
    solver.parameters.relative_gap_limit = GAP
    started = time.process_time()
    status = solver.solve(model)
    objective = solver.objective_value if status in (cp_model.OPTIMAL, cp_model.FEASIBLE) else None
    return _answer(status == cp_model.OPTIMAL, started, objective, solver.best_objective_bound)
