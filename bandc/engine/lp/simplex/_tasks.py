"""What Python asks of the compiled simplex: to solve, probe, drop cuts, or invert a row."""

import math

from bandc.engine.lp.certificate import is_loose
from bandc.engine.lp.protocol import AT_LOWER, BASIC
from bandc.engine.lp.simplex._dual import add_column, iterate, times_matrix
from bandc.engine.lp.simplex._factor import (
    arrange,
    assign_positions,
    collect_basis,
    keep_nucleus,
    normalise,
    peel,
    renumber,
)
from bandc.engine.lp.simplex._nucleus import eliminate
from bandc.engine.lp.simplex._proof import prove
from bandc.engine.lp.simplex._sleep import track_prices, wake
from bandc.engine.lp.simplex._triangular import (
    chain,
    forward_lower,
    forward_upper,
    solve_backward,
    start_unit,
)
from bandc.engine.lp.simplex._working import (
    admit_rows,
    drop_slack,
    is_artificial,
    keeps_to_rows,
    load,
    place_nonbasic,
    read_point,
    read_weights,
    repair,
    store_basis,
    take_bounds,
)
from bandc.engine.lp.simplex.native import LANES, Indices, tail
from bandc.engine.lp.simplex.state import (
    COLUMN,
    CUT_OFF,
    FAILED,
    INFEASIBLE,
    LIMIT,
    NO_ROOM,
    NONE,
    OPTIMAL,
    WORK_SLICE,
    Factor,
    Given,
    Simplex,
    Working,
)
from separators._compiler.jit import kernel, leaf
from separators.arrays import Floats
from separators.tolerances import LP_FEASIBILITY, PLAN_FEASIBILITY

SOLVE, PROBE, INVERT, DROP = range(4)

_SHIFT, _POLISHED_SHIFT = 1e-5, 1e-11
"""A reduced cost that is wrong by less is set to zero: as a rule, and when polishing."""
_HARRIS = LP_FEASIBILITY / 10
_WEAR = 20.0
"""The basis is factorised again when its updates times their entries are so many times the LP."""
_STALE = 0.3
"""With more fixed columns per row in the basis, slacks replace them at once."""
_LONG, _FLOOD = 100, 1500
"""After so many pivots, if so many more rows are slack than tight, only violated ones come in."""
_DRIFT = 10.0
"""A point may violate the pool's rows by so many times the primal tolerance."""
_FACTOR_WORK, _PROOF_WORK = 12, 5
"""Of a factorisation, and of all that a solve does besides pivots, for each entry of the LP."""
_ROUNDING = 5e-8
"""A polished bound may fall short by this share of the objective's terms."""
_REPAIRS, _TROUBLES = 4, 10
"""How often a singular basis is mended, and a solve goes on after a numerical fault."""


@kernel
def run(simplex: Simplex, task: int) -> int:
    """Do a task and return its outcome. All share one kernel, so that they are compiled once."""
    simplex.lp.pivots = simplex.lp.work = 0
    if task == DROP:
        drop_slack(simplex.given, simplex.lp, simplex.patience, simplex.alive)
        return OPTIMAL
    if task == PROBE:
        return _probe(simplex)
    if not _has_room(simplex):
        return NO_ROOM
    return _solve(simplex) if task == SOLVE else _invert(simplex)


@leaf
def _has_room(simplex: Simplex) -> bool:
    """Whether all given rows fit. Half of the room is for dropped rows that are still in the LP."""
    given, lp, entries = simplex.given, simplex.lp, 0
    for k in range(given.rows):
        entries += given.start[given.row[k] + 1] - given.start[given.row[k]]
    given.entries = entries
    if 2 * lp.rows > lp.row_room or 2 * lp.start[lp.rows] > lp.entry_room:
        simplex.alive = False
    return 2 * given.rows <= lp.row_room and 2 * entries <= lp.entry_room


@leaf
def _solve(simplex: Simplex) -> int:
    """Solve the given LP. An optimum or a cutoff comes with its certified ``bound``.

    If the bound falls short, the solve goes on to polish: without noise in the costs, and with
    finer tolerances. If it still does by more than rounding, the outcome is ``FAILED``.
    """
    given, lp, cutoff = simplex.given, simplex.lp, simplex.cutoff
    if _bounds_cross(given):
        simplex.bound = math.inf
        return CUT_OFF
    if _evict_fixed(given, _STALE * given.rows) or not (simplex.alive and take_bounds(given, lp)):
        simplex.alive = False
    lp.primal_tolerance = PLAN_FEASIBILITY if simplex.exact else LP_FEASIBILITY
    polishing, troubles = False, 0
    while True:
        outcome = OPTIMAL if simplex.alive else _factorise(simplex, polishing)
        if outcome != OPTIMAL:
            return outcome
        _start(simplex, polishing)
        outcome = _pivot_and_prove(simplex)
        store_basis(given, lp)
        if outcome == CUT_OFF or (outcome == LIMIT and lp.work > WORK_SLICE):
            return outcome
        if outcome == OPTIMAL:
            if is_artificial(lp):
                outcome = FAILED
            elif not _check_point(given, lp.primal_tolerance, simplex.exact):
                # A basic column may be off its fixed value, which a big M magnifies.
                outcome = FAILED
                _evict_fixed(given, 0.0)
            elif not is_loose(_objective(given), simplex.bound, cutoff, simplex.exact != 0):
                track_prices(given, True)
                return OPTIMAL
            elif polishing:
                return OPTIMAL if _is_rounding(given, simplex.bound) else FAILED
            polishing = True
        troubles += outcome == FAILED
        simplex.alive = False
        if troubles == _TROUBLES:
            return FAILED


@leaf
def _start(simplex: Simplex, polishing: bool) -> None:
    """Make the factorised basis dual feasible, compute its point, and bring in the absent rows."""
    given, lp, lu = simplex.given, simplex.lp, simplex.lu
    lp.dual_tolerance = _POLISHED_SHIFT if polishing else _HARRIS
    place_nonbasic(given, lp, _POLISHED_SHIFT if polishing else _SHIFT)
    _compute_values(lp, lu)
    read_point(given, lp)
    tight = lp.rows - lu.slack_rows.count
    thin = simplex.solve_pivots + lp.pivots >= _LONG and given.rows > 2 * tight + _FLOOD
    admit_rows(given, lp, lu, -lp.primal_tolerance if thin else math.inf)


@leaf
def _pivot_and_prove(simplex: Simplex) -> int:
    """Pivot on the present factors. Certify a cutoff, and give an optimum its bound.

    ``LIMIT`` asks for new factors: the old ones are worn, or sleeping columns have been woken.
    """
    given, lp, lu, stop = simplex.given, simplex.lp, simplex.lu, simplex.cutoff
    while True:
        wear = _WEAR * (given.entries + given.rows + given.columns)
        outcome = iterate(lp, lu, stop, WORK_SLICE, wear)
        if outcome in (LIMIT, FAILED):
            return outcome
        read_point(given, lp)
        if outcome == OPTIMAL and lp.omitted:
            if not admit_rows(given, lp, lu, -lp.primal_tolerance):
                admit_rows(given, lp, lu, math.inf)
            continue
        simplex.bound = _certify(given, lp, lu, outcome)
        if simplex.bound >= simplex.cutoff:
            return CUT_OFF
        if outcome == OPTIMAL:
            track_prices(given, False)
        if wake(given, 0.0 if outcome == INFEASIBLE else _SHIFT):
            return LIMIT
        if outcome != CUT_OFF:
            return OPTIMAL if outcome == OPTIMAL else FAILED
        if stop == math.inf:
            return FAILED
        stop = lp.objective + 2 * (simplex.cutoff - simplex.bound) + LP_FEASIBILITY * abs(stop)


@leaf
def _certify(given: Given, lp: Working, lu: Factor, outcome: int) -> float:
    """Return the bound that the ray proves, or the duals of the basis under the capped costs."""
    if outcome == INFEASIBLE:
        return math.inf if prove(given, lp, 0.0) > lp.primal_tolerance / 10 else -math.inf
    y = tail(lp.pivot_row, lp.columns)
    lp.work += _PROOF_WORK * (given.entries + given.rows + given.columns)
    for i in range(lp.rows):
        v = lp.head[i]
        y[i] = given.capped[lp.origin[v]] * lu.inverse_diagonal[i] if v < lp.columns else 0.0
    solve_backward(lu, y)
    return prove(given, lp, 1.0)


@leaf
def _factorise(simplex: Simplex, polishing: bool) -> int:
    """Load the working LP, factorise the given basis or one near it, and compute reduced costs."""
    given, lp, lu, state = simplex.given, simplex.lp, simplex.lu, simplex.elimination
    rows, columns, entries = state.rows, state.columns, state.entries
    for _ in range(_REPAIRS):
        load(given, lp, polishing)
        lp.work += _FACTOR_WORK * (given.entries + given.rows + given.columns)
        collect_basis(lp, lu, state)
        basic = columns.size
        arrange(entries, entries.row, entries.source, rows)
        arrange(entries, entries.source, entries.row, columns)
        peel(state, columns, rows, lu.upper, lu.upper.source, lu.upper.row)
        peel(state, rows, columns, lu.lower, lu.lower.row, lu.lower.source)
        renumber(rows)
        renumber(columns)
        keep_nucleus(state)
        arrange(entries, entries.row, entries.source, rows)
        arrange(entries, entries.source, entries.row, columns)
        if not eliminate(state, lu):
            return NO_ROOM
        assign_positions(lp, lu, state)
        if state.pivots == basic == lp.rows:
            normalise(lp, lu, lu.lower)
            normalise(lp, lu, lu.upper)
            chain(lu.upper_by_row, lu.upper.row, 0, lu.upper.count)
            chain(lu.upper_by_column, lu.upper.source, 0, lu.upper.count)
            read_weights(given, lp)
            _compute_reduced_costs(lp, lu)
            simplex.alive = True
            return OPTIMAL
        repair(given, lp)
    return FAILED


@leaf
def _compute_reduced_costs(lp: Working, lu: Factor) -> None:
    y = tail(lp.pivot_row, lp.columns)
    for i in range(lp.rows):
        y[i] = lp.cost[lp.head[i]] * lu.inverse_diagonal[i]
    solve_backward(lu, y)
    times_matrix(lp)
    for v in range(lp.columns + lp.rows):
        lp.reduced_cost[v] = lp.cost[v] - lp.pivot_row[v]


@leaf
def _compute_values(lp: Working, lu: Factor) -> None:
    """Compute the basic variables and the objective from the levels of the others."""
    objective = lp.constant
    for k in range(LANES * lp.rows):
        lp.lanes[k] = 0.0
    for v in range(lp.columns + lp.rows):
        if lp.level[v] != 0.0:
            add_column(lp, v, -lp.level[v], COLUMN)
            objective += lp.cost[v] * lp.level[v]
    forward_lower(lu, lp.solved)
    forward_upper(lu, lp.solved)
    for i in range(lp.rows):
        v, value = lp.head[i], lp.lanes[LANES * i + COLUMN] * lu.inverse_diagonal[i]
        lp.x[i], lp.low[i], lp.high[i] = value, lp.lower[v], lp.upper[v]
        objective += lp.cost[v] * value
    lp.objective = objective


@leaf
def _bounds_cross(given: Given) -> bool:
    crossed = False
    for j in range(given.columns):
        crossed |= given.lower[j] > given.upper[j]
    return crossed


@leaf
def _evict_fixed(given: Given, allowed: float) -> bool:
    """If more fixed columns are basic than allowed, make them nonbasic and return True."""
    count = 0
    for j in range(given.columns):
        count += (given.lower[j] == given.upper[j]) & (given.status[j] == BASIC)
    for j in range(given.columns if count > allowed else 0):
        if given.lower[j] == given.upper[j]:
            given.status[j] = AT_LOWER
    return count > allowed


@leaf
def _check_point(given: Given, tolerance: float, exact: int) -> bool:
    """Whether the point keeps to the pool's rows. It is moved into its bounds: first, if exact."""
    if not (exact or keeps_to_rows(given, _DRIFT * tolerance)):
        return False
    for j in range(given.columns):
        given.x[j] = min(max(given.x[j], given.lower[j]), given.upper[j])
    return not exact or keeps_to_rows(given, _DRIFT * tolerance)


@leaf
def _objective(given: Given) -> float:
    total = given.offset
    for j in range(given.columns):
        total += given.cost[j] * given.x[j]
    return total


@leaf
def _is_rounding(given: Given, bound: float) -> bool:
    """Whether the bound falls short by no more than any solver's rounding errors would cost."""
    gross = abs(given.offset)
    for j in range(given.columns):
        gross += abs(given.cost[j] * given.x[j])
    return _objective(given) - bound <= _ROUNDING * max(gross, 1.0)


@leaf
def _invert(simplex: Simplex) -> int:
    """Write a column's row of the basis inverse into the given LP's ``duals``."""
    given, lp, lu = simplex.given, simplex.lp, simplex.lu
    outcome = OPTIMAL if simplex.alive else _factorise(simplex, False)
    if outcome != OPTIMAL:
        return outcome
    column, y = given.place[simplex.column], tail(lp.pivot_row, lp.columns)
    if column == NONE or lp.position[column] == NONE:
        return FAILED
    start_unit(lu, lp.rows, lp.position[column], y)
    solve_backward(lu, y)
    for k in range(given.rows):
        slack = given.place[given.columns + k]
        given.duals[k] = 0.0 if slack == NONE else y[slack - lp.columns]
    return OPTIMAL


@leaf
def _probe(simplex: Simplex) -> int:
    """Pivot with a basic column's bounds changed, and go back. ``bound`` is the objective's rise.

    The outcome ``CUT_OFF`` is certified.
    """
    given, lp, lu, j = simplex.given, simplex.lp, simplex.lu, simplex.column
    v, simplex.bound = given.place[j], 0.0
    if v == NONE or lp.position[v] == NONE:
        return LIMIT
    objective, updates, lower, upper = lp.objective, lu.etas.count, lp.lower[v], lp.upper[v]
    _stash(simplex, False)
    _set_bounds(given, lp, j, simplex.column_lower, simplex.column_upper)
    outcome = iterate(lp, lu, simplex.cutoff, simplex.pivot_limit, math.inf)
    simplex.bound, proved = lp.objective - objective, False
    if outcome in (CUT_OFF, INFEASIBLE):
        read_point(given, lp)
        proved = _certify(given, lp, lu, outcome) >= simplex.cutoff
    lp.objective, lu.etas.count, lu.spikes.count = objective, updates, updates
    _stash(simplex, True)
    _set_bounds(given, lp, j, lower, upper)
    return CUT_OFF if proved else LIMIT


@leaf
def _set_bounds(given: Given, lp: Working, j: int, lower: float, upper: float) -> None:
    v = given.place[j]
    given.lower[j] = lp.lower[v] = lp.low[lp.position[v]] = lower
    given.upper[j] = lp.upper[v] = lp.high[lp.position[v]] = upper
    lp.span[v] = upper - lower


@leaf
def _stash(simplex: Simplex, back: bool) -> None:
    """Save all that pivots change, or put it back."""
    lp, lu, reals, indices = simplex.lp, simplex.lu, simplex.saved_reals, simplex.saved_indices
    variables, at = lp.columns + lp.rows, 0
    for array in (lp.reduced_cost, lp.level, lp.move):
        at = _copy(array, variables, reals, at, back)
    for array in (lp.x, lp.low, lp.high, lp.weight, lu.inverse_diagonal):
        at = _copy(array, lp.rows, reals, at, back)
    for part in (lu.spikes, lu.slack_rows):
        at = _copy(part.value, part.start[part.count], reals, at, back)
    _copy(lu.upper.value, lu.upper.count, reals, at, back)
    at = _copy(lp.position, variables, indices, 0, back)
    for positions in (lp.head, lu.slack_row_at, lu.spikes_by_row.first):
        at = _copy(positions, lp.rows, indices, at, back)


@leaf
def _copy(array: Floats | Indices, count: int, saved: Floats | Indices, at: int, back: bool) -> int:
    for k in range(count):
        if back:
            array[k] = saved[at + k]
        else:
            saved[at + k] = array[k]
    return at + count
