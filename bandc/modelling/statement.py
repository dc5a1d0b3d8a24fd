"""The arguments of ``Builder.describe``, checked and in the form that the description takes."""

from collections.abc import Iterable

import numpy as np
from numpy.typing import ArrayLike

from bandc.errors import InputError
from bandc.structure.reading.stated import Stated
from bandc.structure.terms import Terms, ones
from separators.arrays import ABSENT, Ints


def statement(
    size: tuple[int, int],
    balances: ArrayLike | None,
    setups: ArrayLike,
    carried: ArrayLike,
    capacities: Iterable[Iterable[tuple[int, float]]],
    least_made: ArrayLike,
) -> Stated:
    """``size`` is the model's number of rows and of columns. A capacity is rows with weights."""
    rows = np.asarray(ABSENT if balances is None else balances, dtype=np.int64)
    if rows.ndim != 2:
        raise InputError("describe: give the balances as item x period, or call stock_balance")
    try:
        new, old = _by_balance(rows, setups), _by_balance(rows, carried)
        least = np.full(rows.shape, least_made, dtype=np.float64)
    except ValueError:
        raise InputError(f"describe: all arrays must have the shape {rows.shape}") from None
    entries = [(k, *entry) for k, terms in enumerate(capacities) for entry in terms]
    owner, row, weight = np.reshape(entries, (-1, 3)).T
    sums = Terms(owner.astype(np.int64), row.astype(np.int64), weight)[row != ABSENT]
    named = {"row": np.append(rows, sums.column), "column": (new + old).column}
    for (kind, numbers), count in zip(named.items(), size, strict=True):
        for number in numbers[(numbers < 0) | (numbers >= count)][:1]:
            raise InputError(f"describe: the model has no {kind} {number}")
    return Stated(rows, new, old, sums.merged(), least)


def _by_balance(rows: Ints, columns: ArrayLike) -> Terms:
    given = np.asarray(columns, dtype=np.int64)
    given = given if given.ndim > 2 else given[..., None]
    rows, given = np.broadcast_arrays(rows[..., None], given)
    return ones(rows[given != ABSENT], given[given != ABSENT])
