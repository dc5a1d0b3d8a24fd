"""The tolerances that say when a point is whole, feasible or optimal.

The engines work on a scaled model whose rows and columns are of order one, so their tolerances are
absolute. All others are relative to the data, which keeps answers independent of the units.
"""

# Engines, on the scaled model.
INTEGRALITY = 1e-6
"""An integer column this close to a whole number counts as whole."""
LP_FEASIBILITY = 1e-7
"""Primal and dual feasibility of the LPs of a search."""
PLAN_FEASIBILITY = 1e-9
"""Primal feasibility of the LP that fixes the integer columns and yields a plan's quantities."""
VIOLATION = 1e-6
"""A point that violates a row by less satisfies it."""

# Relative to the data.
ROUNDING = 1e-11
"""Floating-point noise: two sums this close are equal."""
SEPARATION = 1e-7
"""A separator returns a cut that is violated by this share of its natural size."""
OBJECTIVE = 1e-7
"""Two objective values this close are equal; the least gap that a search resolves."""
CONTRADICTION = 1e-6
"""A bound this far above a checked plan's cost is an error, not noise."""
SHORTAGE = 1e-6
"""The checkers forgive a shortage of this share of the item's smallest demand."""
OVERLOAD = 1e-8
"""The checkers forgive a load this share above the capacity."""
