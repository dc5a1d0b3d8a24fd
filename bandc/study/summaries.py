"""The tables of a report."""

from collections import defaultdict
from typing import Any

import numpy as np

from bandc.study.arms import label
from bandc.study.effects import CONFIDENCE, Estimate, effects
from bandc.study.measures import (
    NODE_SHIFT,
    TIME_SHIFT,
    Measures,
    common_cases,
    common_mean,
    disagreements,
    percent,
    shifted_geometric_mean,
)
from bandc.study.store import Record
from bandc.study.tables import Column, Interval, Table

_ARM = Column("Arm")


def arms_table(measures: Measures) -> Table:
    m = measures
    ran = np.isfinite(m.solved)
    # An exact arm that solved nothing empties the common cases; it does not drop out of them.
    all_solved = (m.solved[:, m.exact] == 1).all(axis=1, keepdims=True) & m.exact
    time_solved, nodes = (np.where(all_solved, each, np.nan) for each in (m.seconds, m.nodes))
    root, objective = m.of("root_bound"), m.of("objective")
    figures: dict[Column, Any] = {
        _ARM: m.arms,
        Column("Runs", "d"): ran.sum(axis=0),
        Column("Solved", "d"): (m.solved == 1).sum(axis=0),
        Column("With plan", "d"): np.isfinite(objective).sum(axis=0),
        Column("Failed", "d"): (m.of(lambda run: run["status"] == "failed") == 1).sum(axis=0),
        Column("Time (s)", ".2f"): shifted_geometric_mean(m.seconds, TIME_SHIFT),
        Column("Time, solved by all (s)", ".2f"): shifted_geometric_mean(time_solved, TIME_SHIFT),
        Column("Nodes, solved by all", ".0f"): shifted_geometric_mean(nodes, NODE_SHIFT),
        Column("LP gap (%)", "z.2f"): common_mean(m.gap("lp_bound")),
        Column("Root gap (%)", "z.2f"): common_mean(m.gap("root_bound")),
        Column("Gap closed (%)", "z.1f"): common_mean(m.closed(root)),
        Column("Final gap (%)", "z.2f"): common_mean(100 * m.of("gap")),
    }
    explanation = (
        f"Time and nodes are shifted geometric means (by {TIME_SHIFT:g} s and {NODE_SHIFT:g} "
        f"nodes). Time is over the {common_cases(m.seconds).sum()} cases that every arm has run, "
        "an unfinished or failed run counted at its limit; "
        f"{all_solved.any(axis=1).sum()} were solved by all exact arms. LP and root gap are to the "
        "best plan of any run, the final gap to the run's own. Each is a mean over the cases where "
        "all arms have it."
    )
    if not m.exact.all():
        figures[Column("Plan over best (%)", "z.2f")] = common_mean(
            percent(objective - m.best, m.best)
        )
        figures[Column("Root over LP (%)", "z.1f")] = common_mean(m.lift(root))
    shown = {
        column: values
        for column, values in figures.items()
        if column is _ARM or m.exact.any() or np.isfinite(values).any()
    }
    return Table("arms", "Arms", explanation, list(shown), list(zip(*shown.values(), strict=True)))


def effects_table(measures: Measures) -> Table:
    def cell(estimate: Estimate) -> Interval:
        return Interval(estimate.value, estimate.low, estimate.high)

    columns = [
        *map(Column, ("Separator", "Change", "Arm that has it")),
        Column("Instances", "d"),
        Column("Solved", "+d"),
        Column("Time ratio", ".2f"),
        Column("Node ratio", ".2f"),
        Column("Both solved", "d"),
        Column("Root bound (%)", "+z.2f"),
    ]
    rows = [
        [
            *(e.pair.separator, e.pair.change, e.pair.having),
            *(e.time_ratio.count, e.solved, cell(e.time_ratio)),
            *(cell(e.node_ratio), e.node_ratio.count, cell(e.root_bound)),
        ]
        for e in effects(measures)
    ]
    explanation = (
        "Arms that differ in one separator, paired by instance. Ratios are geometric means of "
        "after over before, so below 1 is a gain; nodes are compared "
        f"where both solved. In brackets: {CONFIDENCE} % bootstrap intervals over the instances."
    )
    return Table("effects", "What each separator buys", explanation, columns, rows)


def separators_table(measures: Measures) -> Table:
    fields = ("calls", "cuts", "root_cuts", "seconds")
    reported: dict[str, dict[str, list[list[float]]]] = {arm: {} for arm in measures.arms}
    for run in measures.runs:
        for name, figures in run["separators"].items():
            reported[run["arm"]].setdefault(name, []).append([figures[f] for f in fields])
    rows = [
        [arm, name, *np.mean(values, axis=0)]
        for arm, by_name in reported.items()
        for name, values in by_name.items()
    ]
    counts = [Column(heading, ".1f") for heading in ("Calls", "Cuts", "Root cuts")]
    columns = [_ARM, Column("Separator"), *counts, Column("Seconds", ".4f")]
    explanation = (
        "Means per run. A separator that defines feasibility is enforced at integer points even "
        "in an arm that does not name it."
    )
    return Table("separators", "Cuts and seconds by separator", explanation, columns, rows)


def failures_table(runs: list[Record]) -> Table:
    columns = [Column("Instance"), _ARM, Column("Seed", "d"), Column("Failure"), Column("Cause")]
    rows = [
        [run["instance"], run["arm"], run["seed"], run["failure"], run["message"]]
        for run in runs
        if run["status"] == "failed"
    ]
    explanation = "Runs that gave no result. Their last output is in runs.jsonl."
    return Table("failures", "Failures", explanation, columns, rows)


def disagreements_table(runs: list[Record]) -> Table:
    columns = [
        *(Column("Instance"), _ARM, Column("Seed", "d"), Column("Status"), Column("Bound", ".10g")),
        *(Column("Refuted by"), Column("Objective", ".10g")),
    ]
    rows = [
        [each.bounding[name] for name in ("instance", "arm", "seed", "status", "bound")]
        + [each.planning["arm"], each.planning["objective"]]
        for each in disagreements(runs)
    ]
    explanation = (
        "Each of these runs claims a bound above the cost of a checked plan, or that there is no "
        "plan. A cut or an engine is wrong: do not publish these figures."
    )
    return Table("disagreements", "Error: arms disagree", explanation, columns, rows)


def options_table(measures: Measures) -> Table:
    effective: dict[str, dict[str, None]] = defaultdict(dict)
    for run in measures.runs:
        if run["status"] != "failed":
            chosen = {name: run[name] for name in ("engine", "formulation") if run[name]}
            effective[run["arm"]][label(chosen | run["settings"])] = None
    rows = [
        [arm, label(options), "; ".join(effective[arm])]
        for arm, options in measures.options.items()
    ]
    columns = [_ARM, Column("Asked for"), Column("Ran with")]
    explanation = "The engines' own settings do not depend on the separators."
    return Table("options", "Options", explanation, columns, rows)
