"""Engine ``cbc``: CBC searches, and the separators run in its callbacks.

CBC can drop a subtree when a lazy constraint rejects an integer point. So a search with lazy
constraints only scouts for plans and rows; searches that have those as ordinary rows prove.
"""

from dataclasses import dataclass

from bandc.engine.engines import Engine
from bandc.engine.external.audit import Audit
from bandc.engine.root import Root
from bandc.engine.search import Search

_SCOUT_NODES = 1000
"""Of the first search with lazy constraints. Each later one gets twice as many."""


@dataclass(frozen=True, kw_only=True)
class CbcSettings:
    """CBC's own features. The defaults are those that it can keep with every separator."""

    cuts: bool = True
    heuristics: bool = False
    preprocess: bool = False
    """Refused with a separator in the tree."""


def run(search: Search, root: Root) -> None:
    """Scout and prove in turns, until a proof needs no new row."""
    separation = search.separation
    audit = Audit(search, root, "CBC", "bandc.engine.external.cbc_solver")
    nodes = _SCOUT_NODES if separation.required and len(search.integers) else 0
    while audit.open:
        if nodes:
            nodes = 2 * nodes if audit.scout(nodes, cuts=separation.in_tree) else 0
        if audit.open:
            audit.prove(cuts=separation.in_tree)


def _refusal(settings: CbcSettings, cuts_in_tree: bool) -> str | None:
    if settings.preprocess and cuts_in_tree:
        return (
            "cbc.preprocess cannot be honoured with separators in the tree, since it rewrites "
            "the columns; set their 'where' to 'root'"
        )
    return None


ENGINE = Engine(run, CbcSettings, parallel=False, refusal=_refusal)
