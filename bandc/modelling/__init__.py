"""The parts of a problem of your own, for :func:`bandc.register`. Ours are built of the same.

A :class:`Problem` has an instance class whose fields come from :func:`declare`, a checker that
keeps a :class:`Ledger`, and a :class:`Formulation` that writes through a :class:`Builder`. Each
:class:`Stage` may offer plans and prove bounds to the :class:`Context` before the model is built.
"""

from bandc._settings import Count, Natural, NonNegative, Positive, Share
from bandc.engine.clock import Clock, Stop
from bandc.engine.family import Family
from bandc.modelling.builder import Builder, Model, Term, assign
from bandc.modelling.by_item.ascent import Priced, Relaxation, prove_by_prices
from bandc.modelling.by_item.lots import Items, price_of_time
from bandc.modelling.by_item.resources import Resources
from bandc.modelling.causes import Feasible, lot_rules, rule_at_fault
from bandc.modelling.cooling import geometric_cooling
from bandc.modelling.fields import FieldError, declare, declare_axis
from bandc.modelling.ledger import Activity, Check, Ledger, Violation, shortage_allowance
from bandc.modelling.lots import (
    any_lot,
    check_backlog_rules,
    check_lot_rules,
    none_below,
    useful_lot,
    useful_stock,
)
from bandc.modelling.problem import (
    Context,
    FirstBound,
    Formulation,
    MethodFailedError,
    Problem,
    Stage,
)
from bandc.modelling.stock import (
    item_unit,
    remaining_demand,
    stock_balance,
    unavoidable_holding_cost,
)

__all__ = [
    "Activity",
    "Builder",
    "Check",
    "Clock",
    "Context",
    "Count",
    "Family",
    "Feasible",
    "FieldError",
    "FirstBound",
    "Formulation",
    "Items",
    "Ledger",
    "MethodFailedError",
    "Model",
    "Natural",
    "NonNegative",
    "Positive",
    "Priced",
    "Problem",
    "Relaxation",
    "Resources",
    "Share",
    "Stage",
    "Stop",
    "Term",
    "Violation",
    "any_lot",
    "assign",
    "check_backlog_rules",
    "check_lot_rules",
    "declare",
    "declare_axis",
    "geometric_cooling",
    "item_unit",
    "lot_rules",
    "none_below",
    "price_of_time",
    "prove_by_prices",
    "remaining_demand",
    "rule_at_fault",
    "shortage_allowance",
    "stock_balance",
    "unavoidable_holding_cost",
    "useful_lot",
    "useful_stock",
]
