"""The commands ``targets`` and ``simulate``."""

from collections.abc import Iterable
from typing import Annotated, Any

import typer
from typer import Option

from bandc.cli import arguments, terminal
from bandc.cli.terminal import Exit
from bandc.errors import InputError

Method = Annotated[str, Option("--method", metavar="NAME", help="The planner: exact or annealing.")]
Seed = Annotated[int, Option("--seed", metavar="N", help="Of every random choice.")]

_LISTED = 10


def targets(
    file: arguments.File = None,
    example: arguments.Example = None,
    problem: arguments.Problem = None,
    candidate: Annotated[
        list[str] | None,
        Option("--candidate", metavar="A,B,...", help="A stock to try, not a search. Repeatable."),
    ] = None,
    levels: Annotated[
        int, Option("--levels", metavar="N", help="Search 0 to N-1 periods of production.")
    ] = 5,
    safety_stock: Annotated[
        str, Option("--safety-stock", metavar="A,B,...", help="One number, or one per item.")
    ] = "0",
    method: Method = "exact",
    settings: arguments.Settings = None,
    repeats: Annotated[int, Option("--repeats", metavar="N", help="Solves per candidate.")] = 1,
    seed: Seed = 0,
    time_limit: arguments.TimeLimit = None,
    as_json: arguments.AsJson = False,
) -> None:
    """Find the stock to hold between the cycles of a batch-dlsp instance."""
    from bandc.inventories import target_inventories
    from bandc.solving.result.summary import number

    found = target_inventories(
        arguments.reading_from(file, example, problem, settings).instance,
        candidates=[_numbers("--candidate", text) for text in candidate] if candidate else None,
        levels=levels,
        safety_stock=_numbers("--safety-stock", safety_stock),
        method=method,
        settings=arguments.settings(settings),
        repeats=repeats,
        seed=seed,
        time_limit=time_limit,
    )
    if as_json:
        terminal.say_json(found.to_dict())
    else:
        if found.targets is None:
            terminal.headline("no candidate has a plan", "red")
        else:
            terminal.headline(f"targets {_listed(found.targets)}", "green")
            rows = zip(found.items, found.candidates[0].stock, found.safety_stock, strict=True)
            cells = [(item, *map(number, (base, more, base + more))) for item, base, more in rows]
            terminal.table(
                cells, ("item", "cycle stock", "safety stock", "target"), right=(1, 2, 3)
            )
        shown = found.candidates[:_LISTED]
        terminal.say(f"\nthe best {len(shown)} of {len(found.candidates)} candidates tried")
        terminal.table(
            [
                (_listed(c.stock), c.status, *map(number, (c.mean_cost, c.variation, c.wins)))
                for c in shown
            ],
            ("stock", "status", "mean cost", "variation %", "wins"),
            right=(2, 3, 4),
        )
    _warn_if(found.stopped)
    if found.targets is None:
        proven = not found.stopped and all(c.status == "infeasible" for c in found.candidates)
        raise typer.Exit(Exit.INFEASIBLE if proven else Exit.NO_PLAN)


def simulate(
    file: arguments.File = None,
    example: arguments.Example = None,
    problem: arguments.Problem = None,
    targets: Annotated[
        str | None,
        Option("--targets", metavar="A,B,...", help="Stock to plan for; default: final_stock."),
    ] = None,
    windows: Annotated[int, Option("--windows", metavar="N", help="How often to plan.")] = 10,
    step: Annotated[
        int | None, Option("--step", metavar="N", help="Periods between plans; default: all.")
    ] = None,
    variation: Annotated[
        str, Option("--variation", metavar="A,B,...", help="The demand's deviation over its mean.")
    ] = "0.3",
    backlog: Annotated[
        bool, Option("--backlog", help="Unmet demand waits; else it is lost.")
    ] = False,
    method: Method = "exact",
    settings: arguments.Settings = None,
    seed: Seed = 0,
    time_limit: arguments.TimeLimit = None,
    as_json: arguments.AsJson = False,
) -> None:
    """Plan a batch-dlsp instance on a rolling horizon, under random demand."""
    from bandc.inventories import rolling_horizon
    from bandc.solving.result.summary import number

    run = rolling_horizon(
        arguments.reading_from(file, example, problem, settings).instance,
        targets=None if targets is None else _numbers("--targets", targets),
        windows=windows,
        step=step,
        variation=_numbers("--variation", variation),
        backlog=backlog,
        method=method,
        settings=arguments.settings(settings),
        seed=seed,
        time_limit=time_limit,
    )
    if as_json:
        terminal.say_json(run.to_dict())
    else:
        filled = "" if run.fill_rate is None else f", fill rate {100 * run.fill_rate:.1f} %"
        terminal.headline(f"cost {number(run.cost)}, {number(run.shortage)} units short{filled}")
        terminal.say(f"{run.failed_windows} of {len(run.windows)} windows needed a fallback\n")
        terminal.table(
            [
                (
                    f"{w.first}-{w.last}",
                    w.status,
                    w.fallback or "-",
                    *map(number, (w.holding_cost, w.setup_cost, sum(w.demand), sum(w.shortage))),
                    _listed(w.closing_stock),
                )
                for w in run.windows
            ],
            ("periods", "status", "fallback", "holding", "setup", "demand", "short", "stock"),
            right=(3, 4, 5, 6),
        )
    _warn_if(run.stopped)
    if not run.windows:
        raise typer.Exit(Exit.NO_PLAN)


def _numbers(name: str, text: str) -> Any:
    try:
        values = [float(part) for part in text.split(",")]
    except ValueError:
        raise InputError(
            f"{name} {text!r}: write one number, or one per item with commas"
        ) from None
    return values[0] if len(values) == 1 else values


def _listed(values: Iterable[float]) -> str:
    return ",".join(f"{value:.10g}" for value in values)


def _warn_if(stopped: str | None) -> None:
    if stopped:
        terminal.complain("warning", f"stopped early by the {stopped}")
