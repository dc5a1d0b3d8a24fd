"""A formulation with its root cuts as an .lp or .mps file, for other solvers."""

import os
import re
from pathlib import Path
from typing import Any

import highspy
import mip
import numpy as np

from bandc._files import replacing
from bandc.engine.clock import Clock
from bandc.engine.matrix import Matrix, read_model
from bandc.errors import InputError, SolverError
from bandc.problems.instance import Instance
from bandc.problems.registry import problem_of
from bandc.solving.api import root_model, validate
from separators.arrays import Floats

_DIGITS = 1e-12
"""The relative change that printing a number may cause."""
_HEADINGS = {"min": "Minimize", "st": "Subject To", "bin": "Binaries", "gen": "Generals"}


def write_model(instance: Instance, path: str | os.PathLike[str], **options: Any) -> str | None:
    """Write the model under the options of ``bandc.bound``; return a warning if incomplete.

    The formulation defaults to one that needs no lazy constraint.
    """
    suffix = Path(path).suffix.lower()
    if suffix not in (".lp", ".mps"):
        raise InputError(f"{path}: a model is written as .lp or .mps")
    if options.get("formulation") is None:
        options["formulation"] = next(iter(_complete(instance)), None)
    setup = validate(instance, True, **options)
    with replacing(path) as temporary:
        model = root_model(instance, **options)
        source = _in_highs(model, read_model(model, Clock()))
        # HiGHS takes the format from a suffix in lower case, and the target may be a link.
        with_suffix = temporary.with_name(f"{temporary.name}{suffix}")
        try:
            source.writeModel(str(with_suffix))
            if suffix == ".lp":
                with_suffix.write_text(_portable(with_suffix.read_text()))
            copy = _silent()
            copy.readModel(str(with_suffix))
            if not _same(source.getLp(), copy.getLp()):
                raise SolverError(f"{path}: the model does not read back as it was written")
            os.replace(with_suffix, temporary)
        finally:
            with_suffix.unlink(missing_ok=True)
    required = [str(each.name) for each in setup.separators if each.family.required]
    return _relaxation_warning(instance, required) if required else None


def _complete(instance: Instance) -> list[str]:
    return [
        name
        for name, formulation in problem_of(instance).formulations.items()
        if not (formulation.refusal(instance) or formulation.searches)
        and not any(f.required and not f.refusal(instance) for f in formulation.separators.values())
    ]


def _relaxation_warning(instance: Instance, required: list[str]) -> str:
    complete = _complete(instance)
    remedy = (
        f"formulation {complete[0]} is complete"
        if complete
        else f"no formulation of {instance.problem} is complete without them"
    )
    return (
        f"the file is a relaxation: it holds only those {' and '.join(required)} cuts that the "
        f"root loop found, so its optimum is a bound and may be no plan; {remedy}"
    )


def _portable(text: str) -> str:
    """Spell out the headings: CBC takes "bin" and "gen" for columns, and solves the relaxation."""
    text = re.sub(r"^(?:bin|gen|semi)\n(?! )", "", text, flags=re.MULTILINE)
    return re.sub(r"^\w+$", lambda line: _HEADINGS.get(line[0], line[0]), text, flags=re.MULTILINE)


def _silent() -> highspy.Highs:
    highs = highspy.Highs()
    highs.setOptionValue("output_flag", False)
    highs.setOptionValue("small_matrix_value", 1e-12)
    for option in ("large_matrix_value", "infinite_cost", "infinite_bound"):
        highs.setOptionValue(option, np.inf)
    return highs


def _in_highs(model: mip.Model, matrix: Matrix) -> highspy.Highs:
    lp, rows = highspy.HighsLp(), matrix.rows
    lp.num_col_, lp.num_row_ = len(matrix.cost), len(rows)
    lp.col_cost_, lp.col_lower_, lp.col_upper_ = matrix.cost, matrix.lower, matrix.upper
    lp.row_lower_, lp.row_upper_ = rows.lower, rows.upper
    lp.a_matrix_.format_ = highspy.MatrixFormat.kRowwise
    lp.a_matrix_.start_, lp.a_matrix_.index_ = rows.start, rows.index
    lp.a_matrix_.value_ = rows.value
    lp.integrality_ = [highspy.HighsVarType(int(whole)) for whole in matrix.integer]
    lp.col_names_ = [column.name.replace("-", "_") for column in model.vars]
    lp.row_names_ = [
        row.name if row.name.startswith("cut_") else f"row_{k + 1}"
        for k, row in enumerate(model.constrs)
    ]
    highs = _silent()
    if highs.passModel(lp) == highspy.HighsStatus.kError or highs.getNumNz() != len(rows.value):
        raise InputError("the model has coefficients that other solvers drop; change the units")
    if matrix.offset:
        # Solvers disagree on how a file states a constant; all of them read a fixed column.
        highs.addCol(matrix.offset, 1.0, 1.0, 0, [], [])
        highs.passColName(len(matrix.cost), "constant")
    return highs


def _same(source: highspy.HighsLp, copy: highspy.HighsLp) -> bool:
    if set(source.col_names_) != set(copy.col_names_) or source.row_names_ != copy.row_names_:
        return False
    return all(
        mine.shape == theirs.shape and np.allclose(mine, theirs, rtol=_DIGITS, atol=0.0)
        for mine, theirs in zip(_arrays(source), _arrays(copy), strict=True)
    )


def _arrays(lp: highspy.HighsLp) -> list[Floats]:
    """Every number of a model, with the columns in the order of their names."""
    order = np.argsort(lp.col_names_)
    integer = [kind.value for kind in lp.integrality_] or [0] * len(order)
    columns = np.array([lp.col_cost_, lp.col_lower_, lp.col_upper_, integer])[:, order]
    owner = np.repeat(np.argsort(order), np.diff(lp.a_matrix_.start_))
    entries = np.array([lp.a_matrix_.value_, lp.a_matrix_.index_, owner])
    sides = np.array([lp.row_lower_, lp.row_upper_])
    return [columns, entries[:, np.lexsort(entries[1:])], sides, np.array(lp.offset_)]
