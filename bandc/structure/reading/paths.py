"""Finding the rows that form stock balances, their order in time, and their signs.

Nothing here bears on validity. Whatever rows are chosen, ``items.py`` reads them as they are.
"""

from dataclasses import dataclass, replace

import numpy as np

from bandc.engine.clock import Clock
from bandc.structure.reading.normal import Normal
from bandc.structure.reading.setups import Setups
from bandc.structure.terms import Terms, firsts, ones, ranks
from separators.arrays import Bools, Floats, Ints

_LARGEST_GAIN = 1e9
"""A path ends where its losses or gains have scaled a row by this much."""
_CLEAR_VOTE = 2
"""So many more rows with demand than with supply settle a path's sign."""
_DEEPEST = 100
"""The levels that a sign is handed down. A longer chain is no bill of materials, but time."""
_ALIGNING_ROUNDS = 4
_CLOCK_STEP = 4096


@dataclass(frozen=True, eq=False)
class Balances:
    """Equations ``flows == demand``, each a *cell*: one period of one path, in order of time."""

    flows: Terms
    demand: Floats
    path: Ints

    @property
    def period(self) -> Ints:
        return ranks(self.path)

    @property
    def follows(self) -> Bools:
        """Whether a cell has one before it."""
        return np.diff(self.path, prepend=-1) == 0

    @property
    def paths(self) -> int:
        return int(self.path.max(initial=-1)) + 1

    def shared(self, step: int) -> Floats:
        """Per flow: how much of it the next cell (``step`` 1) or the one before (-1) takes back."""
        flows, follows = self.flows, np.append(self.follows, False)
        other = flows.at(flows.owner + step, flows.column)
        linked = follows[flows.owner + max(step, 0)] & (other * flows.weight < 0)
        return np.where(linked, np.minimum(np.abs(other), np.abs(flows.weight)), 0.0)

    def loose(self) -> Terms:
        """The flows that link no two periods."""
        return self.flows[(self.shared(1) == 0) & (self.shared(-1) == 0)]


def find_paths(model: Normal, setups: Setups, clock: Clock) -> Balances:
    """Return the paths of two or more rows, with production positive and time running forward."""
    terms = _candidates(model, setups)
    order, path, factor = _walk(_links(model, setups, terms), len(model.rhs), clock)
    cells = np.arange(len(order))
    flows = Terms(cells, order, factor).through(model.terms)
    loose = np.flatnonzero(~model.equation[order])
    flows += Terms(loose, model.columns + order[loose], factor[loose])
    balances = Balances(flows.merged(), model.rhs[order] * factor, path)
    clock.check()
    sign = _signs(balances, setups, model.count)[path]
    flows = balances.flows.times(sign[balances.flows.owner])
    balances = Balances(flows, balances.demand * sign, path)
    clock.check()
    return _reversed(balances, _directions(balances, model) < 0)


def _candidates(model: Normal, setups: Setups) -> Terms:
    """The entries of the rows that may be balances, at most two for each quantity.

    A stock also stands in rows that limit storage or add up costs. Its balances are the rows that
    are equations, hold a lot and are short, in that order.
    """
    terms = model.terms
    lot, binary = setups.like_lots[terms.column], model.binary[terms.column]
    has_lot, sizes = model.per_row(lot) > 0, terms.sizes(len(model.rhs))
    supplied = model.per_row(terms.weight < 0) > 0
    covering = has_lot & supplied & (model.per_row(binary) == 0) & ~model.mirror
    kept = (model.equation | covering)[terms.owner] & ~binary
    for _ in range(2):
        entries = np.flatnonzero(kept)
        row, column = terms.owner[entries], terms.column[entries]
        entries = entries[np.lexsort((sizes[row], ~has_lot[row], ~model.equation[row], column))]
        best = np.zeros(len(terms), dtype=bool)
        best[entries[ranks(terms.column[entries]) < 2]] = True
        outranked = model.per_row(kept & ~lot & ~best) > model.per_row(best & ~lot)
        kept &= ~outranked[terms.owner]
    return terms[kept & best]


def _links(model: Normal, setups: Setups, terms: Terms) -> tuple[list, ...]:
    """Pairs of rows that share quantities, the likeliest neighbours in time first.

    Returns both rows, the weights of one shared quantity in them, and whether quantities flow
    both ways. A lot may be a stock with a fixed charge, if both rows have another lot.
    """
    terms = terms[np.lexsort((terms.owner, terms.column))]
    second = np.flatnonzero(ranks(terms.column) == 1)
    here, there = terms[second - 1], terms[second]
    lot, rows = setups.like_lots[here.column], len(model.rhs)
    _, pair = np.unique(here.owner * rows + there.owner, return_inverse=True)
    both_ways = (np.bincount(pair, here.weight > 0) > 0) & (np.bincount(pair, here.weight < 0) > 0)
    price = np.abs(model.cost[here.column] / here.weight)
    chosen = firsts(pair, lot, price)
    here, there, lot, price = here[chosen], there[chosen], lot[chosen], price[chosen]
    fits = (here + there).sizes(rows) <= 2
    fits &= model.per_row(setups.like_lots[model.terms.column]) > 1
    usable = ~lot | (fits[here.owner] & fits[there.owner])
    inexact = 2 - model.equation[here.owner].astype(int) - model.equation[there.owner]
    order = np.lexsort((price == 0, ~both_ways, inexact, lot))
    order = order[usable[order]]
    fields = (here.owner, there.owner, here.weight, there.weight, both_ways)
    return tuple(each[order].tolist() for each in fields)


def _walk(links: tuple[list, ...], rows: int, clock: Clock) -> tuple[Ints, Ints, Floats]:
    """Join rows into paths. Return the rows, their paths, and factors by which the links cancel."""
    neighbours: dict[int, list[tuple[int, float]]] = {}
    far_end: dict[int, int] = {}
    taken: set[tuple[int, bool]] = set()
    for k, (a, b, in_a, in_b, both_ways) in enumerate(zip(*links, strict=True)):
        if k % _CLOCK_STEP == 0:
            clock.check()
        # A stock comes in on one side of a row and leaves on the other.
        sides = () if both_ways else ((a, in_a > 0), (b, in_b > 0))
        full = len(neighbours.get(a, ())) == 2 or len(neighbours.get(b, ())) == 2
        if full or far_end.get(a) == b or not taken.isdisjoint(sides):
            continue
        taken.update(sides)
        neighbours.setdefault(a, []).append((b, -in_a / in_b))
        neighbours.setdefault(b, []).append((a, -in_b / in_a))
        first, last = far_end.get(a, a), far_end.get(b, b)
        far_end[first], far_end[last] = last, first
    order, starts, factors = [], [], []
    for row in sorted(neighbours):
        if len(neighbours[row]) == 2 or far_end[row] < row:
            continue
        before, factor, steps = -1, np.inf, [(row, 1.0)]
        while steps:
            row, gain = steps[0]
            starts.append(not 1 / _LARGEST_GAIN < abs(factor * gain) < _LARGEST_GAIN)
            factor = 1.0 if starts[-1] else factor * gain
            order.append(row)
            factors.append(factor)
            steps, before = [step for step in neighbours[row] if step[0] != before], row
    return np.array(order, np.int64), np.cumsum(starts, dtype=np.int64) - 1, np.array(factors)


def _signs(balances: Balances, setups: Setups, count: int) -> Floats:
    """Per path: 1 if production is positive in its rows, or else -1.

    Demand is mostly positive. Failing that, what one path makes, another uses. Failing that too,
    a lot that stands in one path alone is made there.
    """
    paths, loose = balances.paths, balances.loose()
    path, side = balances.path[loose.owner], np.sign(loose.weight)
    demand = np.bincount(balances.path, np.sign(balances.demand), paths)
    alone = np.bincount(loose.column, minlength=count)[loose.column] == 1
    own_lots = np.bincount(path, side * (alone & (setups.of[loose.column] >= 0)), paths)
    sign = np.zeros(paths)
    for vote in (demand * (np.abs(demand) >= _CLEAR_VOTE), own_lots, demand):
        news = np.sign(vote) * (sign == 0)
        for _ in range(_DEEPEST):
            if not news.any():
                break
            sign += news
            made = np.zeros(count, dtype=bool)
            made[loose.column[side * sign[path] > 0]] = True
            news = -np.sign(np.bincount(path, side * made[loose.column], paths)) * (sign == 0)
    return np.where(sign == 0, 1.0, sign)


def _directions(balances: Balances, model: Normal) -> Floats:
    """Per path: 1 if time runs along it, or else -1.

    Stock flows forward. With backlog a path looks the same from both ends, so it follows the paths
    with which it shares rows, or else takes the cheaper flow as its stock.
    """
    flows, paths = balances.flows, balances.paths
    carried = balances.shared(1)
    path, forward = balances.path[flows.owner], -np.sign(flows.weight) * (carried > 0)
    direction = np.sign(np.bincount(path, forward, paths)).astype(np.float64)
    if direction.all():
        return direction
    price = np.abs(model.cost[flows.column] / flows.weight)
    by_price = np.where(np.bincount(path, forward * price, paths) > 0, -1.0, 1.0)
    made = balances.loose()
    made = made[made.weight > 0]
    made = made[firsts(made.column)]
    cells = Terms(model.terms.owner, model.terms.column, np.ones(len(model.terms)))
    cells = cells.through(ones(made.column, made.owner))
    path = balances.path[cells.column]
    middle = (np.bincount(balances.path) - 1) / 2
    place = balances.period[cells.column] - middle[path]
    for _ in range(_ALIGNING_ROUNDS):
        time = np.bincount(cells.owner, place * direction[path], len(model.rhs))
        news = np.sign(np.bincount(path, place * time[cells.owner], paths)) * (direction == 0)
        if not news.any():
            first = int(np.argmin(np.abs(direction)))
            news[first] = by_price[first] * (direction[first] == 0)
        direction += news
    return np.where(direction == 0, by_price, direction)


def _reversed(balances: Balances, turned: Bools) -> Balances:
    path, period = balances.path, balances.period
    mirrored = np.bincount(path)[path] - 1 - 2 * period
    cell = np.arange(len(path)) + np.where(turned[path], mirrored, 0)
    flows = balances.flows.owned_by(cell[balances.flows.owner]).merged()
    return replace(balances, flows=flows, demand=balances.demand[cell])
