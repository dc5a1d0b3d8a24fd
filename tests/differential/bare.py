"""An exact program as a python-mip model, and its verdict on a point."""

from dataclasses import dataclass

import mip
from mip.cbc import cbclib, ffi

from bandc import Cut
from tests.differential.exact import exact

ffi.cdef("void Cbc_setRowLower(Cbc_Model *, int, double);")

_SLACK = exact(1e-6)
"""Of a row's largest term, or of its smallest weight if the terms are smaller."""


@dataclass
class Hidden:
    """A required separator for rows that the model does not hold."""

    rows: list
    name: str = "hidden"
    required: bool = True

    def separate(self, x):
        for weights, lower, upper in self.rows:
            columns, values = list(weights), [float(weight) for weight in weights.values()]
            if lower is not None and x[columns] @ values < lower:
                yield Cut(columns, values, float(lower))
            if upper is not None and x[columns] @ values > upper:
                yield Cut(columns, [-value for value in values], -float(upper))


def build(program, hide=False):
    """Return the model and its separators. With ``hide``, half of the rows are in a separator."""
    model = mip.Model(sense=mip.MAXIMIZE if program.maximise else mip.MINIMIZE, solver_name=mip.CBC)
    x = [model.add_var(**_column(column)) for column in program.columns]
    costs = {x[j]: float(column.cost) for j, column in enumerate(program.columns)}
    model.objective = mip.LinExpr(const=float(program.constant), expr=costs)
    hidden = []
    for k, (weights, lower, upper) in enumerate(program.rows):
        if hide and k % 2 and not any(program.columns[j].free for j in weights):
            hidden.append((weights, lower, upper))
            continue
        left = mip.LinExpr(expr={x[j]: float(weight) for j, weight in weights.items()})
        if lower == upper:
            model += left == float(lower)
        elif upper is None:
            model += left >= float(lower)
        else:
            model += left <= float(upper)
            if lower is not None:  # python-mip gets range rows from files only.
                cbclib.Cbc_setRowLower(model.solver._model, model.num_rows - 1, float(lower))
    return model, [Hidden(hidden)] if hide else []


def _column(column):
    return {
        "lb": -mip.INF if column.free else float(column.lower),
        "ub": mip.INF if column.free or column.upper is None else float(column.upper),
        "var_type": mip.INTEGER if column.whole else mip.CONTINUOUS,
    }


def admits(program, x):
    """Whether a point is whole where it must be, and all but meets every bound and row."""
    x = exact(x)
    if any(column.whole and x[j] % 1 for j, column in enumerate(program.columns)):
        return False
    bounds = [({j: 1}, column.lower, column.upper) for j, column in enumerate(program.columns)]
    for weights, lower, upper in bounds + program.rows:
        terms = [weight * x[j] for j, weight in weights.items()]
        slack = _SLACK * max(*map(abs, terms), min(map(abs, weights.values())))
        if (lower is not None and sum(terms) < lower - slack) or (
            upper is not None and sum(terms) > upper + slack
        ):
            return False
    return True
