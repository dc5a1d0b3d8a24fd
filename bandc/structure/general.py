"""The families that need nothing but a model's rows."""

from typing import Annotated, Any

from annotated_types import Ge, Le

from bandc.engine.family import Family
from bandc.structure.description import Described
from bandc.structure.families import SEPARATED
from separators import MIR, Clique, FlowCover, Gomory, KnapsackCover, ZeroHalf
from separators.mir import DEFAULT_DEPTH


def _arrays(model: Described) -> tuple[Any, ...]:
    matrix = model.matrix
    rows = matrix.rows
    sparse = (rows.start, rows.index, rows.value, rows.lower, rows.upper)
    return (*sparse, matrix.lower, matrix.upper, matrix.integer)


def _gomory(model: Described) -> Gomory:
    return Gomory(*_arrays(model), unit=model.unit)


def _flow_cover(model: Described, *, use_cuts: bool = True) -> FlowCover:
    return FlowCover(*_arrays(model), unit=model.unit, use_cuts=use_cuts)


def _knapsack_cover(model: Described, *, use_cuts: bool = True) -> KnapsackCover:
    return KnapsackCover(*_arrays(model), unit=model.unit, use_cuts=use_cuts)


def _clique(model: Described) -> Clique:
    return Clique(*_arrays(model), unit=model.unit)


def _zero_half(model: Described, *, use_cuts: bool = True) -> ZeroHalf:
    return ZeroHalf(*_arrays(model), unit=model.unit, use_cuts=use_cuts)


def _mir(
    model: Described,
    *,
    depth: Annotated[int, Ge(1), Le(100)] = DEFAULT_DEPTH,
    use_cuts: bool = True,
) -> MIR:
    return MIR(*_arrays(model), unit=model.unit, depth=depth, use_cuts=use_cuts)


GENERAL = {
    "gomory": Family(_gomory, settings={"where": "root"}, places=SEPARATED),
    "flow-cover": Family(_flow_cover, settings={"where": "root"}, places=SEPARATED),
    "knapsack-cover": Family(_knapsack_cover, settings={"where": "root"}, places=SEPARATED),
    "mir": Family(_mir, settings={"where": "root"}, places=SEPARATED),
    "clique": Family(_clique, settings={"where": "root"}, places=SEPARATED),
    "zero-half": Family(_zero_half, settings={"where": "root"}, places=SEPARATED, default_rounds=5),
}
GOMORY_IN_THE_TREE = Family(_gomory, settings={"frequency": 4}, places=SEPARATED)
"""For general integers. A branching moves such a column by one step, and its fraction often passes
to the next."""
MIR_IN_THE_TREE = Family(_mir, settings={"max_depth": 6}, places=SEPARATED)
"""For tight capacities. Further down, its cuts do not pay for the time taken to find them."""
