"""SCIP as a peer: cuts come from a separator plug-in, required rows from a constraint handler."""

import difflib
import math
from collections.abc import Iterator
from typing import Any

import numpy as np
import pyscipopt
from pyscipopt import SCIP_EVENTTYPE, SCIP_RESULT

from bandc.engine.matrix import Rows
from bandc.peers.task import Answer, Referee, Task
from separators.arrays import Floats

_NAME = "bandc"
_LAST = -10_000_000
"""A priority below those of SCIP's handlers, so that ours sees only points that they accept."""
_OUTCOMES = {
    **dict.fromkeys(("optimal", "gaplimit", "infeasible"), "finished"),
    "timelimit": "time limit",
    "totalnodelimit": "node limit",
}
_NO_BOUND = ("unbounded", "inforunbd")


class Solver:
    def __init__(self, task: Task) -> None:
        self._task, matrix = task, task.matrix
        self.model = model = pyscipopt.Model()
        model.hideOutput()
        data = (matrix.lower, matrix.upper, matrix.cost, matrix.integer)
        self.columns = [
            model.addVar(lb=lower, ub=upper, obj=cost, vtype=_kind(lower, upper, whole))
            for lower, upper, cost, whole in zip(*(each.tolist() for each in data), strict=True)
        ]
        model.addObjoffset(matrix.offset)
        for row in matrix.rows:
            self.add_constraint(*row)
        ours: dict[str, Any] = {
            "limits/time": min(task.time_limit, model.infinity()),
            "limits/totalnodes": -1 if task.node_limit is None else task.node_limit,
            "limits/gap": task.gap,
            "limits/absgap": task.absolute_gap,
            "randomization/randomseedshift": task.seed,
        }
        if task.enforces:
            ours["misc/usesymmetry"] = 0  # The rows that SCIP sees may have more than the model.
        task.configure("scip", ours, self._put)
        if task.start is not None:
            start = model.createPartialSol()
            for j in np.flatnonzero(~np.isnan(task.start)):
                model.setSolVal(start, self.columns[j], task.start[j])
            model.addSol(start)

    def searches(self, referee: Referee) -> Iterator[Answer]:
        model = self.model
        model.includeEventhdlr(_Progress(self, referee), _NAME, "")
        if self._task.separates:
            model.includeSepa(_Cuts(self, referee), _NAME, "", priority=1000, freq=1)
            model.setParam(f"separating/{_NAME}/expbackoff", 1)
        if self._task.enforces:
            handler = _Required(self, referee)
            model.includeConshdlr(handler, _NAME, "", enfopriority=_LAST, chckpriority=_LAST)
            model.addPyCons(model.createCons(handler, _NAME, initial=False, propagate=False))
        model.optimize()
        status = model.getStatus()
        x = self.point(model.getBestSol()) if model.getNSols() and status not in _NO_BOUND else None
        bound = -math.inf if status in _NO_BOUND else self.number(model.getDualbound())
        yield Answer(x, bound, model.getNTotalNodes(), _OUTCOMES.get(status, status))

    def point(self, solution: Any = None) -> Floats:
        """Return a solution's values; without one, those of the node."""
        return np.array([self.model.getSolVal(solution, column) for column in self.columns])

    def number(self, value: float) -> float:
        return math.copysign(math.inf, value) if self.model.isInfinity(abs(value)) else value

    def add_constraint(self, columns: Any, weights: Any, lower: float, upper: float) -> None:
        terms = (a * self.columns[j] for j, a in zip(columns, weights, strict=True))
        sides = (side if math.isfinite(side) else None for side in (lower, upper))
        if math.isfinite(lower) or math.isfinite(upper):
            self.model.addCons(pyscipopt.ExprCons(pyscipopt.quicksum(terms), *sides))

    def _follow_priorities(self, wanted: Any) -> None:
        if not isinstance(wanted, bool):
            raise ValueError("must be true or false")
        if wanted and self._task.priority is not None:
            ranks = np.unique(self._task.priority, return_inverse=True)[1]
            for column, rank in zip(self.columns, ranks.tolist(), strict=True):
                self.model.chgVarBranchPriority(column, rank)

    def _put(self, name: str, value: Any) -> None:
        if name == "priorities":
            return self._follow_priorities(value)
        if name in self._task.parameters:
            known = self.model.getParams()
            if name not in known:
                nearest = difflib.get_close_matches(name, known, n=1, cutoff=0)[0]
                raise ValueError(f"SCIP has no such parameter; the nearest is {nearest!r}")
            kind = type(known[name])
            if type(value) is not kind and (kind, type(value)) != (float, int):
                raise ValueError(f"must be of the same type as SCIP's default, {known[name]!r}")
        return self.model.setParam(name, value)


def _kind(lower: float, upper: float, whole: bool) -> str:
    return ("B" if (lower, upper) == (0, 1) else "I") if whole else "C"


class _Plugin:
    model: Any

    def __init__(self, solver: Solver, referee: Referee) -> None:
        self._solver, self._referee = solver, referee

    def _unless_stopped(self, rows: Rows) -> Rows:
        if self._referee.stop:
            self.model.interruptSolve()
        return rows


class _Progress(_Plugin, pyscipopt.Eventhdlr):
    def eventinit(self) -> None:
        self.model.catchEvent(SCIP_EVENTTYPE.GAPUPDATED, self)

    def eventexec(self, event: Any) -> None:
        model, number = self.model, self._solver.number
        best = model.getSolObjVal(model.getBestSol()) if model.getNSols() else math.inf
        self._referee.note(best, number(model.getDualbound()), model.getNTotalNodes())


class _Cuts(_Plugin, pyscipopt.Sepa):
    def sepaexeclp(self) -> dict[str, Any]:
        model, solver, result = self.model, self._solver, SCIP_RESULT.DIDNOTFIND
        x = np.array([column.getLPSol() for column in solver.columns])  # Far quicker than `point`.
        cuts = self._referee.cuts(x, model.getDepth(), model.getNSepaRounds())
        for columns, weights, lower, _ in self._unless_stopped(cuts):
            row = model.createEmptyRowSepa(self, lhs=lower, rhs=None, local=False)
            model.cacheRowExtensions(row)
            for j, weight in zip(columns, weights, strict=True):
                model.addVarToRow(row, solver.columns[j], weight)
            model.flushRowExtensions(row)
            infeasible, result = model.addCut(row), SCIP_RESULT.SEPARATED
            model.releaseRow(row)
            if infeasible:
                return {"result": SCIP_RESULT.CUTOFF}
        return {"result": result}


class _Required(_Plugin, pyscipopt.Conshdlr):
    """One constraint that stands for all required rows.

    It locks every column both ways, so that no reduction assumes that SCIP has seen all rows.
    """

    def __init__(self, solver: Solver, referee: Referee) -> None:
        super().__init__(solver, referee)
        self._added: set[str] = set()

    def conslock(self, constraint: Any, kind: int, positive: int, negative: int) -> None:
        for column in self._solver.columns:
            locked = column if constraint.isOriginal() else self.model.getTransformedVar(column)
            self.model.addVarLocksType(locked, kind, positive + negative, positive + negative)

    def conscheck(self, constraints: Any, solution: Any, *_: Any) -> dict[str, Any]:
        return {
            "result": SCIP_RESULT.INFEASIBLE if self._broken(solution) else SCIP_RESULT.FEASIBLE
        }

    def consenfolp(self, constraints: Any, useful: int, refused: bool, *_: Any) -> dict[str, Any]:
        """A row that SCIP already has, it has found to hold within its own tolerance."""
        if refused:
            return {"result": SCIP_RESULT.INFEASIBLE}
        new = {key: row for row in self._broken(None) if (key := repr(row)) not in self._added}
        for row in new.values():
            self._solver.add_constraint(*row)
        self._added |= new.keys()
        return {"result": SCIP_RESULT.CONSADDED if new else SCIP_RESULT.FEASIBLE}

    def consenfops(self, constraints: Any, useful: int, refused: bool, *_: Any) -> dict[str, Any]:
        return self.consenfolp(constraints, useful, refused)

    def _broken(self, solution: Any) -> Rows:
        return self._unless_stopped(self._referee.broken(self._solver.point(solution)))
