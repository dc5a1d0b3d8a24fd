"""The files of a solve: checked before it, and never fatal after it."""

import os
import tempfile
import warnings
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import TYPE_CHECKING

import bandc
from bandc._extras import require
from bandc.cli.arguments import check_output
from bandc.cli.terminal import complain
from bandc.errors import InputError

if TYPE_CHECKING:
    import mip

    from bandc.modelling.instance import Instance
    from bandc.solving.result import Result


def check(output: Path | None, plot: Path | None, spare: Path | None) -> None:
    """Refuse a path that cannot be written, or whose extra is not installed."""
    if output is not None:
        check_output(output, (".json", ".csv", ".xlsx"), spare=spare)
        if output.suffix.lower() == ".xlsx":
            from bandc.formats import check_target

            require("openpyxl", "excel")
            check_target(output, for_instance=False)
    if plot is not None:
        check_output(plot, (".png", ".svg", ".pdf"), spare=spare)
        require("matplotlib", "plots")


def check_trace(folder: Path | None, spare: Path | None) -> None:
    """Refuse a folder for the trace that cannot be written, or that is the instance's."""
    if folder is None:
        return
    from bandc.formats.traces import FILES

    target = Path(os.path.realpath(folder))
    faults = {
        "it is the instance": spare is not None and os.path.realpath(spare) == str(target),
        "it is a file, and a trace is a folder": target.exists() and not target.is_dir(),
        "its folder does not exist": not target.parent.is_dir(),
        "its folder is read-only": not (target.exists() or os.access(target.parent, os.W_OK)),
    }
    for cause, found in faults.items():
        if found:
            raise InputError(f"{folder}: cannot write: {cause}")
    for name in FILES if target.exists() else ():
        check_output(folder / name, (".csv",), spare=spare)


def save_trace(result: "Result", folder: Path | None) -> bool:
    """Write the trace. If that fails, say so and return False."""
    if folder is None or result.trace is None:
        return True
    from bandc.formats.traces import write_trace

    try:
        write_trace(result.trace, folder)
    except Exception as error:
        complain("error", _cause(folder, error))
        return False
    return True


def save_point(model: "mip.Model", result: "Result", path: Path | None) -> bool:
    """Write the result of a model file, as :func:`save` does."""
    from bandc.formats.points import write_point

    if path is not None and path.suffix.lower() != ".json" and result.x is None:
        complain("warning", f"{path} is not written, since there is no solution")
        return True
    return path is None or _kept(lambda to: write_point(result, model, to), path)


def save(instance: "Instance", result: "Result", path: Path | None) -> bool:
    """Write the result. If that fails, keep it in a temporary file and return False."""
    if path is None or (path.suffix.lower() != ".json" and _lacks_plan(result, path)):
        return True
    return _kept(lambda to: bandc.write(result, to, instance=instance), path)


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


def _kept(write: Callable[[Path], None], path: Path) -> bool:
    """Write to a path or, failing that, to a temporary JSON file. Return whether the first did."""
    try:
        write(path)
    except Exception as error:
        complain("error", _cause(path, error))
        with suppress(OSError, InputError):
            handle, rescue = tempfile.mkstemp(prefix="bandc-result-", suffix=".json")
            os.close(handle)
            write(Path(rescue))
            complain("note", f"the result is kept in {rescue}")
        return False
    return True
