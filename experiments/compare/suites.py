"""The instances and limits of the comparison. Seeds from 1001 were not used for tuning."""

import os
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

import bandc


@dataclass(frozen=True)
class Suite:
    """Instances, and the time limit of the quick profile."""

    instances: Callable[[bool], dict[str, bandc.Instance]]
    limit: float


def data_folder() -> Path:
    """Return the folder of the public files."""
    if not os.environ.get("BANDC_DATA"):
        raise bandc.InputError("set BANDC_DATA to the folder of the public files; see docs/data.md")
    return Path(os.environ["BANDC_DATA"])


def public(*patterns: str) -> dict[str, bandc.Instance]:
    """Read the public files that match, each pattern at least one."""
    found: dict[str, bandc.Instance] = {}
    for pattern in patterns:
        paths = sorted(data_folder().glob(pattern))
        if not paths:
            raise bandc.InputError(f"{data_folder()}: no file matches {pattern}")
        found |= {f"{path.parent.name}/{path.name}": bandc.read(path) for path in paths}
    return found


def generated(name: str, seeds: int, *variants: dict[str, object]) -> dict[str, bandc.Instance]:
    """Draw each variant with the first fresh seeds."""
    drawn = (
        bandc.generate(name, seed=seed, **variant)
        for variant in variants
        for seed in range(1001, 1001 + seeds)
    )
    return {instance.name: instance for instance in drawn}


def _clsd(full: bool) -> dict[str, bandc.Instance]:
    sizes = ((7, 7), (10, 7), (10, 10), (15, 7))
    variants: list[dict[str, object]] = [{"items": n, "periods": t, "theta": 100} for n, t in sizes]
    files = ["?5-5-"] if full else ["15-5-0.6-0.5-50", "15-5-0.8-0.5-100", "25-5-0.6-0.5-50"]
    patterns = (f"james-almada-lobo/Data1-{name}*" for name in files)
    return generated("almada-lobo", 5 if full else 1, *variants) | public(*patterns)


def _dlsp(full: bool) -> dict[str, bandc.Instance]:
    variants: list[dict[str, object]] = [{"preset": preset} for preset in "BCDE"]
    files = ["*"] if full else ["5", "255"]
    patterns = (f"gillard-schaus/{name}.txt" for name in files)
    return generated("gicquel", 5 if full else 1, *variants) | public(*patterns)


def _linked(full: bool) -> dict[str, bandc.Instance]:
    models: list[dict[str, object]] = [{"problem": "clspl"}, {"section": 4}]
    models += [{"micro_periods": parts} for parts in (1, 2, 3)]
    scales = (1, 0.25, 0.1) if full else (0.25,)
    variants = [model | {"setup_cost_scale": scale} for model in models for scale in scales]
    return generated("kaczmarczyk", 5 if full else 1, *variants)


def _clsp(full: bool) -> dict[str, bandc.Instance]:
    files = ["*"] if full else ["F20.DAT", "G30.DAT", "G53.DAT", "G57.DAT", "G62.DAT", "X11218A"]
    return public(*(f"trigeiro/{name}" for name in files))


SUITES = {
    "clsd": Suite(_clsd, 30),
    "dlsp": Suite(_dlsp, 15),
    "linked": Suite(_linked, 30),
    "clsp": Suite(_clsp, 20),
}
FULL_LIMIT = 600.0
