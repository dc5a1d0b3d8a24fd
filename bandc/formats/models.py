"""A formulation or a model with its root cuts as an .lp or .mps file, for other solvers."""

import os
from typing import Any

from bandc._files import replacing
from bandc.formats.model_writer import model_format, rendered
from bandc.modelling.instance import Instance
from bandc.problems.registry import problem_of
from bandc.solving.request import Subject, validate
from bandc.solving.roots import with_root_cuts


def write_model(subject: Subject, path: str | os.PathLike[str], **options: Any) -> str | None:
    """Write the model under the options of ``bandc.bound``; return a warning if incomplete.

    An instance's formulation defaults to one that needs no lazy constraint.
    """
    model_format(path)
    if isinstance(subject, Instance) and options.get("formulation") is None:
        options["formulation"] = next(iter(_complete(subject)), None)
    request = validate(subject, True, **options)
    model, matrix, row_names = with_root_cuts(subject, **options)
    with replacing(path) as temporary:
        temporary.write_bytes(rendered(model, path, matrix, row_names))
    required = [str(each.name) for each in request.separators if each.required]
    return _relaxation_warning(subject, required) if required else None


def _complete(instance: Instance) -> list[str]:
    return [
        name
        for name, formulation in problem_of(instance).formulations.items()
        if not formulation.refusal(instance)
        and not any(f.required and not f.refusal(instance) for f in formulation.separators.values())
    ]


def _relaxation_warning(subject: Subject, required: list[str]) -> str:
    warning = (
        f"the file is a relaxation: it holds only those {' and '.join(required)} cuts that the "
        "root loop found, so its optimum is a bound and may be no plan"
    )
    if not isinstance(subject, Instance):
        return warning
    if complete := _complete(subject):
        return f"{warning}; formulation {complete[0]} is complete"
    return f"{warning}; no formulation of {subject.problem} is complete without them"
