"""The description of the lot sizing in a model's rows, and all that is made from it."""

from bandc.structure.description import Described, Description, describe
from bandc.structure.families import FAMILIES, lacking
from bandc.structure.general import GENERAL

__all__ = ["FAMILIES", "GENERAL", "Described", "Description", "describe", "lacking"]
