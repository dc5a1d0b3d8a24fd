"""The commands ``solve`` and ``bound``."""

import time
from collections.abc import Callable
from dataclasses import asdict
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

import bandc
from bandc.cli import arguments, outputs, terminal
from bandc.cli.arguments import option
from bandc.cli.progress import watching
from bandc.cli.terminal import Exit

if TYPE_CHECKING:
    from bandc.problems.instance import Instance
    from bandc.problems.normalised import NormalisedTable
    from bandc.solving.result import Result

_COLOURS = {"optimal": "green", "feasible": "yellow", "infeasible": "red", "unknown": ""}


def solve(
    file: arguments.File = None,
    example: arguments.Example = None,
    engine: Annotated[str, option(metavar="NAME", help="auto, tree, cbc or highs.")] = "auto",
    formulation: arguments.Formulation = None,
    separators: arguments.Separators = None,
    method: Annotated[
        str, option(metavar="NAME", help="exact, or another that 'bandc list' names.")
    ] = "exact",
    settings: arguments.Settings = None,
    time_limit: arguments.TimeLimit = None,
    node_limit: Annotated[int | None, option(metavar="N", help="Stop after N nodes.")] = None,
    gap: Annotated[float, option(metavar="G", help="The relative gap that ends a search.")] = 1e-4,
    threads: Annotated[int, option(metavar="N", help="Threads of the search.")] = 1,
    seed: Annotated[int, option(metavar="N", help="Seed of all random choices.")] = 0,
    no_heuristics: Annotated[
        bool, option("--no-heuristics", help="Switch off bandc's own heuristics.")
    ] = False,
    start: Annotated[
        Path | None, option(metavar="RESULT", help="Start from this result's plan.")
    ] = None,
    debug_plan: Annotated[
        Path | None, option(metavar="RESULT", help="Stop at the first cut that removes this plan.")
    ] = None,
    normalised: Annotated[
        bool, option("--normalised", help="Also show the plan in shares of a period.")
    ] = False,
    as_json: arguments.AsJson = False,
    output: Annotated[
        Path | None,
        option("-o", "--output", metavar="RESULT", help="Write the result: .json, .csv or .xlsx."),
    ] = None,
    plot: Annotated[
        Path | None, option(metavar="IMAGE", help="Draw the plan: .png, .svg or .pdf.")
    ] = None,
) -> None:
    """Find the best plan, and prove it. Ctrl-C returns the best so far."""
    began = time.perf_counter()
    instance = arguments.instance_from(file, example)
    outputs.check(output, plot, spare=file)
    if normalised:
        from bandc.problems.normalised import throughput

        throughput(instance)  # refuses an instance that has no such table
    options = {
        "engine": engine,
        "formulation": formulation,
        "separators": arguments.separator_names(separators),
        "method": method,
        "settings": arguments.settings(settings),
        "time_limit": time_limit,
        "node_limit": node_limit,
        "gap": gap,
        "threads": threads,
        "seed": seed,
        "heuristics": not no_heuristics,
        "start": None if start is None else bandc.read_result(start),
        "debug_plan": None if debug_plan is None else arguments.result_with_plan(debug_plan),
    }
    result = _run(bandc.solve, instance, options, began)
    saved = outputs.save(instance, result, output)
    _show(instance, result, as_json=as_json, normalised=normalised)
    drawn = outputs.draw(instance, result, plot)
    raise typer.Exit(_status(result, result.plan) if saved and drawn else Exit.BAD_INPUT)


def bound(
    file: arguments.File = None,
    example: arguments.Example = None,
    formulation: arguments.Formulation = None,
    separators: arguments.Separators = None,
    settings: arguments.Settings = None,
    time_limit: arguments.TimeLimit = None,
    as_json: arguments.AsJson = False,
) -> None:
    """Run the root cut loop alone, to see what the cuts buy."""
    began = time.perf_counter()
    instance = arguments.instance_from(file, example)
    options = {
        "formulation": formulation,
        "separators": arguments.separator_names(separators),
        "settings": arguments.settings(settings),
        "time_limit": time_limit,
    }
    result = _run(bandc.bound, instance, options, began)
    _show(instance, result, as_json=as_json)
    raise typer.Exit(_status(result, result.bound))


def _run(
    function: Callable[..., "Result"], instance: "Instance", options: dict[str, Any], began: float
) -> "Result":
    """Starting up and reading count against the time limit, but never for more than half of it."""
    limit = options["time_limit"]
    if limit is not None and limit > 0:
        options = options | {"time_limit": max(limit - (time.perf_counter() - began), limit / 2)}
    with watching() as on_progress:
        return function(instance, on_progress=on_progress, **options)


def _status(result: "Result", sought: object) -> Exit:
    if result.status == "infeasible":
        return Exit.INFEASIBLE
    return Exit.NO_PLAN if sought is None else Exit.FOUND


def _show(
    instance: "Instance", result: "Result", *, as_json: bool, normalised: bool = False
) -> None:
    shares = None
    if normalised and result.plan is not None:
        from bandc.problems.normalised import normalised_table

        shares = normalised_table(instance, result.plan)
    if as_json:
        extra = {"normalised": shares and asdict(shares)} if normalised else {}
        terminal.say_json(result.to_dict() | extra)
    else:
        _print(instance, result, shares)
    for warning in result.warnings:
        terminal.complain("warning", warning)


def _print(instance: "Instance", result: "Result", shares: "NormalisedTable | None") -> None:
    from bandc.solving import summary

    size = f"{instance.problem}, {len(instance.items)} x {len(instance.periods)}"
    terminal.headline(
        f"{instance.name} ({size}): {summary.verdict(result)}", _COLOURS[result.status]
    )
    if result.message:
        terminal.say(result.message)
    terminal.table(summary.figures(result))
    if result.plan is not None:
        terminal.say()
        header = summary.plan_header(result.plan)
        terminal.table(summary.plan_rows(result.plan, instance.periods), header)
    if shares:
        terminal.say()
        rows = [[_cell(entry) for entry in row] for row in shares.rows]
        terminal.wide_table(rows, shares.header, names=2)
    if any(each.calls or each.cuts for each in result.separators.values()):
        terminal.say()
        terminal.table(summary.separator_rows(result), summary.SEPARATOR_HEADER, right=range(1, 5))


def _cell(entry: str | float | None) -> str:
    return "" if entry is None else f"{entry:.2f}" if isinstance(entry, float) else str(entry)
