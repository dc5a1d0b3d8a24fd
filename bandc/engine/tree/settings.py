"""The settings of the tree search."""

from dataclasses import dataclass
from typing import Literal

from bandc._settings import Natural


@dataclass(frozen=True, kw_only=True)
class TreeSettings:
    """What ablations can switch in engine ``tree``."""

    lp: Literal["auto", "compiled", "highs"] = "auto"
    """The solver of the nodes' LPs."""
    reliability: Natural = 1
    """Strong branching stops for a column once it has this many observations in each direction."""
    priorities: bool = True
    """Whether to follow the formulation's branching priorities."""
    fixing: bool = True
    """Reduced-cost fixing."""
    propagation: bool = True
    diving: bool = True
    neighbourhoods: bool = True
    """Small searches around the incumbent."""
