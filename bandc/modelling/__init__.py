"""The parts of a problem of your own, for :func:`bandc.register`. Ours are built of the same."""

from bandc.engine.family import Family
from bandc.modelling.builder import Builder, Model
from bandc.modelling.fields import FieldError, declare, declare_axis
from bandc.modelling.ledger import Check, Ledger
from bandc.modelling.problem import Context, Formulation, Problem
from bandc.modelling.stock import stock_balance

__all__ = [
    "Builder",
    "Check",
    "Context",
    "Family",
    "FieldError",
    "Formulation",
    "Ledger",
    "Model",
    "Problem",
    "declare",
    "declare_axis",
    "stock_balance",
]
