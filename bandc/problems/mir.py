"""The family ``mir`` on a formulation's own rows."""

from typing import Annotated, Any

import numpy as np
from annotated_types import Ge, Le

from bandc.engine.clock import Clock
from bandc.engine.matrix import read_model
from bandc.problems.model import Model
from separators.mir import MIR


def mir(model: Model[Any], *, depth: Annotated[int, Ge(1), Le(100)] = 6) -> MIR:
    """Return the separator. Whole lots count as continuous, so that their setups bound them."""
    matrix = read_model(model.mip, Clock())
    rows, integer = matrix.rows, matrix.integer.copy()
    lots = model.columns.get("lot", np.empty(0, np.int64))
    integer[lots[lots >= 0]] = False
    sparse = (rows.start, rows.index, rows.value, rows.lower, rows.upper)
    return MIR(*sparse, matrix.lower, matrix.upper, integer, depth=depth)
