"""The instances and limits of the comparison. Do not tune on these instances.

Except for ``dlsp``, a suite is the first ten candidates that commit 202b3a9 proved in 2 to 60 s,
hence the gaps among the seeds. No other solver's time had a part in the choice.
"""

from collections.abc import Callable
from dataclasses import dataclass

import bandc
from experiments.data import drawn, public

LIMIT = 60.0
"""CPU seconds for bandc and its baseline in the quick profile."""
FULL_LIMIT = 600.0


@dataclass(frozen=True)
class Suite:
    """Instances, and the peers of the quick profile with their limit."""

    instances: Callable[[], dict[str, bandc.Instance]]
    peers: tuple[str, ...]
    peer_limit: float


def _trigeiro(names: str) -> dict[str, bandc.Instance]:
    return public(*(f"trigeiro/{name}" for name in names.split()))


def _clsd() -> dict[str, bandc.Instance]:
    seeds = (7001, 7002, 7003, 7005, 7008, 7010, 7012, 7015, 7017, 7018)
    return drawn("almada-lobo", seeds, items=10, periods=10, theta=100)


def _clspl() -> dict[str, bandc.Instance]:
    files = _trigeiro(
        "F1.DAT F10.DAT F20.DAT F70.DAT G53.DAT X11227A X12128A X12129A X12218A X12427A"
    )
    return {f"{name} as clspl": bandc.restate(each, "clspl") for name, each in files.items()}


def _plsp() -> dict[str, bandc.Instance]:
    long = drawn("kaczmarczyk", (7001, 7002, 7004, 7006, 7007), section=4, periods=20)
    divided = {"items": 6, "micro_periods": 3, "setup_cost_scale": 0.25}
    return long | drawn("kaczmarczyk", (7001, 7003, 7004, 7007, 7008), **divided)


def _clsp() -> dict[str, bandc.Instance]:
    files = _trigeiro("G1.DAT G51.DAT G71.DAT")
    seeds = (7006, 7007, 7010, 7033, 7043, 7044, 7060)
    return files | drawn("trigeiro", seeds, items=8, periods=15, utilisation=1)


def _dlsp() -> dict[str, bandc.Instance]:
    found: dict[str, bandc.Instance] = {}
    for preset in "BCDEF":
        found |= drawn("gicquel", (7001, 7002), preset=preset)
    return found


SUITES = {
    "clsp": Suite(_clsp, ("HiGHS", "SCIP"), 60),
    "clspl": Suite(_clspl, ("HiGHS",), 20),
    "plsp": Suite(_plsp, ("HiGHS",), 10),
    "clsd": Suite(_clsd, ("SCIP",), 10),
    "dlsp": Suite(_dlsp, ("HiGHS",), 2),
}
