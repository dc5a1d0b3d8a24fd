"""Lot sizing on a scenario tree, which is given as each node's parent."""

from typing import NamedTuple

import numpy as np

from tests.mips import Draft

BINARY = [None, *((n - 1) // 2 for n in range(1, 15))]
UNEVEN = [None, 0, 1, 1, 1, 2, 5, 3, 3, 8, 9, 9]
"""With a stem, a fork of three, chains between forks, and leaves at four depths."""
SMALL = [None, 0, 0, 1, 1]
FORMS = [
    *([], ["backlog"], ["no last stock"], ["loss"], ["initial stock"], ["capacity"]),
    *(["echelon"], ["echelon", "backlog"], ["cost row"], ["at least"]),
]


class Tree(NamedTuple):
    """The arrays are item x node."""

    draft: Draft
    demand: np.ndarray
    lot: np.ndarray
    stock: np.ndarray
    setup: np.ndarray


def ways(parents):
    """The nodes from the root to each leaf."""
    found = [[leaf] for leaf in range(len(parents)) if leaf not in parents]
    for way in found:
        while parents[way[0]] is not None:
            way.insert(0, parents[way[0]])
    return found


def draw(random, parents, forms=(), items=1):
    has, model, shape = set(forms).__contains__, Draft(), (items, len(parents))
    demand = random.uniform(2, 10, shape)
    demand[1:] *= not has("echelon")
    demand[:, 0] -= 12 * has("initial stock")
    lot, stock, backlog, setup = (np.full(shape, None) for _ in range(4))
    for i, n in np.ndindex(shape):
        lot[i, n] = model.add(random.uniform(0, 1))
        setup[i, n] = model.add(random.uniform(10, 30), 0, 1, True)
        if n in parents or not has("no last stock"):
            stock[i, n] = model.add(random.uniform(0.5, 1.5))
        if n in parents and has("backlog") and demand[i].any():
            backlog[i, n] = model.add(4)
        terms = [(lot[i, n], 1), (stock[i, n], -1), (backlog[i, n], 1)]
        if (before := parents[n]) is not None:
            terms += [(stock[i, before], 0.8 if has("loss") else 1), (backlog[i, before], -1)]
        terms += [(lot[i - 1, n], -1.5)] * bool(i and has("echelon"))
        model.row(terms, demand[i, n], np.inf if has("at least") else demand[i, n])
        model.row([(lot[i, n], 1), (setup[i, n], -150)], upper=0)
    for n in range(len(parents) * has("capacity")):
        model.row([*((j, 1) for j in lot[:, n]), *((j, 2) for j in setup[:, n])], upper=13 * items)
    if has("cost row"):
        paid = [(j, -column[0]) for j, column in enumerate(model.columns)]
        model.row([*paid, (model.add(), 1)], 0, 0)
    return Tree(model, demand, lot, stock, setup)
