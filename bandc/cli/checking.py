"""The command ``check``."""

import math
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer
from typer import Option

import bandc
from bandc.cli import arguments, terminal
from bandc.cli.terminal import Exit
from bandc.errors import InputError

if TYPE_CHECKING:
    from bandc.modelling.ledger import Check

_LISTED = 50


def check(
    file: Annotated[Path, typer.Argument(metavar="FILE", help="An instance, in any format.")],
    result: Annotated[Path, typer.Argument(metavar="RESULT", help="A result, or a bare plan.")],
    problem: arguments.Problem = None,
    changes: Annotated[
        list[str] | None,
        Option("--set", metavar="FIELD=VALUE", help="A field, as given to solve."),
    ] = None,
    as_json: arguments.AsJson = False,
) -> None:
    """Walk through a plan without a solver, and price it."""
    from separators import tolerances

    for name in arguments.settings(changes):
        raise InputError(f"--set {name}: check takes fields, and no settings")
    reading = arguments.reading_from(file, None, problem, changes)
    instance, stated = reading.instance, arguments.result_with_plan(result)
    assert stated.plan is not None
    verdict = bandc.check(instance, stated.plan)
    agrees = None
    if stated.objective is not None:
        agrees = math.isclose(stated.objective, verdict.objective, rel_tol=tolerances.CONTRADICTION)
    if as_json:
        claim = {"stated_objective": stated.objective, "objective_agrees": agrees}
        terminal.say_json(verdict.to_dict() | claim | {"warnings": list(reading.warnings)})
    else:
        _print(verdict)
    if agrees is False:
        terminal.complain(
            "warning",
            f"{result} states the objective {stated.objective:.10g}, "
            f"but its plan costs {verdict.objective:.10g}",
        )
    raise typer.Exit(Exit.FOUND if verdict.valid else Exit.INFEASIBLE)


def _print(verdict: "Check") -> None:
    from bandc.solving.result.summary import number

    terminal.headline(*(("valid", "green") if verdict.valid else ("invalid", "red")))
    for violation in verdict.violations[:_LISTED]:
        terminal.say(violation.message)
    if len(verdict.violations) > _LISTED:
        terminal.say(f"and {len(verdict.violations) - _LISTED} more, which --json lists")
    costs = {"objective": verdict.objective} | {f"  {k}": v for k, v in verdict.costs.items()}
    terminal.table([(name, number(cost)) for name, cost in costs.items()], right=[1])
