"""One run, complete in itself, so that it can be sent to another machine."""

from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from bandc.study.definition import Choices, is_setting
from bandc.study.plugins import Plugin

Outcome = dict[str, Any]
"""The JSON form of a result, or of a failure."""

_GRACE_SECONDS = 5.0
_GRACE_SHARE = 0.1


@dataclass(frozen=True)
class Job:
    """An instance and what to do with it."""

    key: str
    instance: str
    """The JSON form."""
    choices: Choices
    plugins: Mapping[str, Plugin]
    """By their entry in ``separators``."""
    folder: Path
    """The study file's, which need not exist where the job runs."""

    @property
    def patience(self) -> float:
        """The seconds after which the solve counts as hung."""
        return float(self.choices["time_limit"] * (1 + _GRACE_SHARE) + _GRACE_SECONDS)


def arguments(
    choices: Choices, plugins: Mapping[str, Plugin], scratch: Path | None = None
) -> dict[str, Any]:
    """Return the keyword arguments of ``solve`` or ``bound``."""
    ours = ("bound_only", "memory_limit")
    options = {k: v for k, v in choices.items() if not is_setting(k) and k not in ours}
    options["settings"] = {k: v for k, v in choices.items() if is_setting(k)}
    if "separators" in options:
        options["separators"] = [
            plugins[each].reference(scratch) if each in plugins else each
            for each in options["separators"]
        ]
    return options


def failed(kind: str, message: str) -> Outcome:
    """Return the outcome of a run that gave no result: "error", "crash", "hang" or "memory"."""
    return {"status": "failed", "failure": kind, "message": message}
