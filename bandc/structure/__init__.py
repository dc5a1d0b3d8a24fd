"""Finds stock balances, setups and capacities in a bare model, and makes their separators."""

from bandc.structure.description import Structure, find
from bandc.structure.families import FAMILIES
from bandc.structure.general import GENERAL

__all__ = ["FAMILIES", "GENERAL", "Structure", "find"]
