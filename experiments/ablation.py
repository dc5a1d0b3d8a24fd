"""Every subset of the three separators, at the root and in the tree, on ``cbc`` and ``tree``."""

import itertools
import tomllib
from pathlib import Path
from typing import Any, Literal

from bandc import study
from bandc.study.reporting.measures import NODE_SHIFT
from experiments.data import FIRST_SEED
from experiments.tables import markdown, shifted_mean

_PLACES = list(itertools.product(("cbc", "tree"), ("root", "tree")))


def definition(profile: Literal["tiny", "quick", "full"]) -> dict[str, Any]:
    """Return the study of ``ablation.toml``, with a profile's instances and limit."""
    given = tomllib.loads(Path(__file__).with_suffix(".toml").read_text(encoding="utf-8"))
    given["name"] = f"Three separators, at the root and in the tree ({profile} profile)"
    [quick] = given["instances"]
    if profile == "tiny":
        given["instances"] = [quick | {"items": 3, "periods": 2, "seeds": FIRST_SEED}]
    elif profile == "full":
        seeds = range(FIRST_SEED, FIRST_SEED + 10)
        sizes = ({"items": size, "periods": size, "seeds": seeds} for size in (5, 7, 10))
        given |= {"instances": [quick | size for size in sizes], "time_limit": 600}
    return given


def table(out: Path) -> str:
    """Return seconds and nodes by separators, engine and place, as shifted geometric means."""
    runs = study.frame(out)
    places = runs.filter(regex=r"\.where$")
    headings = [f"`{engine}`, {place}" for engine, place in _PLACES]
    rows = []
    for name, own in runs.groupby("separators", sort=False):
        gap = 100 * (1 - own.root_bound / runs.groupby("instance").objective.transform("min"))
        cells = []
        for engine, place in _PLACES:
            here = (places.isna() | (places == place)).all(axis=1).loc[own.index]
            arm = own[(own.engine == engine) & here]
            seconds, nodes = shifted_mean(arm.seconds), shifted_mean(arm.nodes, NODE_SHIFT)
            cells.append(f"{seconds:.2f} / {nodes:.0f}")
        rows.append([name, gap.mean(), *cells])
    lines = markdown(["Separators", "Root gap (%)", *headings], rows)
    proven = (runs.status == "optimal").sum()
    return f"{lines}\n\n{proven} of {len(runs)} runs were proven optimal; all are in the means.\n"


def run(profile: Literal["tiny", "quick", "full"], out: Path) -> str:
    """Run the ablation, write its report, and return its main tables."""
    study.run(definition(profile), out)
    page = study.report(out)
    names = ("arms", "effects", "failures", "disagreements")
    tables = [study.table(out, name, form="markdown") for name in names]
    with_rows = [table for table in tables if len(table.splitlines()) > 2]
    return "\n".join([table(out), *with_rows, f"The whole report: {page}"])
