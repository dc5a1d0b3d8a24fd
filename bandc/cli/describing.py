"""The command ``describe``."""

from pathlib import Path
from typing import Annotated, Any

import typer

import bandc
from bandc.cli import arguments, terminal


def describe(
    file: Annotated[Path, typer.Argument(metavar="FILE", help="A model file, or an instance.")],
    problem: arguments.Problem = None,
    formulation: arguments.Formulation = None,
    as_json: arguments.AsJson = False,
) -> None:
    """List which rows are taken for stock balances, setups and capacities."""
    from bandc.solving.result import summary

    if arguments.is_model(file, problem, None):
        subject: Any = bandc.read_model(file)
    else:
        subject = arguments.reading_from(file, None, problem, None).instance
    listing = bandc.describe(subject, formulation)
    if as_json:
        terminal.say_json(listing.to_dict())
        return
    terminal.headline(summary.structure(listing.structure) or "no lot sizing was found")
    terminal.say(str(listing))
