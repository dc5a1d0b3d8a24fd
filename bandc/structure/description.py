"""What is known of a bare model."""

from dataclasses import dataclass

import numpy as np

from bandc.engine.clock import Clock
from bandc.engine.matrix import Matrix
from bandc.structure import hints
from bandc.structure.patterns.annealing import Annealing
from bandc.structure.patterns.grid import find_grid
from bandc.structure.reading.capacity import Capacity, find_capacity
from bandc.structure.reading.echelons import echelons
from bandc.structure.reading.items import Items, read_items
from bandc.structure.reading.normal import Normal, normal_form
from bandc.structure.reading.paths import find_paths
from bandc.structure.reading.setups import find_setups
from separators.arrays import Floats


@dataclass(frozen=True, eq=False)
class Structure:
    """The lot sizing in a model, and hints per column for the engines."""

    matrix: Matrix
    normal: Normal
    items: Items
    capacity: Capacity
    unit: Floats | None = None
    period: Floats | None = None
    priority: Floats | None = None
    heuristic: Annealing | None = None

    def summary(self) -> dict[str, int]:
        """Count what was found."""
        items, capacity = self.items, self.capacity
        return {
            "items": items.count,
            "periods": int(np.bincount(items.item).max(initial=0)),
            "stock_balances": len(items.item),
            "setup_bounds": len(items.lot_cell),
            "capacity_rows": len(capacity),
            "items_with_backlog": int(items.having(items.backlog).sum()),
            "items_with_startups": int(items.started.sum()),
            "echelons": int(items.echelon.sum()),
        }


def find(matrix: Matrix, clock: Clock) -> Structure:
    """Find stock balances, setup bounds and capacity rows in an unscaled model."""
    model = normal_form(matrix)
    clock.check()
    setups = find_setups(model)
    balances = find_paths(model, setups, clock)
    items = read_items(model, setups, *echelons(balances, model.count, clock))
    clock.check()
    found = (matrix, model, items, find_capacity(model, items))
    if not items.count:
        return Structure(*found)
    unit, period = hints.units(matrix, items), hints.periods(matrix, items)
    # Without backlog, the tree's own heuristics do as well or better.
    late = (items.echelon & items.having(items.backlog)).any()
    grid = find_grid(matrix, setups, items, found[-1]) if late else None
    heuristic = None if grid is None else Annealing(matrix, unit, grid)
    return Structure(*found, unit, period, hints.priorities(model, items), heuristic)
