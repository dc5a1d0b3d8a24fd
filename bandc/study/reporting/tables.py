"""The tables of a report."""

import re
from collections import Counter, defaultdict
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from bandc.errors import unknown
from bandc.study.defining.labels import joined, label
from bandc.study.reporting import algorithms
from bandc.study.reporting.cautions import small_sample
from bandc.study.reporting.comparisons import CONFIDENCE, effects
from bandc.study.reporting.markup import Column, Table
from bandc.study.reporting.measures import (
    NODE_SHIFT,
    TIME_SHIFT,
    Measures,
    common_cases,
    common_mean,
    disagreements,
    numbered,
    percent,
    shifted_geometric_mean,
)
from bandc.study.store import Record

_ARM, _ALGORITHM = Column("Arm"), Column("Algorithm")
_BRIEF = (
    *("Arm", "Runs", "Solved", "Infeasible", "Time (s)", "Nodes, solved by all", "Root gap (%)"),
    *("Gap closed (%)", "Closed by engine (%)", "Final gap (%)", "Plan over best (%)"),
    *("Root over LP (%)", "Algorithm"),
)
"""The headings of a table that fits the width of a page."""
_NO_CLASS = ("instance_seed", "model_columns", "model_rows")
"""Parameters that tell instances apart, rather than gather them."""


def all_tables(measures: Measures) -> dict[str, Table]:
    """Return the tables of a report by name, in the order of the page."""
    arms = arms_table(measures)
    brief = arms.only([each.heading for each in arms.columns if each.heading in _BRIEF])
    found = [
        _disagreements_table(measures.runs),
        arms,
        replace(brief, name="summary", title="Summary"),
        _failures_table(measures.runs),
        _effects_table(measures),
        *_class_tables(measures),
        separators_table(measures),
        _phases_table(measures),
        _options_table(measures),
    ]
    return {each.name: each for each in found}


def arms_table(measures: Measures) -> Table:
    m, figures = measures, _arm_figures(measures)
    explanation = (
        f"Time and nodes are shifted geometric means (by {TIME_SHIFT:g} s and {NODE_SHIFT:g} "
        f"nodes). Time is over the {common_cases(m.seconds).sum()} cases that every arm has run, "
        "an unfinished or failed run counted at its limit; "
        f"{_solved_by_all(m).any(axis=1).sum()} were solved by all exact arms. LP and root gap are "
        "to the best plan of any run, the final gap to the run's own. Each is a mean over the "
        "cases where all arms have it."
    )
    if m.with_engine_cuts:
        explanation += (
            " Root gap and gap closed are those of the separators alone. Closed by engine is the "
            "further share of the LP gap that an engine's own cuts closed at its root."
        )
    if m.unlike:
        explanation += f" In {len(m.unlike)} of the cases, the arms ran different algorithms."
    explanation += f" {small_sample(m.instance_count)}".rstrip()
    rows = list(zip(*figures.values(), strict=True))
    return Table("arms", "Arms", explanation, list(figures), rows)


def _arm_figures(measures: Measures) -> dict[Column, Any]:
    """Return the columns of the table of arms."""
    m = measures
    time_solved, nodes = (np.where(_solved_by_all(m), x, np.nan) for x in (m.seconds, m.nodes))
    root, objective = m.of("root_bound"), m.of("objective")
    failed = (m.of(lambda run: run["status"] == "failed") == 1).sum(axis=0)
    infeasible = (m.of(lambda run: run["status"] == "infeasible") == 1).sum(axis=0)
    by_engine = common_mean(m.closed(m.engine_root) - m.closed(root))
    figures: dict[Column, Any] = {
        _ARM: m.arms,
        **({_ALGORITHM: algorithms.by_arm(m.runs)} if m.unlike else {}),
        Column("Runs", "d"): np.isfinite(m.solved).sum(axis=0),
        Column("Solved", "d"): (m.solved == 1).sum(axis=0),
        **({Column("Infeasible", "d"): infeasible} if infeasible.any() else {}),
        Column("With plan", "d"): np.isfinite(objective).sum(axis=0),
        Column("Failed", "d"): failed,
        Column("Time (s)", ".2f"): shifted_geometric_mean(m.seconds, TIME_SHIFT),
        Column("Time, solved by all (s)", ".2f"): shifted_geometric_mean(time_solved, TIME_SHIFT),
        Column("Nodes, solved by all", ".0f"): shifted_geometric_mean(nodes, NODE_SHIFT),
        Column("LP gap (%)", "z.2f"): common_mean(m.gap("lp_bound")),
        Column("Root gap (%)", "z.2f"): common_mean(m.gap("root_bound")),
        Column("Gap closed (%)", "z.1f"): common_mean(m.closed(root)),
        **({Column("Closed by engine (%)", "z.1f"): by_engine} if m.with_engine_cuts else {}),
        Column("Final gap (%)", "z.2f"): common_mean(100 * m.of("gap")),
    }
    if not m.exact.all():
        over_best = percent(objective - m.best, m.best)
        figures[Column("Plan over best (%)", "z.2f")] = common_mean(over_best)
        figures[Column("Root over LP (%)", "z.1f")] = common_mean(m.lift(root))
    return {
        column: values
        for column, values in figures.items()
        if column is _ARM or m.exact.any() or np.isfinite(values).any()
    }


def _solved_by_all(m: Measures) -> Any:
    """An exact arm that solved nothing empties the common cases; it does not drop out of them."""
    return (m.solved[:, m.exact] == 1).all(axis=1, keepdims=True) & m.exact


def _class_tables(measures: Measures) -> list[Table]:
    """Return a table for each parameter that varies, and one for all of them together.

    Parameters that vary in step, as items and periods often do, share a table.
    """
    facts = list({run["instance_id"]: _facts(run) for run in measures.runs}.values())
    names = dict.fromkeys(name for each in facts for name in each if name not in _NO_CLASS)
    del names["instance"]
    by_partition: dict[tuple[int, ...], list[str]] = defaultdict(list)
    for name in names:
        partition = tuple(numbered([repr(each.get(name)) for each in facts]))
        if any(partition):
            by_partition[partition].append(name)
    groups = list(by_partition.values())
    tables = [class_table(measures, group) for group in groups]
    if len(groups) > 1:
        together = [name for group in groups for name in group]
        tables.append(class_table(measures, together, name="by-class"))
    return tables or [class_table(measures, ["instance"])] * (len(facts) > 1)


def class_table(
    measures: Measures, parameters: Sequence[str], name: str | None = None, brief: bool = True
) -> Table:
    """Return the table of arms, worked out for each combination of some parameters' values."""
    known = dict.fromkeys(name for run in measures.runs for name in _facts(run))
    for parameter in parameters:
        if parameter not in known:
            raise unknown("parameter", parameter, known)
    classes: dict[tuple[object, ...], list[Record]] = defaultdict(list)
    for run in measures.runs:
        classes[tuple(_value(_facts(run).get(p)) for p in parameters)].append(run)
    shown = [column for column in _arm_figures(measures) if column.heading in _BRIEF or not brief]
    rows, smallest = [], measures.instance_count
    for values in sorted(classes, key=lambda values: [_order(value) for value in values]):
        part = Measures(classes[values])
        figures = _arm_figures(part) | {_ALGORITHM: algorithms.by_arm(part.runs)}
        smallest = min(smallest, part.instance_count)
        for k in sorted(range(len(part.arms)), key=lambda k: measures.arms.index(part.arms[k])):
            cells = [figures[c][k] if c in figures else _absent(c) for c in shown]
            rows.append([*values, *cells])
    explanation = "As the table of arms, with each mean taken within the class."
    if parameters != ["instance"]:
        explanation += f" {small_sample(smallest, 'a class')}".rstrip()
    name = name or re.sub(r"[^\w-]", "_", "-".join(["by", *parameters]))[:100]
    columns = [*map(Column, parameters), *shown]
    title = f"By {', '.join(parameters)}"
    return Table(name, title, explanation, columns, rows, grouped=len(parameters))


def _facts(run: Record) -> Record:
    return {"problem": run.get("problem"), **run["parameters"], "instance": run["instance"]}


def _value(value: object) -> object:
    return value if isinstance(value, str | int | float | None) else str(value)


def _order(value: object) -> tuple[int, float]:
    """Numbers ascend; names keep the study's order."""
    return (0, value) if isinstance(value, int | float) else (1, 0)


def _absent(column: Column) -> int | None:
    return 0 if column.format == "d" else None


def _effects_table(measures: Measures) -> Table:
    columns = [
        *map(Column, ("Separator", "Change", "Arm that has it")),
        Column("Instances", "d"),
        Column("Solved", "+d"),
        Column("Time ratio", ".2f"),
        Column("Node ratio", ".2f"),
        Column("Both solved", "d"),
        Column("Root bound (%)", "+z.2f"),
        *[Column("Cases by another algorithm", "d")] * bool(measures.unlike),
    ]
    rows = [
        [
            *(joined([e.pair.separator]), e.pair.change, e.pair.having),
            *(e.time_ratio.count, e.solved, e.time_ratio),
            *(e.node_ratio, e.node_ratio.count, e.root_bound),
            *[measures.unlike_count(e.pair.before, e.pair.after)] * bool(measures.unlike),
        ]
        for e in effects(measures)
    ]
    explanation = (
        "Arms that differ in one separator, paired by instance. Ratios are geometric means of "
        "after over before, so below 1 is a gain; nodes are compared "
        f"where both solved. In brackets: {CONFIDENCE} % bootstrap intervals over the instances. "
        + small_sample(measures.instance_count)
    ).rstrip()
    return Table("effects", "What each separator buys", explanation, columns, rows)


def separators_table(measures: Measures) -> Table:
    fields = ("calls", "cuts", "root_cuts", "seconds")
    reported: dict[str, dict[str, list[list[float]]]] = {arm: {} for arm in measures.arms}
    for run in measures.runs:
        for name, figures in run["separators"].items():
            reported[run["arm"]].setdefault(name, []).append([figures[f] for f in fields])
    has_gains = any(run["gain_by_family"] for run in measures.runs)
    rows = [
        [arm, name, *np.mean(values, axis=0), *[_share_of_gain(measures, arm, name)] * has_gains]
        for arm, by_name in reported.items()
        for name, values in by_name.items()
    ]
    counts = [Column(heading, ".1f") for heading in ("Calls", "Cuts", "Root cuts")]
    columns = [_ARM, Column("Separator"), *counts, Column("Seconds", ".4f")]
    explanation = (
        "Means per run. A separator that defines feasibility is enforced at integer points even "
        "in an arm that does not name it."
    )
    if has_gains:
        columns.append(Column("Share of gain (%)", "z.1f"))
        explanation += " The share is of the root bound's gain, by the duals of the last root LP."
    title = "Cuts and seconds by separator"
    return Table("separators", title, explanation, columns, rows, grouped=1)


def _share_of_gain(measures: Measures, arm: str, family: str) -> float | None:
    gains = [run["gain_by_family"] for run in measures.runs if run["arm"] == arm]
    shares = [each.get(family, 0.0) / total for each in gains if (total := sum(each.values()))]
    return 100 * float(np.mean(shares)) if shares else None


def _phases_table(measures: Measures) -> Table:
    rows = []
    for arm in measures.arms:
        runs = [run for run in measures.runs if run["arm"] == arm and run["phases"]]
        by_name = defaultdict(list)
        for phase in (phase for run in runs for phase in run["phases"]):
            by_name[phase["name"]].append(phase)
        for name, phases in by_name.items():
            sums = np.sum([[1, each["nodes"], each["seconds"]] for each in phases], axis=0)
            ends = Counter(each["outcome"] for each in phases).most_common()
            rows.append([arm, name, *sums / len(runs), ", ".join(f"{n} {end}" for end, n in ends)])
        if loading := [run["load_seconds"] for run in runs if run["load_seconds"] is not None]:
            rows.append([arm, "loading", None, None, np.mean(loading), "not in the time"])
    means = [Column("Per run", ".2f"), Column("Nodes", ".1f"), Column("Seconds", ".3f")]
    explanation = (
        "Arithmetic means per run. A phase that comes more than once per run was repeated. Loading "
        "is a result's load_seconds: importing and compiling, which no other time includes."
    )
    columns = [_ARM, Column("Phase"), *means, Column("Outcomes")]
    return Table("phases", "Nodes and seconds by phase", explanation, columns, rows, grouped=1)


def _failures_table(runs: list[Record]) -> Table:
    columns = [Column("Instance"), _ARM, Column("Seed", "d"), Column("Failure"), Column("Cause")]
    rows = [
        [run["instance"], run["arm"], run["seed"], run["failure"], run["message"]]
        for run in runs
        if run["status"] == "failed"
    ]
    explanation = "Runs that gave no result. Their last output is in runs.jsonl."
    return Table("failures", "Failures", explanation, columns, rows)


def _disagreements_table(runs: list[Record]) -> Table:
    columns = [
        *(Column("Instance"), _ARM, Column("Seed", "d"), Column("Status"), Column("Bound", ".10g")),
        *(Column("Refuted by"), Column("Objective", ".10g")),
    ]
    rows = [
        [bounding[name] for name in ("instance", "arm", "seed", "status", "bound")]
        + [planning["arm"], planning["objective"]]
        for bounding, planning in disagreements(runs)
    ]
    explanation = (
        "Each of these runs claims a bound that a checked plan beats, or that there is no "
        "plan. A cut or an engine is wrong: do not publish these figures."
    )
    return Table("disagreements", "Error: arms disagree", explanation, columns, rows)


def _options_table(measures: Measures) -> Table:
    effective: dict[str, dict[str, None]] = defaultdict(dict)
    for run in measures.runs:
        if run["status"] != "failed":
            chosen = {name: run[name] for name in ("engine", "formulation") if run[name]}
            effective[run["arm"]][label(chosen | run["settings"])] = None
    own = measures.with_engine_cuts
    rows = [
        [arm, label(options, arm in own), "on" if arm in own else "off", "; ".join(effective[arm])]
        for arm, options in measures.options.items()
    ]
    columns = [_ARM, Column("Asked for"), Column("Engine's cuts"), Column("Ran with")]
    explanation = "The engines' own settings do not depend on the separators."
    return Table("options", "Options", explanation, columns, rows)
