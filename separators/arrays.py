"""The array types used throughout."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

Floats = NDArray[np.float64]
Ints = NDArray[np.int64]
Bools = NDArray[np.bool_]

ABSENT = -1
"""In an array of column indices: there is no such column, and its value is zero."""


def values(x: Floats, columns: Ints) -> Floats:
    """Return ``x[columns]``, with zero where a column is absent."""
    return np.where(columns >= 0, x[columns], 0.0)


def summands(columns: ArrayLike, shape: tuple[int, ...]) -> Ints:
    """Return indices of ``shape`` with one more axis, along which columns add up."""
    indices = np.array(columns, dtype=np.int64, order="C")
    if indices.shape[: len(shape)] != shape or indices.ndim > len(shape) + 1:
        raise ValueError(f"expected columns of shape {shape}, not {indices.shape}")
    return indices if indices.ndim > len(shape) else indices[..., None].copy()


def lots_and_setups(lot: Ints, setup: Ints, shape: tuple[int, ...]) -> tuple[Ints, Ints]:
    """Return the lots with an axis for the lots of a period, and their setups with one more."""
    if lot.shape[: len(shape)] != shape or lot.ndim > len(shape) + 1:
        raise ValueError(f"lot must have the shape {shape}, not {lot.shape}")
    lots, setups = summands(lot, shape), summands(setup, lot.shape)
    return lots, setups.reshape(*lots.shape, setups.shape[-1])


def check_shapes(shape: tuple[int, ...], **arrays: NDArray[Any]) -> None:
    """Refuse arrays of another shape, which compiled code would read out of bounds."""
    for name, array in arrays.items():
        if array.shape != shape:
            raise ValueError(f"{name} must have the shape {shape}, not {array.shape}")


def point(x: ArrayLike, last: int) -> Floats:
    """Return ``x`` as compiled code takes it, having checked that it holds the ``last`` column."""
    vector = np.array(x, dtype=np.float64)
    if vector.ndim != 1 or last >= vector.size:
        raise ValueError("x must be a vector with a value for every column of the separator")
    return vector


def entering(columns: Ints) -> Ints:
    """From the columns at each period's end to those at its start."""
    return np.pad(columns[:, :-1], ((0, 0), (1, 0)), constant_values=ABSENT)


def mirrored(forward: NDArray[Any], backward: NDArray[Any]) -> NDArray[Any]:
    """Append each item once more, with time reversed."""
    return np.ascontiguousarray(np.vstack([forward, backward[:, ::-1]]))
