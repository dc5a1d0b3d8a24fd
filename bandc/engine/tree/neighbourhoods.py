"""Small trees in which most integer columns are fixed."""

from dataclasses import replace

import numpy as np

from bandc.engine.tree.nodes import Node
from bandc.engine.tree.tree import Tree
from bandc.engine.tree.worker import Worker
from separators.arrays import Bools, Floats

GAP = 1e-4
"""Of small trees, whatever the user's: many small gains add up to close a wide gap."""


def search_within(worker: Worker, top: Node, lower: Floats, upper: Floats, nodes: int) -> bool:
    """Search within some bounds for at most ``nodes`` nodes. Return whether that finished it."""
    worker.lower, worker.upper = lower, upper
    if not worker.propagate():
        return True
    tree = Tree(replace(top, open=True), worker.lower, worker.upper, GAP, deep_share=1.0)
    rule, worker.rule = worker.rule, None
    try:
        tree.explore(worker, lambda *_: tree.nodes < nodes and not worker.search.closed)
    finally:
        worker.rule = rule
    return tree.bound >= worker.search.within(GAP)


def fixed_to(x: Floats, fixed: Bools, lower: Floats, upper: Floats) -> tuple[Floats, Floats]:
    """Return bounds that hold some columns at their values, as far as the given bounds allow."""
    fixed = fixed & (lower <= x) & (x <= upper)
    return np.where(fixed, x, lower), np.where(fixed, x, upper)
