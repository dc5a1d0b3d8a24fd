"""Run a grid of solves, store the runs, and report on them.

Public are the names in ``__all__``; the modules are internal.
"""

from bandc.study.api import frame, report, run, table

__all__ = ["frame", "report", "run", "table"]
