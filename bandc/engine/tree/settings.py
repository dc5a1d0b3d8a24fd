"""The settings of the tree search."""

from dataclasses import dataclass
from typing import Literal

from bandc._settings import Natural


@dataclass(frozen=True, kw_only=True)
class TreeSettings:
    """What ablations can switch in engine ``tree``."""

    lp: Literal["auto", "compiled", "highs"] = "auto"
    """The solver of the nodes' LPs."""
    reliability: Natural | None = None
    """Strong branching stops for a column once it has this many observations in each direction.

    By default that is one, and more while probes take a small share of the work.
    """
    priorities: bool = True
    """Whether to follow the formulation's branching priorities."""
    counts: bool = True
    """Whether to count the setups of a bare model, and branch on the counts too."""
    presolve: bool = True
    """Whether to fix columns and tighten rows before the first node."""
    restarts: bool = True
    """Whether to begin again once a young tree has fixed many columns for good."""
    conflicts: bool = True
    """Whether to propagate the proofs of the LPs that have pruned a node."""
    fixing: bool = True
    """Reduced-cost fixing."""
    propagation: bool = True
    rounding: bool = True
    """Rounding by locks, and the feasibility pump."""
    diving: bool = True
    neighbourhoods: bool = True
    """Small searches around the incumbent or an LP point."""
