"""A result as rows of plain text, for the terminal and for notebooks."""

import itertools
import math
from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import Any

from bandc.engine.statistics import Progress
from bandc.modelling.plan import Plan, Step
from bandc.solving.result import Result

SEPARATOR_HEADER = ("separator", "calls", "cuts", "at the root", "root gain", "seconds")
POINT_HEADER = ("column", "value")
PHASE_HEADER = ("phase", "nodes", "seconds", "outcome")

_NOTICED = 0.005
"""Seconds."""
_SHORT_LIST = 12
"""A longer list among a method's figures is left to the JSON form."""


def number(value: float | None, digits: int = 10) -> str:
    """Return a number with no more than ``digits`` significant decimals; a dash if unknown."""
    if value is None:
        return "-"
    return f"{value:.0f}" if 10 ** (digits - 1) <= abs(value) < 1e15 else f"{value + 0:.{digits}g}"


def percent(share: float | None) -> str:
    """Return a gap. One that is not zero never reads as zero."""
    if share is None:
        return "-"
    return f"{100 * share:.2f} %" if share == 0 or share >= 1e-4 else "< 0.01 %"


def progress_line(progress: Progress) -> str:
    """Return the state of a search in one line."""
    return (
        f"bound {number(progress.bound, 7)}  incumbent {number(progress.objective, 7)}  "
        f"gap {percent(progress.gap)}  nodes {progress.nodes}"
    )


def verdict(result: Result) -> str:
    """Return the status, with what stopped the search."""
    bounded = result.status == "unknown" and result.method is None and result.bound is not None
    status = "bound found" if bounded else result.status
    cause = "Ctrl-C" if result.stopped == "interrupt" else f"the {result.stopped}"
    return f"{status}, stopped by {cause}" if result.stopped else status


def figures(result: Result) -> list[tuple[str, str]]:
    """Return what is known of a result, as names and values."""
    parts = ", ".join(f"{name} {number(cost)}" for name, cost in result.costs.items() if cost)
    rows = {
        "objective": number(result.objective) + (f"  ({parts})" if parts else ""),
        "bound": number(result.bound),
        "gap": percent(result.gap),
        "LP bound": number(result.lp_bound),
        "root bound": number(result.root_bound),
        f"{result.engine}'s root bound": number(result.engine_root_bound),
        "rounds": number(len(result.rounds) or None),
        "nodes": number(result.nodes if result.method else None),
        "seconds": f"{result.seconds:.2f}",
        "heuristics": _heuristics(result),
        "loading": f"{result.load_seconds:.2f} s" if result.load_seconds >= _NOTICED else "-",
        "structure": structure(result.structure) or "-",
        "engine": (result.engine if result.method else None) or "-",
        "formulation": result.formulation or "-",
        "method": result.method if result.method not in (None, "exact") else "-",
    }
    own = _details(result.details) if result.status != "infeasible" else ()
    return [*((name, str(text)) for name, text in rows.items() if text != "-"), *own]


def structure(found: Mapping[str, Any]) -> str:
    """Return what was found in a model, in one line; nothing if nothing was."""
    return ", ".join(f"{count} {kind.replace('_', ' ')}" for kind, count in found.items() if count)


def separator_rows(result: Result) -> list[tuple[str, ...]]:
    """Return what each separator did, under ``SEPARATOR_HEADER``."""
    return [
        (
            *(name, str(each.calls), str(each.cuts), str(each.root_cuts)),
            *(number(result.gain_by_family.get(name), 4), f"{each.seconds:.3f}"),
        )
        for name, each in result.separators.items()
    ]


def phase_rows(result: Result) -> list[tuple[str, ...]]:
    """Return the steps of the solve, under ``PHASE_HEADER``."""
    return [(p.name, str(p.nodes), f"{p.seconds:.2f}", p.outcome) for p in result.phases]


def point_rows(result: Result, most: int) -> tuple[list[tuple[str, str]], int]:
    """Return the first columns that are not zero, and how many more there are."""
    used = [each for each in (result.to_dict().get("x") or {}).items() if each[1]]
    return [(name, number(value)) for name, value in used[:most]], max(len(used) - most, 0)


def plan_header(plan: Plan) -> tuple[str, str]:
    """Return the titles of a plan's columns, with the signs that it uses."""
    steps = [step for period in plan.periods for step in period]
    signs = ["item: quantity"] + ["-> setup"] * any(step.kind == "setup" for step in steps)
    signs += ["[micro-period]"] * any(step.micro_period for step in steps)
    signs += ["[machine]"] * any(step.machine for step in steps)
    return "period", f"plan ({', '.join(signs)})"


def plan_rows(plan: Plan, periods: Sequence[str] | None = None) -> list[tuple[str, str]]:
    """Return a row per period, under its header. Periods that are alike share one."""
    names = periods or [str(t + 1) for t in range(len(plan.periods))]
    rows = [] if plan.initial_setup is None else [("start", f"set up for {plan.initial_setup}")]
    if plan.initial_setups:
        starts = (f"{machine} set up for {item}" for machine, item in plan.initial_setups.items())
        rows.append(("start", ", ".join(starts)))
    described = zip(names, map(_period, plan.periods), strict=True)
    for text, group in itertools.groupby(described, key=lambda row: row[1]):
        alike = [name for name, _ in group]
        if len(alike) == 1:
            rows.append((alike[0], text))
        else:
            rows.append((f"{alike[0]} to {alike[-1]}", text if text == "-" else f"{text} (each)"))
    return rows


def _heuristics(result: Result) -> str:
    if not result.heuristics:
        return "-"
    seconds = sum(each.seconds for each in result.heuristics.values())
    calls = sum(each.heuristic_calls for each in result.separators.values())
    return f"{seconds:.2f} s" + f", with {calls} more calls of separators" * bool(calls)


def _period(steps: Sequence[Step]) -> str:
    machines = list(dict.fromkeys(step.machine for step in steps))
    by_machine = sorted(steps, key=lambda step: machines.index(step.machine))
    parts = itertools.groupby(by_machine, key=lambda step: step.machine or step.micro_period)
    texts = (
        _sequence(run) if part is None else f"[{part}] {_sequence(run)}" for part, run in parts
    )
    return "  ".join(texts) or "-"


def _sequence(steps: Iterable[Step]) -> str:
    text, previous = "", None
    for (kind, item), run in itertools.groupby(steps, key=lambda step: (step.kind, step.item)):
        if kind == "setup":
            text += f" -> {'(idle)' if item is None else item}"
        else:
            named = "" if previous == ("setup", item) else f"{',' * bool(text)} {item}"
            text += f"{named}: {number(math.fsum(step.quantity for step in run), 6)}"
        previous = kind, item
    return text.strip()


def _details(details: Mapping[str, Any], prefix: str = "") -> Iterator[tuple[str, str]]:
    for key, value in details.items():
        name = prefix + str(key).replace("_", " ")
        entries = value if isinstance(value, list | tuple) else [value]
        if isinstance(value, Mapping):
            yield from _details(value, f"{name}: ")
        elif 0 < len(entries) <= _SHORT_LIST and all(
            isinstance(entry, str | int | float) for entry in entries
        ):
            yield name, ", ".join(number(e, 7) if isinstance(e, float) else str(e) for e in entries)
