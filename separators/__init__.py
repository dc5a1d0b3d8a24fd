"""Cutting planes as mathematics only: columns and a point in, violated cuts out.

A separator is built from arrays of columns and data, never from a solver, so one object serves
every engine and can be tested alone. A column is an index or a python-mip variable, with -1 or None
where there is none. Public are the names in ``__all__``; the modules are internal.
"""

from separators.backlog import BacklogLS, BacklogWagnerWhitin
from separators.batch_wagner_whitin import BatchWagnerWhitin
from separators.carried_backlog import CarriedBacklog
from separators.clique import Clique
from separators.cover import Cover
from separators.cross_period import CrossPeriod
from separators.cut import Cut, Separator
from separators.discrete_wagner_whitin import DiscreteWagnerWhitin
from separators.general import FlowCover, KnapsackCover
from separators.generator import as_generator
from separators.gomory import Gomory
from separators.ls import LS
from separators.mir import MIR
from separators.no_setup import NoSetup
from separators.node import LpRows, Node, TableauRow
from separators.period_load import PeriodLoad
from separators.subtour import Subtour
from separators.vehicles import RoundedCapacity, VehicleLoad
from separators.wagner_whitin import WagnerWhitin
from separators.zero_half import ZeroHalf

__all__ = [
    "LS",
    "MIR",
    "BacklogLS",
    "BacklogWagnerWhitin",
    "BatchWagnerWhitin",
    "CarriedBacklog",
    "Clique",
    "Cover",
    "CrossPeriod",
    "Cut",
    "DiscreteWagnerWhitin",
    "FlowCover",
    "Gomory",
    "KnapsackCover",
    "LpRows",
    "NoSetup",
    "Node",
    "PeriodLoad",
    "RoundedCapacity",
    "Separator",
    "Subtour",
    "TableauRow",
    "VehicleLoad",
    "WagnerWhitin",
    "ZeroHalf",
    "as_generator",
]
