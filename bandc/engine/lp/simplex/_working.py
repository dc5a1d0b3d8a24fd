"""Between the given LP and the working one: which rows and columns take part, and where."""

import math

from bandc.engine.lp.protocol import AT_LOWER, AT_UPPER, BASIC
from bandc.engine.lp.simplex._dual import exact_weight
from bandc.engine.lp.simplex._sleep import dear_price
from bandc.engine.lp.simplex._triangular import chain
from bandc.engine.lp.simplex.state import NONE, Factor, Given, Working
from separators._compiler.jit import leaf

_EXACT_WORK = 15_000_000
"""New rows get exact pricing weights until these have taken so much work, and then estimates."""


@leaf
def _append_row(given: Given, lp: Working, k: int) -> int:
    """Copy a given row, with its fixed columns moved into the sides. Return its slack."""
    row, i, fixed = given.row[k], lp.rows, 0.0
    first = filled = lp.start[i]
    for e in range(given.start[row], given.start[row + 1]):
        j, value = given.index[e], given.value[e]
        column = given.place[j]
        lp.index[filled], lp.value[filled] = column, value
        filled += (column != NONE) & (value != 0.0)
        fixed += value * given.fixed_at[j]
    for e in range(first, filled):
        lp.owner[e], lp.following[e], lp.first[lp.index[e]] = i, lp.first[lp.index[e]], e
    slack = lp.columns + i
    lp.rows, lp.start[i + 1], given.place[given.columns + k] = i + 1, filled, slack
    lp.lower[slack], lp.upper[slack] = fixed - given.row_upper[row], fixed - given.row_lower[row]
    lp.span[slack] = lp.upper[slack] - lp.lower[slack]
    lp.cost[slack] = lp.reduced_cost[slack] = 0.0
    return slack


@leaf
def load(given: Given, lp: Working, polishing: bool) -> None:
    """Start the working LP anew, with the tight rows and the basic or unfixed columns."""
    cost, n, constant = given.capped if polishing else given.perturbed, 0, given.offset
    dear = math.inf if polishing else dear_price(given)
    for j in range(given.columns):
        lower, upper, status = given.lower[j], given.upper[j], given.status[j]
        asleep = (given.low_price[j] > dear) & (status == AT_LOWER) & (lower > -math.inf)
        kept, given.asleep[j] = ((lower < upper) & (not asleep)) | (status == BASIC), asleep
        given.place[j], given.fixed_at[j] = n if kept else NONE, 0.0 if kept else lower
        constant += given.cost[j] * given.fixed_at[j]
        lp.origin[n], lp.first[n], lp.cost[n] = j, NONE, cost[j]
        lp.lower[n], lp.upper[n], lp.span[n] = lower, upper, upper - lower
        lp.move[n], lp.position[n] = BASIC - status, 0 if status == BASIC else NONE
        n += kept
    lp.columns, lp.rows, lp.constant = n, 0, constant
    for k in range(given.rows):
        status = given.status[given.columns + k]
        given.place[given.columns + k] = NONE
        if status != BASIC:
            slack = _append_row(given, lp, k)
            lp.move[slack], lp.position[slack] = BASIC - status, NONE


@leaf
def read_weights(given: Given, lp: Working) -> None:
    for i in range(lp.rows):
        weight = given.weight[lp.origin[lp.head[i]]]
        lp.weight[i] = weight if 0.0 < weight < math.inf else 1.0


@leaf
def repair(given: Given, lp: Working) -> None:
    """After a singular factorisation: let slacks replace the columns that found no pivot."""
    for j in range(lp.columns):
        if lp.position[j] == NONE and given.status[lp.origin[j]] == BASIC:
            given.status[lp.origin[j]] = AT_LOWER
    for v in range(given.columns, given.columns + given.rows):
        if given.place[v] != NONE and lp.head[given.place[v] - lp.columns] == NONE:
            given.status[v] = BASIC


@leaf
def store_basis(given: Given, lp: Working) -> None:
    """Write the working LP's basis and weights to the given one."""
    for v in range(given.columns + given.rows):
        own = given.place[v]
        if own != NONE:
            position = lp.position[own]
            bound = AT_UPPER if lp.move[own] < 0 else AT_LOWER
            given.status[v] = bound if position == NONE else BASIC
            given.weight[v] = lp.weight[max(position, 0)]


@leaf
def take_bounds(given: Given, lp: Working) -> bool:
    """Copy the column bounds. False if a column that was left out has left its value."""
    moved = False
    for j in range(given.columns):
        value = given.fixed_at[j]
        left = (given.lower[j] != value) | ((given.upper[j] != value) & (not given.asleep[j]))
        moved |= left & (given.place[j] == NONE)
    for j in range(lp.columns):
        lower, upper = given.lower[lp.origin[j]], given.upper[lp.origin[j]]
        lp.lower[j], lp.upper[j], lp.span[j] = lower, upper, upper - lower
    return not moved


@leaf
def place_nonbasic(given: Given, lp: Working, shift: float) -> None:
    """Put each nonbasic variable at the bound that its reduced cost favours.

    One whose reduced cost is wrong by less than ``shift`` stays, and that is set to zero. Where the
    bound is infinite, an artificial one stands in until the variable enters the basis. A free
    variable without a reduced cost rests at zero.
    """
    lp.free_count = 0
    for v in range(lp.columns + lp.rows):
        lower, upper, price = lp.lower[v], lp.upper[v], lp.reduced_cost[v]
        move = -1.0 if (lower == -math.inf) | ((lp.move[v] < 0) & (upper < math.inf)) else 1.0
        move = -move if move * price < -shift else move
        level, basic = lower if move > 0 else upper, lp.position[v] != NONE
        if (abs(level) == math.inf) & (not basic):
            if abs(price) <= shift:
                level, price, lp.free[lp.free_count] = 0.0, 0.0, v
                lp.free_count += 1
            else:
                level = _artificial(given, lp, v, move)
        move = 0.0 if basic | (lower == upper) else move
        lp.level[v], lp.move[v] = 0.0 if basic else level, move
        lp.reduced_cost[v] = 0.0 if basic | (move * price < 0) else price


@leaf
def _artificial(given: Given, lp: Working, v: int, move: float) -> float:
    """What the rows imply of a variable, or else a value far out."""
    other = lp.upper[v] if move > 0 else lp.lower[v]
    other = other if abs(other) < math.inf else 0.0
    implied = math.inf
    if v < lp.columns:
        box = given.box_lower if move > 0 else given.box_upper
        implied = move * (other - box[lp.origin[v]])
    return other - move * min(max(implied, 1.0), given.far)


@leaf
def is_artificial(lp: Working) -> bool:
    """Whether the point rests on an artificial bound."""
    found = False
    for v in range(lp.columns + lp.rows):
        inside = (lp.level[v] != lp.lower[v]) & (lp.level[v] != lp.upper[v])
        found |= inside & (lp.move[v] != 0) & (lp.level[v] != 0)
    return found


@leaf
def read_point(given: Given, lp: Working) -> None:
    for j in range(given.columns):
        given.x[j] = given.fixed_at[j]
    for j in range(lp.columns):
        position = lp.position[j]
        value = lp.x[max(position, 0)]
        given.x[lp.origin[j]] = lp.level[j] if position == NONE else value


@leaf
def _room(given: Given, row: int) -> float:
    """How far the point is inside a row of the pool."""
    total = 0.0
    for e in range(given.start[row], given.start[row + 1]):
        total += given.value[e] * given.x[given.index[e]]
    above, below = total - given.row_lower[row], given.row_upper[row] - total
    return above if above < below else below


@leaf
def admit_rows(given: Given, lp: Working, lu: Factor, near: float) -> int:
    """Add the absent rows that the point comes so near, with basic slacks. Return how many."""
    before, budget, lp.omitted = lp.rows, lp.work + _EXACT_WORK, 0
    for k in range(given.rows):
        if given.place[given.columns + k] != NONE:
            continue
        if near == math.inf or _room(given, given.row[k]) < near:
            _border(given, lp, lu, k, near == math.inf and lp.work < budget)
        else:
            lp.omitted += 1
            given.weight[given.columns + k] = 0.0
    return lp.rows - before


@leaf
def _border(given: Given, lp: Working, lu: Factor, k: int, exact: bool) -> None:
    """Add a row with a basic slack to the working LP, and to the factors as they are."""
    slack_rows, i, slack = lu.slack_rows, lp.rows, _append_row(given, lp, k)
    first = filled = slack_rows.start[slack_rows.count]
    value, estimate = 0.0, 1.0
    for e in range(lp.start[i], lp.start[i + 1]):
        position, entry = lp.position[lp.index[e]], lp.value[e]
        slack_rows.index[filled], slack_rows.value[filled] = position, entry
        filled += position != NONE
        value -= entry * given.x[lp.origin[lp.index[e]]]
    for e in range(first, filled):
        position, entry = slack_rows.index[e], slack_rows.value[e]
        estimate += entry * entry * lp.weight[position]
        slack_rows.value[e] = entry * lu.inverse_diagonal[position]
    chain(lu.slack_rows_by_column, slack_rows.index, first, filled)
    lu.upper_by_row.first[i] = lu.upper_by_column.first[i] = NONE
    lu.slack_rows_by_column.first[i] = lu.spikes_by_row.first[i] = NONE
    lu.slack_row_at[i], lu.inverse_diagonal[i] = slack_rows.count, 1.0
    slack_rows.pivot[slack_rows.count], slack_rows.start[slack_rows.count + 1] = i, filled
    slack_rows.count += 1
    weight = given.weight[given.columns + k]
    lp.head[i], lp.position[slack], lp.move[slack] = slack, i, 0.0
    lp.x[i], lp.low[i], lp.high[i] = value, lp.lower[slack], lp.upper[slack]
    if not 0.0 < weight < math.inf:
        weight = exact_weight(lp, lu, i) if exact else estimate
    lp.weight[i] = weight


@leaf
def drop_slack(given: Given, lp: Working, patience: int, alive: int) -> None:
    """Remove the cuts whose slacks were basic in more calls in a row than ``patience``."""
    kept = given.model_rows
    for k in range(given.model_rows, given.rows):
        old, new = given.columns + k, given.columns + kept
        age, slack = (given.slack_for[old] + 1) * (given.status[old] == BASIC), given.place[old]
        given.row[kept], given.slack_for[new], given.place[new] = given.row[k], age, slack
        given.status[new], given.weight[new] = given.status[old], given.weight[old]
        kept += age <= patience
        if age > patience and alive and slack != NONE:
            # Until the next factorisation the row stays in the working LP, without sides.
            lp.lower[slack] = lp.low[lp.position[slack]] = -math.inf
            lp.upper[slack] = lp.high[lp.position[slack]] = math.inf
    given.rows = kept


@leaf
def keeps_to_rows(given: Given, tolerance: float) -> bool:
    """Whether the point satisfies the pool's own rows."""
    kept = True
    for k in range(given.rows):
        kept &= _room(given, given.row[k]) >= -tolerance
    return kept
