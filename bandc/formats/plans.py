"""A plan as tables, for people to read."""

from bandc.errors import InputError
from bandc.formats.sheets.table import Rows
from bandc.formats.sheets.writing import by_item_and_period
from bandc.modelling.fields import is_text
from bandc.modelling.instance import Instance
from bandc.modelling.ledger import Check
from bandc.modelling.plan import Plan
from bandc.problems.registry import check
from bandc.solving.result import Result

PLAN_TABLES = ("plan", "production", "stock", "costs", "violations", "summary")
_SUMMARY = ("name", "problem", "status", "objective", "bound", "gap", "seconds", "engine")
_MISFITS = ("shape", "item", "step", "quantity")
"""Violations whose steps the checker leaves out of the timeline."""


def plan_tables(thing: Result | Plan, instance: Instance | None) -> dict[str, Rows]:
    """Return the table ``plan`` and those beside it. Times and stock need the instance."""
    plan = thing.plan if isinstance(thing, Result) else thing
    if plan is None:
        raise InputError("the result holds no plan; write .json")
    firsts: Rows = [[f"initial_setup of {m}", item] for m, item in plan.initial_setups.items()]
    summary: Rows = [["field", "value"], *(firsts or [["initial_setup", plan.initial_setup]])]
    if isinstance(thing, Result):
        summary[1:1] = [[name, getattr(thing, name)] for name in _SUMMARY]
        summary += [["warning", warning] for warning in thing.warnings]
    tables = {"plan": _steps(plan)} if instance is None else _checked(instance, plan)
    return {
        title: [[_printable(value) for value in row] for row in rows]
        for title, rows in (tables | {"summary": summary}).items()
    }


def _checked(instance: Instance, plan: Plan) -> dict[str, Rows]:
    verdict = check(instance, plan)
    for violation in verdict.violations:
        if violation.kind in _MISFITS:
            raise InputError(f"the plan is not one for this instance: {violation.message}")
    costs: Rows = [[name, cost] for name, cost in verdict.costs.items()]
    tables: dict[str, Rows] = {
        "plan": _timeline(instance, verdict),
        "production": by_item_and_period(instance, verdict.production),
        "stock": by_item_and_period(instance, verdict.stock),
        "costs": [["component", "cost"], *costs, ["total", verdict.objective]],
    }
    if not verdict.valid:
        tables["violations"] = [
            ["rule", "cause"],
            *([v.kind, v.message] for v in verdict.violations),
        ]
    return tables


def _timeline(instance: Instance, verdict: Check) -> Rows:
    rows: Rows = [["period", "machine", "kind", "item", "quantity", "start", "end"]]
    for step in verdict.timeline:
        quantity = step.quantity if step.kind == "lot" else None
        machine = verdict.lanes[step.machine] if verdict.lanes else step.machine + 1
        what = [step.kind, step.item or step.label or None, quantity]
        rows.append([instance.periods[step.period], machine, *what, step.start, step.end])
    return rows


def _steps(plan: Plan) -> Rows:
    rows: Rows = [["period", "machine", "kind", "item", "quantity"]]
    for period, steps in enumerate(plan.periods, 1):
        for step in steps:
            quantity = step.quantity if step.kind == "lot" else None
            rows.append([period, step.machine, step.kind, step.item, quantity])
    has_machines = any(row[1] is not None for row in rows[1:])
    return rows if has_machines else [[row[0], *row[2:]] for row in rows]


def _printable(value: object) -> object:
    """A result from a file may hold anything, and a workbook cannot hold control codes."""
    if value is None or isinstance(value, int | float) or is_text(value):
        return value
    return "".join(letter if is_text(letter) else " " for letter in str(value))
