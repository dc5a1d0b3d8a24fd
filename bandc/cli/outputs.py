"""The files of a solve: checked before it, and never fatal after it."""

import os
import tempfile
import warnings
from contextlib import suppress
from pathlib import Path
from typing import TYPE_CHECKING

import bandc
from bandc._extras import require
from bandc.cli.arguments import check_output
from bandc.cli.terminal import complain
from bandc.errors import InputError

if TYPE_CHECKING:
    from bandc.problems.instance import Instance
    from bandc.solving.result import Result


def check(output: Path | None, plot: Path | None, spare: Path | None) -> None:
    """Refuse a path that cannot be written, or whose extra is not installed."""
    if output is not None:
        check_output(output, (".json", ".csv", ".xlsx"), spare=spare)
        if output.suffix.lower() == ".xlsx":
            require("openpyxl", "excel")
    if plot is not None:
        check_output(plot, (".png", ".svg", ".pdf"), spare=spare)
        require("matplotlib", "plots")


def save(instance: "Instance", result: "Result", path: Path | None) -> bool:
    """Write the result. If that fails, keep it in a temporary file and return False."""
    if path is None or (path.suffix.lower() != ".json" and _lacks_plan(result, path)):
        return True
    try:
        bandc.write(result, path, instance=instance)
    except Exception as error:
        complain("error", _cause(path, error))
        _rescue(result)
        return False
    return True


def draw(instance: "Instance", result: "Result", path: Path | None) -> bool:
    """Write the overview of a plan. If that fails, say so and return False."""
    if path is None or _lacks_plan(result, path):
        return True
    try:
        from bandc import plots

        with warnings.catch_warnings(record=True) as caught:
            plots.save(plots.overview(instance, result), path)
    except Exception as error:
        complain("error", _cause(path, error))
        return False
    for warning in caught[:1]:
        complain("warning", f"{path}: {warning.message}")
    return True


def _lacks_plan(result: "Result", path: Path) -> bool:
    if result.plan is None:
        complain("warning", f"{path} is not written, since there is no plan")
    return result.plan is None


def _cause(path: Path, error: Exception) -> str:
    if isinstance(error, InputError):
        return str(error)
    return f"{path}: cannot write: {type(error).__name__}: {error}"


def _rescue(result: "Result") -> None:
    with suppress(OSError, InputError):
        handle, path = tempfile.mkstemp(prefix="bandc-result-", suffix=".json")
        os.close(handle)
        bandc.write(result, path)
        complain("note", f"the result is kept in {path}")
