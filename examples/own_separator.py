"""A separator of your own for clsd: an item that a period cannot make must be in stock."""

from collections.abc import Iterator
from typing import Any

import numpy as np

import bandc


class StockOrSetup:
    """stock[i, t-1] + demand[i, t] * (state[i, t] + entered[i, t]) >= demand[i, t]"""

    name = "stock-or-setup"

    def __init__(self, model: Any) -> None:
        self.demand = model.instance.net_demand
        self.columns = model.columns

    def separate(self, x: np.ndarray) -> Iterator[bandc.Cut]:
        stock, state, entered = (self.columns[name] for name in ("stock", "state", "entered"))
        for i, t in np.argwhere(self.demand > 0):
            due = self.demand[i, t]
            if t > 0:
                cut = bandc.Cut([stock[i, t - 1], state[i, t], entered[i, t]], [1, due, due], due)
                if cut.violation(x) > 1e-6 * due:
                    yield cut


if __name__ == "__main__":
    instance = bandc.generate("almada-lobo", items=5, periods=5, seed=1)
    print("LP bound    ", bandc.bound(instance, separators=[]).root_bound)
    print("with the cut", bandc.bound(instance, separators=[StockOrSetup]).root_bound)
    print("optimum     ", bandc.solve(instance, separators=[StockOrSetup, "subtour"]).objective)
