"""From fractional counts of successions to whole ones that form a sequence."""

import numpy as np

from bandc.problems.flowshop.schedule import EMPTY, counts_of, walk
from separators.arrays import Floats, Ints


def rounded(successions: Floats, delay: Floats) -> Ints:
    """Return balanced and connected counts near those of one period; they may take too long."""
    counts = np.rint(successions).astype(np.int64)
    counts[EMPTY], counts[:, EMPTY], counts[EMPTY, EMPTY] = 0, 0, 1
    while (excess := counts.sum(axis=0) - counts.sum(axis=1)).any():
        tails, heads = np.flatnonzero(excess > 0), np.flatnonzero(excess < 0)
        tail, head = divmod(int(delay[np.ix_(tails, heads)].argmin()), len(heads))
        counts[tails[tail], heads[head]] += 1
    while (apart := counts - (reached := counts_of(walk(counts), len(counts)))).any():
        _join(counts, np.nonzero(reached), np.nonzero(apart), delay)
    return counts


def _join(counts: Ints, one: tuple[Ints, ...], other: tuple[Ints, ...], delay: Floats) -> None:
    """Swap the successors of an arc of each part, where that adds the least time."""
    added = delay[np.ix_(one[0], other[1])] + delay[np.ix_(other[0], one[1])].T
    a, b = divmod(int((added - delay[one][:, None] - delay[other]).argmin()), len(other[0]))
    tails, heads = [one[0][a], other[0][b]], [one[1][a], other[1][b]]
    counts[tails, heads] -= 1
    counts[tails, heads[::-1]] += 1
