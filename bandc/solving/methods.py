"""The methods that work for any formulation: small searches, window by window."""

from collections.abc import Callable
from typing import TYPE_CHECKING

from bandc._settings import Count
from bandc.engine.root import root_loop
from bandc.engine.search import Search

if TYPE_CHECKING:
    from bandc.engine.tree.windows import Windows


def relax_and_fix(search: Search, *, window: Count | None = None, nodes: Count = 100) -> None:
    """Keep only a window of periods integer, fix its first half, and move on.

    ``window`` defaults to a fifth of the horizon and at least 2 periods. Each window's search stops
    after ``nodes`` nodes once it has a solution.
    """
    windows = _open(search)
    if windows is not None:
        windows.relax_and_fix(window, nodes, persist=True)
        if search.x is None:
            search.message = "relax-and-fix found no plan"


def fix_and_optimize(search: Search, *, window: Count | None = None, nodes: Count = 100) -> None:
    """Improve a plan by solving one window of periods at a time, the others fixed.

    It starts from the problem's heuristic plan, or else from relax-and-fix, and ends when a pass
    over all windows finds nothing. ``window`` defaults to a fifth of the horizon, at least 4.
    """
    windows = _open(search)
    if windows is not None:
        if search.x is None:
            windows.relax_and_fix(None, nodes, persist=True)
        windows.fix_and_optimize(window, nodes)
        if search.x is None:
            search.message = "fix-and-optimize found no plan to start from"


METHODS: dict[str, Callable[..., None]] = {
    "relax-and-fix": relax_and_fix,
    "fix-and-optimize": fix_and_optimize,
}


def _open(search: Search) -> "Windows | None":
    from bandc.engine.tree.driver import windows_of

    root = root_loop(search)
    return None if root is None or search.closed else windows_of(search, root)
