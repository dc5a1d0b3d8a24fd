"""A model that is searched with more columns than the user's own code sees."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from functools import partial
from typing import Protocol

import numpy as np

from bandc.engine.matrix import Matrix
from bandc.solving.model.prepared import Given, Prepared
from separators.arrays import Floats


class Addition(Protocol):
    """Integer columns that follow from the model's."""

    @property
    def names(self) -> Sequence[str]: ...

    def extended(self, x: Floats) -> Floats:
        """Append their values to a point, NaN where it does not settle them."""


def widened(prepared: Prepared, addition: Addition, matrix: Matrix) -> Prepared:
    """Have a ``matrix`` searched that has the added columns after those searched so far."""
    columns = len((prepared.searched or prepared.matrix).cost)
    unknown = np.full(len(addition.names), np.nan)

    def given(point: Given) -> Given:
        return replace(point, x=addition.extended(point.x))

    def guide(
        own: Callable[[Floats], Floats | Iterator[Floats] | None], x: Floats
    ) -> Iterator[Floats]:
        found = own(x[:columns])
        points = found if isinstance(found, Iterator) else [found]
        return (np.append(point, unknown) for point in points if point is not None)

    return replace(
        prepared,
        judge=lambda x, objective: prepared.judge(x[:columns], objective),
        searched=matrix,
        added=[*prepared.added, *addition.names],
        guides=[partial(guide, each) for each in prepared.guides],
        starts=[given(each) for each in prepared.starts],
        known=None if prepared.known is None else given(prepared.known),
    )
