"""Every subset of the three separators, at the root and in the tree, on ``cbc`` and ``tree``."""

import itertools
from pathlib import Path
from typing import Any, Literal

from bandc import study

SEPARATORS = ("ls", "wagner-whitin", "subtour")
_PROFILES: dict[str, dict[str, Any]] = {
    "quick": {"sizes": [(5, 4)], "seeds": range(1001, 1004), "time_limit": 20},
    "full": {"sizes": [(5, 5), (7, 7), (10, 10)], "seeds": range(1001, 1011), "time_limit": 600},
}


def definition(profile: Literal["quick", "full"]) -> dict[str, Any]:
    scale = _PROFILES[profile]
    generated = {"generator": "almada-lobo", "theta": [50, 100], "seeds": scale["seeds"]}
    return {
        "name": f"Three separators, at the root and in the tree ({profile} profile)",
        "time_limit": scale["time_limit"],
        "formulation": "cutset",
        "instances": [generated | {"items": n, "periods": t} for n, t in scale["sizes"]],
        "grid": {
            "engine": ["cbc", "tree"],
            "separators": [s for k in range(4) for s in itertools.combinations(SEPARATORS, k)],
            "*.where": ["root", "tree"],
        },
    }


def run(profile: Literal["quick", "full"], out: Path) -> str:
    """Run the ablation, write its report, and return its main tables."""
    study.run(definition(profile), out)
    page = study.report(out)
    names = ("arms", "effects", "failures", "disagreements")
    tables = [(out / "tables" / f"{name}.md").read_text(encoding="utf-8") for name in names]
    with_rows = [table for table in tables if len(table.splitlines()) > 2]
    return "\n".join([*with_rows, f"The whole report: {page}"])
