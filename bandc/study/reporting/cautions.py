"""What a reader must be told before the figures: on the terminal, and at the top of the report."""

import re
from collections.abc import Iterable, Iterator

from bandc.solving.search import NOT_CONVERGED
from bandc.study.defining.plugins import is_plugin
from bandc.study.reporting.algorithms import algorithm, was_handed_over
from bandc.study.reporting.measures import Measures, is_solved
from bandc.study.store import Record

SMALL_SAMPLE = 10
"""With fewer instances, an interval may miss a rare large effect."""
_CLOCK_FACTOR, _CLOCK_SECONDS = 1.25, 0.05
"""Clock and processor time disagree if one exceeds the other by this factor and these seconds."""
_NAMED = 3


def cautions(measures: Measures) -> list[str]:
    """Return the warnings on a study, the gravest first."""
    found = [
        _infeasible(measures.runs),
        _different_rules(measures),
        _handed_over(measures.runs),
        _different_algorithms(measures),
        _interrupted_searches(measures.runs),
        _none_with_engine_cuts(measures),
        _unconfirmed(measures.runs),
        _idle_separators(measures.runs),
        _below_ceiling(measures.runs),
        *_clock_against_processor(measures.runs),
        small_sample(measures.instance_count),
    ]
    return [each for each in found if each]


def small_sample(instances: int, what: str = "the study") -> str:
    """Return a warning if there are few instances, or else nothing."""
    if instances >= SMALL_SAMPLE:
        return ""
    return (
        f"Small sample: {what} has only {instances} instance{'s' * (instances != 1)}. With fewer "
        f"than {SMALL_SAMPLE}, a difference between arms may be chance."
    )


def _infeasible(runs: list[Record]) -> str:
    infeasible = [run for run in runs if run["status"] == "infeasible"]
    if not infeasible:
        return ""
    some = f"{len(infeasible)} of {len(runs)} runs {'is' if len(infeasible) == 1 else 'are'}"
    count = "Every run is" if len(infeasible) == len(runs) else some
    explained = next((run for run in infeasible if run["message"]), None)
    cause = f" On {explained['instance']}: {explained['message']}" if explained else ""
    return (
        f"{count} infeasible, on {_some(run['instance'] for run in infeasible)}. Such a run "
        f"counts as solved, and its time is that of showing that there is no plan.{cause}"
    )


def _different_rules(measures: Measures) -> str:
    if len(set(measures.rules.values())) < 2:
        return ""
    return (
        "The arms differ in their constraints, so they solve different problems. Each arm's gaps "
        "are to the best plan that keeps its constraints."
    )


def _different_algorithms(measures: Measures) -> str:
    if not measures.unlike:
        return ""
    case = measures.unlike[0]
    first, other = case[0], next(run for run in case if algorithm(run) != algorithm(case[0]))
    return (
        f"The arms ran different algorithms in {len(measures.unlike)} of {len(measures.instance)} "
        f'cases: on {first["instance"]}, "{first["arm"]}" ran {algorithm(first)}, and '
        f'"{other["arm"]}" ran {algorithm(other)}. Their times, nodes and bounds do not show what '
        "a separator or an engine buys."
    )


def _handed_over(runs: list[Record]) -> str:
    affected = list(filter(was_handed_over, runs))
    if not affected:
        return ""
    return (
        f"Engine 'tree' took over in {len(affected)} of the runs, under "
        f"{_some(run['arm'] for run in affected)}, as the arm's own could not be trusted with the "
        "proof. Their nodes and seconds are not those of one engine."
    )


def _unconfirmed(runs: list[Record]) -> str:
    proofs = [(r, (r["instance_id"], frozenset(r["rules"]))) for r in runs if is_solved(r)]
    confirmed = {problem for run, problem in proofs if "peer" not in run["options"]}
    doubted = [r for r, problem in proofs if "doubt" in r["details"] and problem not in confirmed]
    if not doubted:
        return ""
    return (
        f"A peer's proof may be wrong in {len(doubted)} of the runs, under "
        f"{_some(run['arm'] for run in doubted)}, and no run of bandc confirms it. On "
        f"{doubted[0]['instance']}, {doubted[0]['details']['doubt']}."
    )


def _interrupted_searches(runs: list[Record]) -> str:
    affected = [run for run in runs if _was_interrupted(run["phases"])]
    if not affected:
        return ""
    return (
        f"A search was dropped or repeated in {len(affected)} of the runs, under "
        f"{_some(run['arm'] for run in affected)}. The table of phases gives the nodes of each."
    )


def _was_interrupted(phases: list[Record]) -> bool:
    searches = [phase["name"] for phase in phases if phase["nodes"]]
    return len(set(searches)) < len(searches) or any(
        phase["outcome"].startswith(("dropped", "repeated")) for phase in phases
    )


def _none_with_engine_cuts(measures: Measures) -> str:
    """A name from the study file, or from an older store, may claim too much."""
    arms = [arm for arm in measures.with_engine_cuts if re.search(r"(^|, )none(,|$)", arm)]
    if not arms:
        return ""
    return f"Despite the name, the engine's own cuts are on in {_some(arms)}."


def _idle_separators(runs: list[Record]) -> str:
    idle = [
        (name, run["instance"], run["arm"])
        for run in runs
        if run.get("problem", "") is None and run["root_bound"] is not None
        for name in run["options"].get("separators", [])
        if not is_plugin(name) and name not in (*run["separators"], "default")
    ]
    if not idle:
        return ""
    names, instances, arms = zip(*idle, strict=True)
    return (
        f"{_some(names)} did not run on {_some(instances)}, under {_some(arms)}: the model lacks "
        "the structure for it, or does not come with that separator."
    )


def _below_ceiling(runs: list[Record]) -> str:
    affected = [run for run in runs if any(NOT_CONVERGED in w for w in run.get("warnings") or ())]
    if not affected:
        return ""
    return (
        f"Hull cuts did not converge in {len(affected)} of the runs, under "
        f"{_some(run['arm'] for run in affected)}. Their root bounds are below the ceilings."
    )


def _clock_against_processor(runs: list[Record]) -> Iterator[str]:
    timed = [run for run in runs if run["cpu_seconds"] is not None and run["seconds"] is not None]
    waited = [run for run in timed if _exceeds(run["seconds"], run["cpu_seconds"])]
    helped = [
        run
        for run in timed
        if _exceeds(run["cpu_seconds"], run["seconds"] * (run["options"] | run).get("threads", 1))
    ]
    for affected, cause in (
        (waited, "The machine was busy, or the runs waited: their times are too long."),
        (helped, "They used more cores than their threads allow: their times are too short."),
    ):
        if affected:
            worst = max(affected, key=lambda run: abs(run["seconds"] - run["cpu_seconds"]))
            yield (
                f"Clock and processor time disagree in {len(affected)} of {len(timed)} runs, under "
                f"{_some(run['arm'] for run in affected)}, by as much as {worst['seconds']:.2f} s "
                f"against {worst['cpu_seconds']:.2f} s. {cause}"
            )


def _exceeds(seconds: float, others: float) -> bool:
    return seconds > _CLOCK_FACTOR * others + _CLOCK_SECONDS


def _some(names: Iterable[str]) -> str:
    distinct = list(dict.fromkeys(names))
    more = f" and {len(distinct) - _NAMED} more" if len(distinct) > _NAMED else ""
    return ", ".join(f'"{name}"' for name in distinct[:_NAMED]) + more
