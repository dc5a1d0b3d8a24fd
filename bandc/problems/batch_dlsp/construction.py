"""A feasible plan, whatever its cost, by a depth-first search of limited size."""

from collections.abc import Iterator

import numpy as np

from bandc.engine.clock import Clock
from bandc.problems.batch_dlsp.instance import BatchInstance
from bandc.problems.batch_dlsp.schedule import Batch
from separators.arrays import Ints

_NODES = 2_000


def first_batches(instance: BatchInstance, clock: Clock) -> list[Batch] | None:
    """Return batches without idleness between them that meet the demand; None if none are found.

    The most urgent item comes first, in the longest batch that leaves room for all that is due.
    """
    made = np.zeros(len(instance.items), dtype=np.int64)
    earliest: dict[bytes, int] = {}
    batches: list[Batch] = []
    choices = [_next_batches(instance, made, 0)]
    for _ in range(_NODES + len(instance.periods)):
        if (made == instance.runs_before[:, -1]).all():
            return batches
        if clock.expired:
            break
        batch = next(choices[-1], None)
        if batch is None:
            if not batches:
                break
            choices.pop()
            undone = batches.pop()
            made[undone.item] -= undone.runs
            continue
        made[batch.item] += batch.runs
        if earliest.get(made.tobytes(), batch.last + 1) <= batch.last:
            made[batch.item] -= batch.runs
            continue
        earliest[made.tobytes()] = batch.last
        batches.append(batch)
        choices.append(_next_batches(instance, made, batch.last + 1))
    return None


def _next_batches(instance: BatchInstance, made: Ints, now: int) -> Iterator[Batch]:
    """Return the batches whose setup can start ``now``, the most promising first.

    After each of them, one more setup per item would still meet every due date.
    """
    periods, setup = len(instance.periods), instance.setup_periods[:, None]
    owed = np.maximum(instance.runs_before[:, 1:] - made[:, None], 0)
    waiting = owed > 0
    slack = np.arange(1, periods + 1) - now - (owed + setup * waiting).sum(axis=0)
    due, first = periods - waiting.sum(axis=1), now + setup[:, 0]
    room = np.where(waiting.sum(axis=0) > waiting, slack + np.where(waiting, owed, -setup), periods)
    longest = np.minimum.reduce([room.min(axis=1), owed[:, -1], due - first + 1]).tolist()
    shortest = np.where(slack < setup, owed, 0).max(axis=1, initial=1).tolist()
    return (
        Batch(int(first[item]), runs, item)
        for item in np.argsort(due, kind="stable").tolist()
        for runs in range(longest[item], shortest[item] - 1, -1)
    )
