"""What a script has set on its python-mip model. It is honoured, overruled or refused by name."""

import math
import os
from collections.abc import Callable, Mapping
from typing import Any

import mip

from bandc import _settings
from bandc.engine.matrix import INFINITE
from bandc.errors import InputError
from bandc.solving.request.options import by_owner

_NO_COUNT = 2e9
"""Solvers store "no limit" as a count of at least this."""
_USUAL_GAP, _USUAL_ABSOLUTE_GAP, _USUAL_TOLERANCE = 1e-4, 1e-10, 1e-6
"""python-mip's defaults."""
_DUAL = (mip.LP_Method.AUTO, mip.LP_Method.DUAL)

_MET: dict[str, tuple[Callable[[Any], bool], str]] = {
    "cuts": (lambda value: value <= 1, "name the separators instead"),
    "cut_passes": (lambda value: value == -1, "use a separator's setting 'rounds'"),
    "clique": (lambda value: value == -1, "name the separators instead"),
    "preprocess": (lambda value: value <= 0, "use the setting cbc.preprocess or highs.presolve"),
    "emphasis": (lambda value: value in (0, mip.SearchEmphasis.DEFAULT), "it has no such switch"),
    "pump_passes": (lambda value: value in (-1, 0, 30), "use the option 'heuristics'"),
    "max_iter": (lambda value: value >= _NO_COUNT, "limit the time or the nodes"),
    "lp_method": (lambda value: value in _DUAL, "it uses the dual simplex"),
    "lp_reopt_method": (lambda value: value in _DUAL, "it uses the dual simplex"),
    "lp_reopt_presolve": (lambda value: not value, "it presolves no node's LP"),
    "lp_reopt_perturbation": (lambda value: value == -1, "it has no such switch"),
    "integer_tol": (lambda value: value <= _USUAL_TOLERANCE, "its solutions are exactly whole"),
    "infeas_tol": (lambda value: value <= _USUAL_TOLERANCE, "relax the rows instead"),
    "opt_tol": (lambda value: value <= _USUAL_TOLERANCE, "use the option 'gap'"),
}
"""For each attribute: the values that every solve meets, and what to tell the user of others."""


def with_model_options(
    model: mip.Model, given: Mapping[str, Any], *, bound_only: bool
) -> dict[str, Any]:
    """Return the options of a call, and in place of those that it leaves out the model's."""
    for name, value in _unmet(model).items():
        raise InputError(f"bandc cannot honour model.{name} = {value}: {_MET[name][1]}")
    options = {name: value for name, value in given.items() if value is not None}
    own = _own_options(model, options, bound_only)
    if model.cuts == 0:
        own |= _without_cuts(options)
    if own.get("threads", 1) > 1 and options.get("engine") == "cbc":
        raise InputError(f"engine cbc cannot honour model.threads = {model.threads}")
    return options | own


def options_set_on(model: mip.Model) -> list[str]:
    """Return the attributes that do not have their default."""
    return [*_unmet(model), *_changed(model), *["cuts"] * (model.cuts == 0)]


def _unmet(model: mip.Model) -> dict[str, Any]:
    values = {name: value for name in _MET if (value := _read(model, name)) is not None}
    return {name: value for name, value in values.items() if not _MET[name][0](value)}


_OPTIONS: dict[str, tuple[str, Any]] = {
    "max_mip_gap": ("gap", _settings.Gap),
    "max_mip_gap_abs": ("absolute_gap", _settings.NonNegative),
    "cutoff": ("cutoff", float),
    "max_seconds": ("time_limit", _settings.NonNegative),
    "max_nodes": ("node_limit", _settings.Natural),
    "max_solutions": ("solution_limit", _settings.Count),
    "threads": ("threads", _settings.Threads),
    "seed": ("seed", _settings.Seed),
    "infeas_tol": ("tolerance", _settings.NonNegative),
}
"""For each attribute, the option that it stands for and its type."""
_FOR_SEARCHES = ("node_limit", "cutoff", "solution_limit")


def _own_options(model: mip.Model, given: Mapping[str, Any], bound_only: bool) -> dict[str, Any]:
    overruled = {*given, *["absolute_gap"] * ("gap" in given), *_FOR_SEARCHES * bound_only}
    return {
        _OPTIONS[name][0]: _settings.converted(f"model.{name}", _OPTIONS[name][1], value)
        for name, value in _changed(model).items()
        if _OPTIONS[name][0] not in overruled
    }


def _changed(model: mip.Model) -> dict[str, Any]:
    """The attributes that stand for options, as far as the script has set them."""
    values = {name: value for name in _OPTIONS if (value := _read(model, name)) is not None}
    usual = {
        "max_mip_gap": values["max_mip_gap"] == _USUAL_GAP,
        "max_mip_gap_abs": values["max_mip_gap_abs"] == _USUAL_ABSOLUTE_GAP,
        "threads": values["threads"] == 0,
        "seed": values["seed"] == 0,
        "infeas_tol": not 0 <= values["infeas_tol"] < _USUAL_TOLERANCE,
    }
    usual |= {
        name: abs(values.get(name, math.inf)) >= INFINITE for name in ("cutoff", "max_seconds")
    }
    usual |= {n: values.get(n, math.inf) >= _NO_COUNT for n in ("max_nodes", "max_solutions")}
    if values["threads"] == -1:
        values["threads"] = min(os.cpu_count() or 1, _settings.MOST_THREADS)
    return {name: value for name, value in values.items() if not usual[name]}


def _without_cuts(given: Mapping[str, Any]) -> dict[str, Any]:
    """No cuts but those that the call asks for."""
    if given.get("engine") == "highs":
        raise InputError("engine highs cannot honour model.cuts = 0: HiGHS always adds its own")
    own: dict[str, Any] = {} if "separators" in given else {"separators": []}
    if given.get("engine") == "cbc":
        settings = by_owner(given.get("settings"))
        own["settings"] = settings | {"cbc": {"cuts": False} | settings.get("cbc", {})}
    return own


def _read(model: mip.Model, name: str) -> Any:
    """None for what the back end lacks, and for Gurobi's infinite counts, which python-mip fails
    to make whole."""
    try:
        return getattr(model, name)
    except (NotImplementedError, OverflowError):
        return None
