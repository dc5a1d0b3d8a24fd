"""Cutting planes as mathematics only: column indices and a point in, violated cuts out.

A separator is built from index arrays and data, never from a solver, so one object serves every
engine and can be tested alone. Public are the names in ``__all__``; the modules are internal.
"""

from separators.cut import Cut, Separator
from separators.discrete_wagner_whitin import DiscreteWagnerWhitin
from separators.ls import LS
from separators.subtour import Subtour
from separators.wagner_whitin import WagnerWhitin

__all__ = ["LS", "Cut", "DiscreteWagnerWhitin", "Separator", "Subtour", "WagnerWhitin"]
