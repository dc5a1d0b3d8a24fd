"""The commands that write instances: ``generate``, ``convert`` and ``example``."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer
from typer import Option

import bandc
from bandc.cli import arguments, catalogue, terminal
from bandc.errors import InputError

if TYPE_CHECKING:
    from bandc.modelling.instance import Instance

_MODELS = (".lp", ".mps", ".lp.gz", ".mps.gz")

Output = Annotated[
    Path | None,
    Option(
        "-o",
        "--output",
        metavar="FILE",
        help="Where to write, in the format of the suffix. Without it, JSON is printed.",
    ),
]


def generate(
    context: typer.Context,
    seed: Annotated[int, Option(metavar="N", help="The same seed gives the same instance.")] = 0,
    output: Output = None,
    wants_help: Annotated[
        bool, Option("-h", "--help", help="List the generators, or the parameters of GENERATOR.")
    ] = False,
) -> None:
    """Draw a random instance, as one of the papers does."""
    name, parameters = _generator_call(context.args)
    if wants_help:
        terminal.say(context.get_help() + "\n")
        catalogue.print_generators() if name is None else catalogue.print_generator(name)
    elif name is None:
        raise InputError(f"name a generator: {', '.join(catalogue.generators())}")
    else:
        _write(bandc.generate(name, seed=seed, **parameters), output)


def convert(
    file: Annotated[Path, typer.Argument(metavar="FILE", help="An instance, in any format.")],
    output: Annotated[
        Path,
        Option(
            "-o",
            "--output",
            metavar="FILE",
            help="An instance format, a folder for CSV tables, or .lp or .mps for the model.",
        ),
    ],
    problem: arguments.Problem = None,
    changes: Annotated[
        list[str] | None,
        Option(
            "--set",
            metavar="FIELD=VALUE",
            help="A field's new value in JSON, or a separator's setting. Repeatable.",
        ),
    ] = None,
    micro_periods: Annotated[
        int | None, Option(metavar="N", help="Short for --set micro_periods=N.")
    ] = None,
    formulation: arguments.Formulation = None,
    separators: arguments.Separators = None,
    as_json: arguments.AsJson = False,
) -> None:
    """Write an instance in another format, or as a model, and show what was read."""
    as_model = output.name.lower().endswith(_MODELS)
    if as_model:
        arguments.check_output(output, _MODELS)
    if not file.suffix.lower() == output.suffix.lower() == ".json":  # an edit that loses nothing
        arguments.check_spared(output, file)
    given = [*(changes or ()), *[f"micro_periods={micro_periods}"] * (micro_periods is not None)]
    settings = arguments.settings(given)
    if not as_model and (formulation is not None or separators or settings):
        raise InputError("--formulation, --separators and their settings need a .lp or .mps file")
    names = arguments.separator_names(separators)
    reading = None
    if not (as_model and arguments.is_model(file, problem, given)):
        reading = arguments.reading_from(file, None, problem, given)
    subject: Any = reading.instance if reading else bandc.read_model(file)
    warnings = list(reading.warnings if reading else ())
    if as_model:
        from bandc.formats.models import write_model

        options = {"formulation": formulation, "separators": names, "settings": settings}
        if incomplete := write_model(subject, output, **options):
            terminal.complain("warning", incomplete)
            warnings.append(incomplete)
    else:
        bandc.write(subject, output)
    if as_json:
        terminal.say_json({"read": reading and reading.to_dict(), "warnings": warnings})
    elif reading:
        terminal.table(reading.rows())


def example(
    name: Annotated[
        str | None, typer.Argument(metavar="NAME", help="Without it, list the examples.")
    ] = None,
    output: Output = None,
) -> None:
    """List the bundled examples, or write one."""
    from bandc import examples

    if name is not None:
        _write(bandc.read(examples.path(name)), output)
    elif output is not None:
        raise InputError(f"name the example to write: {', '.join(examples.EXAMPLES)}")
    else:
        rows = [(key, *about) for key, about in examples.EXAMPLES.items()]
        terminal.table(rows, ("example", "problem", "about"))


def _generator_call(words: list[str]) -> tuple[str | None, dict[str, Any]]:
    """Split a generator's name from ``--name value``, ``--name=value`` and a bare ``--flag``."""
    name, parameters, rest = None, {}, list(words)
    while rest:
        word = rest.pop(0)
        if not word.startswith("--"):
            if name is not None:
                raise InputError(f"unexpected {word!r}: give a parameter as --name value")
            name = word
            continue
        flag, equals, text = word.partition("=")
        if not equals:
            text = rest.pop(0) if rest and not rest[0].startswith("--") else "true"
        key = flag.removeprefix("--").replace("-", "_")
        if key in parameters:
            raise InputError(f"{flag} is given twice")
        parameters[key] = arguments.setting(text)
    return name, parameters


def _write(instance: "Instance", output: Path | None) -> None:
    if output is None:
        terminal.say_json(instance.to_dict())
    else:
        bandc.write(instance, output)
