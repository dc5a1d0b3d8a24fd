"""The data of the compiled simplex.

An LP is ``A x + s = 0`` with a slack for each row. Its ``n`` columns come first among the
variables, and row ``i`` has the slack ``n + i``. A basic variable's position is its pivot row.
"""

import numpy as np

from bandc.engine.lp.simplex.native import BLOCK, Codes, Indices, Quads, Record, Singles, quads
from separators.arrays import Floats, Ints

OPTIMAL, CUT_OFF, INFEASIBLE, LIMIT, FAILED, NO_ROOM = range(6)
"""How a step or a task ends."""
NONE = -1
"""In an array of positions."""
COLUMN, EDGE, FLIPS = range(3)
"""The lanes of a forward solve: the entering column, the steepest-edge vector, and bound flips."""
TINY = 1e-13
"""Smaller numbers are treated as zero."""
DONE = 1 << 30
"""The count of a row or column that has been pivoted on."""
MAX_UPDATES = 200
WORK_SLICE = 50_000_000
"""A task returns after so much work, about a tenth of a second, for a look at the clock."""


class Given(Record):
    """The LP as the caller sees it, its basis, and the answer."""

    columns: int
    rows: int
    entries: int
    model_rows: int
    row: Ints
    """The pool's number of each row."""
    start: Ints
    index: Ints
    value: Floats
    row_lower: Floats
    row_upper: Floats
    """These five are the pool's own arrays."""
    offset: float
    cost: Floats
    capped: Floats
    perturbed: Floats
    """The true costs; without the prohibitive ones; and with noise that breaks ties."""
    lower: Floats
    upper: Floats
    box_lower: Floats
    box_upper: Floats
    """The model's bounds, and where those are infinite, what its rows imply."""
    far: float
    """How far out a nonbasic variable is put if it has no bound on the side that it needs."""
    status: Codes
    weight: Singles
    """By variable, as of the last solve. A pricing weight of zero is unknown."""
    place: Indices
    """Each variable's number in the working LP, or ``NONE``."""
    slack_for: Indices
    """By variable: at how many nodes in a row a cut's slack has been basic."""
    low_price: Floats
    """A column's reduced cost of late: this falls with it at once, and rises slowly."""
    asleep: Codes
    """Whether a column may stay out of the working LP, at its lower bound, though not fixed."""
    fixed_at: Floats
    """The value of each column that is not in the working LP; zero for the others."""
    x: Floats
    reduced_cost: Floats
    gross: Floats
    """The sizes of each reduced cost's terms, added up."""
    duals: Floats


class Working(Record):
    """The LP that is pivoted on, which leaves out the fixed nonbasic columns."""

    columns: int
    rows: int
    row_room: int
    entry_room: int
    start: Indices
    index: Indices
    value: Floats
    """The matrix by rows."""
    owner: Indices
    first: Indices
    following: Indices
    """Each entry's row; and each column's entries as a linked list, which new rows can join."""
    origin: Indices
    """Each column's number in the given LP."""
    # By variable.
    lower: Floats
    upper: Floats
    span: Floats
    cost: Floats
    """Perturbed, and shifted where a reduced cost had the wrong sign by a little."""
    reduced_cost: Floats
    level: Floats
    """The value of a nonbasic variable."""
    move: Floats
    """The direction in which a nonbasic variable can move; 0 if it is basic or fixed."""
    position: Indices
    """``NONE`` for a nonbasic variable."""
    free: Indices
    free_count: int
    """The nonbasic variables that rest at zero, and can move either way."""
    # By position.
    head: Indices
    x: Floats
    low: Floats
    high: Floats
    weight: Floats
    constant: float
    objective: float
    primal_tolerance: float
    dual_tolerance: float
    pivots: int
    work: int
    """Roughly the array entries that the task has visited."""
    omitted: int
    """How many given rows are left out for now."""
    # An iteration's vectors.
    pivot_row: Floats
    """By variable. Its part for the slacks is the row of the basis inverse."""
    listed: Indices
    ratio: Floats
    size: Floats
    """For each listed candidate of the ratio test: its breakpoint, and its pivot."""
    edge_lane: Quads
    """One quad, with a one in the lane ``EDGE``."""
    solved: Quads
    lanes: Floats
    """``solved`` again, as one long array."""


class Triples(Record):
    """A triangular factor as one list of steps ``x[row] -= value * x[source]``."""

    count: int
    row: Indices
    source: Indices
    value: Floats


class Vectors(Record):
    """Sparse rows or columns of a factor, each with the position of its diagonal."""

    count: int
    pivot: Indices
    start: Indices
    index: Indices
    value: Floats


class Chains(Record):
    """For each position, the entries of a factor that have it, as a linked list."""

    first: Indices
    following: Indices


class Factor(Record):
    """The LU factors of a basis, with Forrest-Tomlin updates.

    The columns of U are divided by their diagonal. In its order, the rows of ``slack_rows`` come
    first, then ``upper``, then the ``spikes``.
    """

    room: int
    """For entries, in each part."""
    lower: Triples
    upper: Triples
    inverse_diagonal: Floats
    slack_rows: Vectors
    """The rows that joined with a basic slack after the factorisation."""
    slack_row_at: Indices
    spikes: Vectors
    """The columns that updates have put into U."""
    etas: Vectors
    """The row operations that have kept U triangular."""
    spike: Floats
    upper_by_row: Chains
    upper_by_column: Chains
    slack_rows_by_column: Chains
    spikes_by_row: Chains


class Lines(Record):
    """The rows, or the columns, of the part of a basis that is still to be factorised."""

    size: int
    name: Indices
    """Each line's number in the working LP."""
    start: Indices
    count: Indices
    room: Indices
    end: int
    """Where the unused part of ``index`` and ``value`` begins."""
    index: Indices
    value: Floats
    link: Indices
    """The exclusive or of a line's indices, which is the last of them once the others are gone."""
    pivoted: Indices
    """The names of the lines, in the order of their pivots."""


class Elimination(Record):
    """The state of a factorisation."""

    entries: Triples
    rows: Lines
    columns: Lines
    pivots: int
    pivot: Floats
    queue: Indices
    pivot_row: Floats
    """By column; all zero between pivots."""
    seen: Indices


class Simplex(Record):
    """All that a task works on, with its arguments and its result."""

    given: Given
    lp: Working
    lu: Factor
    elimination: Elimination
    alive: int
    """Whether the working LP and the factors are those of the given basis."""
    saved_reals: Floats
    saved_indices: Indices
    """What a probe puts back."""
    cutoff: float
    exact: int
    pivot_limit: int
    patience: int
    solve_pivots: int
    """Those of the present solve's earlier slices."""
    column: int
    column_lower: float
    column_upper: float
    bound: float


def make_room(simplex: Simplex, rows: int, entries: int, fill: int) -> None:
    """Allocate a working LP of at most this size, and factors with ``fill`` entries a part."""
    columns = simplex.given.columns
    lines, variables = max(rows, columns) + BLOCK, rows + columns + BLOCK
    solved, edge_lane = quads(rows), quads(1)
    edge_lane[0, EDGE] = 1.0
    simplex.alive = False
    simplex.lp = Working(
        row_room=rows,
        entry_room=entries,
        start=np.zeros(rows + 1, np.int32),
        solved=solved,
        edge_lane=edge_lane,
        lanes=solved.reshape(-1),
        **_indices(entries + 1, "index owner following"),
        **_reals(entries + 1, "value"),
        **_indices(variables, "first origin position head listed free"),
        **_reals(variables, "lower upper span cost reduced_cost level move pivot_row ratio size"),
        **_reals(rows, "x low high weight"),
    )
    simplex.lu = Factor(
        room=fill,
        lower=_triples(fill),
        upper=_triples(fill),
        slack_rows=_vectors(rows, entries + 1),
        spikes=_vectors(MAX_UPDATES, fill),
        etas=_vectors(MAX_UPDATES, fill),
        upper_by_row=_chains(rows, fill),
        upper_by_column=_chains(rows, fill),
        slack_rows_by_column=_chains(rows, entries + 1),
        spikes_by_row=_chains(rows, fill),
        **_indices(rows, "slack_row_at"),
        **_reals(rows + BLOCK, "inverse_diagonal spike"),
    )
    simplex.elimination = Elimination(
        entries=_triples(entries + 1),
        rows=_lines(lines, fill),
        columns=_lines(lines, fill),
        pivot_row=np.zeros(lines),
        **_reals(lines, "pivot"),
        **_indices(lines, "queue seen"),
    )
    simplex.saved_reals = np.empty(9 * variables + 2 * fill + entries)
    simplex.saved_indices = np.empty(4 * variables, np.int32)


def _reals(size: int, names: str) -> dict[str, Floats]:
    return {name: np.empty(size) for name in names.split()}


def _indices(size: int, names: str) -> dict[str, Indices]:
    return {name: np.empty(size, np.int32) for name in names.split()}


def _triples(size: int) -> Triples:
    return Triples(**_indices(size, "row source"), **_reals(size, "value"))


def _chains(positions: int, entries: int) -> Chains:
    return Chains(**_indices(positions, "first"), **_indices(entries, "following"))


def _vectors(count: int, entries: int) -> Vectors:
    start, pivot = np.zeros((2, count + 1), np.int32)
    return Vectors(
        start=start, pivot=pivot, **_indices(entries, "index"), **_reals(entries, "value")
    )


def _lines(count: int, entries: int) -> Lines:
    per_line = _indices(count, "name start count room link pivoted")
    return Lines(**per_line, **_indices(entries, "index"), **_reals(entries, "value"))
