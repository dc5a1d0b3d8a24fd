"""Every subset of the three separators, at the root and in the tree, on ``cbc`` and ``tree``."""

import itertools
from pathlib import Path
from typing import Any, Literal

import numpy as np

from bandc import study
from bandc.study.reporting.measures import NODE_SHIFT, TIME_SHIFT

SEPARATORS = ("ls", "wagner-whitin", "subtour")
_PLACES = list(itertools.product(("cbc", "tree"), ("root", "tree")))
_PROFILES: dict[str, dict[str, Any]] = {
    "tiny": {"sizes": [(3, 2)], "seeds": range(1001, 1002), "time_limit": 20},
    "quick": {"sizes": [(5, 4)], "seeds": range(1001, 1004), "time_limit": 20},
    "full": {"sizes": [(5, 5), (7, 7), (10, 10)], "seeds": range(1001, 1011), "time_limit": 600},
}


def definition(profile: Literal["tiny", "quick", "full"]) -> dict[str, Any]:
    scale = _PROFILES[profile]
    generated = {"generator": "almada-lobo", "theta": [50, 100], "seeds": scale["seeds"]}
    return {
        "name": f"Three separators, at the root and in the tree ({profile} profile)",
        "time_limit": scale["time_limit"],
        "formulation": "cutset",
        "cbc.cuts": False,
        "subtour.backend": "networkx",
        "instances": [generated | {"items": n, "periods": t} for n, t in scale["sizes"]],
        "grid": {
            "engine": ["cbc", "tree"],
            "separators": [s for k in range(4) for s in itertools.combinations(SEPARATORS, k)],
            "*.where": ["root", "tree"],
        },
    }


def table(out: Path) -> str:
    """Return seconds and nodes by separators, engine and place, as shifted geometric means."""
    runs = study.frame(out)
    places = runs.filter(regex=r"\.where$")
    headings = [f"`{engine}`, {place}" for engine, place in _PLACES]
    rows = [["Separators", "Root gap (%)", *headings], ["---"] * (2 + len(_PLACES))]
    for name, own in runs.groupby("separators", sort=False):
        gap = 100 * (1 - own.root_bound / runs.groupby("instance").objective.transform("min"))
        cells = []
        for engine, place in _PLACES:
            here = (places.isna() | (places == place)).all(axis=1).loc[own.index]
            arm = own[(own.engine == engine) & here]
            seconds, nodes = _mean(arm.seconds, TIME_SHIFT), _mean(arm.nodes, NODE_SHIFT)
            cells.append(f"{seconds:.2f} / {nodes:.0f}")
        rows.append([name, f"{gap.mean():z.1f}", *cells])
    lines = "\n".join(f"| {' | '.join(row)} |" for row in rows)
    proven = (runs.status == "optimal").sum()
    return f"{lines}\n\n{proven} of {len(runs)} runs were proven optimal; all are in the means.\n"


def _mean(values: Any, shift: float) -> float:
    return float(np.exp(np.log(values + shift).mean(skipna=False)) - shift)


def run(profile: Literal["tiny", "quick", "full"], out: Path) -> str:
    """Run the ablation, write its report, and return its main tables."""
    study.run(definition(profile), out)
    page = study.report(out)
    names = ("arms", "effects", "failures", "disagreements")
    paths = [out / "tables" / f"{name}.md" for name in names]
    tables = [path.read_text(encoding="utf-8") for path in paths if path.exists()]
    with_rows = [table for table in tables if len(table.splitlines()) > 2]
    return "\n".join([table(out), *with_rows, f"The whole report: {page}"])
