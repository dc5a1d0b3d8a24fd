"""The bill of materials as a graph. ``bill[c, p]`` units of ``c`` go into one unit of ``p``."""

from collections.abc import Sequence
from graphlib import CycleError, TopologicalSorter

import numpy as np

from bandc.modelling.fields import FieldError
from separators.arrays import Floats, Ints


def parents_first(bill: Floats, names: Sequence[str]) -> Ints:
    """Return the items so that each comes before its components. A cycle is an error."""
    parents = {item: np.flatnonzero(row).tolist() for item, row in enumerate(bill)}
    try:
        return np.array(list(TopologicalSorter(parents).static_order()), dtype=np.int64)
    except CycleError as error:
        cycle = error.args[1]
        chain = ", which needs ".join(repr(names[item]) for item in cycle[1:])
        cause = f"has a cycle: {names[cycle[0]]!r} needs {chain}"
        raise FieldError("bill_of_materials", cause, (cycle[1], cycle[0])) from None


def explosion(bill: Floats, order: Ints) -> Floats:
    """Item x item: the units of the row's item in one of the column's, over all levels."""
    needs = np.eye(len(bill))
    for item in order:
        parents = np.flatnonzero(bill[item])
        needs[item] += bill[item, parents] @ needs[parents]
    return needs
