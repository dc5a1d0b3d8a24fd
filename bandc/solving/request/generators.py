"""A python-mip model's constraint generators, as separators that every engine can run."""

from functools import partial
from typing import Any

import mip
import numpy as np

from bandc.engine.family import Family
from bandc.errors import InputError
from bandc.solving.request.cut_choice import Chosen
from separators import tolerances
from separators.arrays import Floats
from separators.node import Node

CUTS, LAZY = "cuts_generator", "lazy_constrs_generator"


def generators_of(model: mip.Model) -> list[Chosen]:
    """Return the generators that a model carries, named by their attributes."""
    return [
        Chosen(
            name,
            Family(partial(_Generator, model, name)),
            named=name == CUTS,
            foreign=True,
            required=name == LAZY,
            adapted=True,
        )
        for name in (CUTS, LAZY)
        if getattr(model, name) is not None
    ]


class _Generator:
    """As in python-mip, cuts are asked for at fractional points, and lazy rows at whole ones."""

    def __init__(self, model: mip.Model, name: str, read: Any) -> None:
        self.name, self.required = name, name == LAZY
        self._generator, self._seen = getattr(model, name), _NodeModel(model)
        self._integers = np.flatnonzero(read.matrix.integer[: model.num_cols])

    def separate(self, x: Floats, node: Node) -> list[mip.LinExpr]:
        seen, whole = self._seen, x[self._integers]
        fractional = bool((np.abs(whole - np.rint(whole)) > tolerances.INTEGRALITY).any())
        if fractional == self.required:
            return []
        seen.move_to(x, node, fractional)
        self._generator.generate_constrs(seen, node.depth, node.round)
        return seen.rows


class _NodeModel(mip.Model):
    """What a generator gets: the user's model at a node's point, collecting the rows added."""

    def __init__(self, model: mip.Model) -> None:
        self.__dict__ = dict(vars(model))
        self.solver = _NodeSolver(model)
        self.vars = mip.VarList(self)
        self.vars.update_vars(model.num_cols)
        self.rows: list[mip.LinExpr] = []
        self._status = mip.OptimizationStatus.OPTIMAL

    def move_to(self, x: Floats, node: Node, fractional: bool) -> None:
        self.rows, self.fractional = [], fractional
        self.solver.x, self.solver.node = x.tolist(), node

    def add_constr(self, lin_expr: mip.LinExpr, name: str = "", priority: Any = None) -> None:
        self.rows.append(lin_expr)

    add_cut = add_lazy_constr = add_constr


class _NodeSolver:
    """Answers for the point, and passes other questions on to the model's solver."""

    _READS = ("get_", "num_", "var_get_", "constr_get_")

    def __init__(self, model: mip.Model) -> None:
        self.x: list[float] = []
        self.node: Any = None
        self._model = model

    def var_get_x(self, variable: mip.Var) -> float:
        return self.x[variable.idx]

    def var_get_rc(self, variable: mip.Var) -> float | None:
        return float(self.node.reduced_costs[variable.idx]) if self.node.has_lp else None

    def get_objective_value(self) -> float:
        terms = (each.obj * value for each, value in zip(self._model.vars, self.x, strict=False))
        return float(sum(terms) + self._model.objective_const)

    def get_num_solutions(self) -> int:
        return 1

    def get_status(self) -> mip.OptimizationStatus:
        return mip.OptimizationStatus.OPTIMAL

    def __getattr__(self, name: str) -> Any:
        if name.startswith("__"):
            raise AttributeError(name)
        if not name.startswith(self._READS):
            raise InputError(
                f"a constraint generator may read the model and add rows, but it asked for {name!r}"
            )
        return getattr(self._model.solver, name)
