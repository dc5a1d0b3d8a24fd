"""The max-regret sequencing of Almada-Lobo et al. (2007), appendix A."""

from collections.abc import Sequence

import numpy as np

from separators.arrays import Floats


def max_regret_path(
    weight: Floats, items: Sequence[int], first: int | None = None, last: int | None = None
) -> list[int]:
    """Return an order of the items, from ``first`` and to ``last`` where given (Algorithm 1).

    Each pass takes the lightest arc of the row or column that would lose most by waiting. An arc
    that would close a chain into a loop is banned, not only the reverse arc. If ``first`` is also
    ``last`` and there are other items, it is visited twice.
    """
    middle = [item for item in items if item not in (first, last)]
    if first == last and first is not None and not middle:
        return [first]
    nodes = [first] * (first is not None) + middle + [last] * (last is not None)
    count = len(nodes)
    arcs = weight[np.ix_(nodes, nodes)].astype(float)  # type: ignore[arg-type]
    np.fill_diagonal(arcs, np.inf)
    if first is not None:
        arcs[:, 0] = np.inf
    if last is not None:
        arcs[-1, :] = np.inf
    chains = {k: [k] for k in range(count)}
    while len(chains) > 1:
        allowed = arcs.copy()
        if first is not None and last is not None and len(chains) > 2:
            closing = next(chain for chain in chains.values() if chain[-1] == count - 1)
            allowed[chains[0][-1], closing[0]] = np.inf
        tail, head = _most_urgent(allowed)
        chain = next(chain for chain in chains.values() if chain[-1] == tail)
        chain += chains.pop(head)
        arcs[tail, :] = arcs[:, head] = arcs[chain[-1], chain[0]] = np.inf
    return [int(nodes[k]) for chain in chains.values() for k in chain]  # type: ignore[arg-type]


def regret(weights: Floats) -> Floats:
    """Per row: its second least weight less its least; infinite with one, -1 with none."""
    two = np.full((len(weights), 2), np.inf)
    two[:, : weights.shape[1]] = np.sort(weights, axis=1)[:, :2]
    some = np.isfinite(two[:, 0])
    return np.where(some, two[:, 1] - np.where(some, two[:, 0], 0.0), -1.0)


def _most_urgent(arcs: Floats) -> tuple[int, int]:
    outgoing, incoming = regret(arcs), regret(arcs.T)
    row, column = int(outgoing.argmax()), int(incoming.argmax())
    by_row, by_column = (row, int(arcs[row].argmin())), (int(arcs[:, column].argmin()), column)
    if outgoing[row] == incoming[column]:
        return by_row if arcs[by_row] <= arcs[by_column] else by_column
    return by_row if outgoing[row] > incoming[column] else by_column
