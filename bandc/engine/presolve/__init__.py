"""A tighter form of a model, on the same columns, in which its best solutions are kept.

A column that presolve settles is fixed and not taken out, and each row that is left stands for one
of the model's. So separators, hooks and traces need no translation.
"""

from bandc.engine.presolve.rounds import Presolved, presolve

__all__ = ["Presolved", "presolve"]
