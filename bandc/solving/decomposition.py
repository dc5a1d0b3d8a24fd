"""Relax-and-fix and fix-and-optimize, for any formulation: small searches, window by window."""

from collections.abc import Callable, Iterator
from typing import TYPE_CHECKING

import numpy as np

from bandc._settings import Count
from bandc.engine.root import root_loop
from bandc.engine.search import Search
from separators.arrays import Bools, Floats

if TYPE_CHECKING:
    from bandc.engine.tree.windows import Windows


def relax_and_fix(search: Search, *, window: Count | None = None, nodes: Count = 100) -> None:
    """Keep only a window of periods integer, fix its first half, and move on.

    ``window`` defaults to a fifth of the horizon and at least 2 periods. Each window's search stops
    after ``nodes`` nodes once it has a solution.
    """
    windows = _open(search)
    if windows is not None:
        _relax_and_fix(search, windows, window, nodes)


def fix_and_optimize(search: Search, *, window: Count | None = None, nodes: Count = 100) -> None:
    """Improve a plan by solving one window of periods at a time, the others fixed.

    It starts from the problem's heuristic plan, or else from relax-and-fix, and ends when a pass
    over all windows finds nothing. ``window`` defaults to a fifth of the horizon, at least 4.
    """
    windows = _open(search)
    if windows is not None and search.x is None:
        _relax_and_fix(search, windows, None, nodes)
    before = np.inf
    while windows is not None and search.x is not None and search.cutoff < before:
        before = search.cutoff
        for _, inside in _slide(search, window, 4):
            if not search.closed:
                windows.improve(inside, nodes)


METHODS: dict[str, Callable[..., None]] = {
    "relax-and-fix": relax_and_fix,
    "fix-and-optimize": fix_and_optimize,
}


def _open(search: Search) -> "Windows | None":
    from bandc.engine.tree.windows import Windows

    root = root_loop(search)
    return None if root is None or search.closed else Windows(search, root)


def _relax_and_fix(search: Search, windows: "Windows", window: int | None, nodes: int) -> None:
    """A window without a solution frees the periods fixed last, and tries again."""
    decided: list[tuple[Bools, Floats]] = []
    for before, inside in _slide(search, window, 2):
        if decided:
            decided[-1] = (before, decided[-1][1])
        while (
            x := windows.decide(before | inside, decided[-1] if decided else None, nodes)
        ) is None:
            if not decided:
                search.message = "relax-and-fix found no plan"
                return
            decided.pop()
        decided.append((before, x))
    search.submit(decided[-1][1])


def _slide(search: Search, window: int | None, least: int) -> Iterator[tuple[Bools, Bools]]:
    """Yield the columns before and inside each window; windows overlap by half."""
    period = search.controls.period
    assert period is not None
    periods = int(period.max(initial=0)) + 1
    width = window or max(least, periods // 5)
    step = max(width // 2, 1)
    for first in range(0, max(periods - width, 0) + step, step):
        yield period < first, (period >= first) & (period < first + width)
