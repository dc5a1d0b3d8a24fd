"""Algorithm 1 of Furtado et al.: lot sizing on an aggregate capacity, then scheduling."""

from dataclasses import asdict, dataclass
from typing import Annotated, Any, Literal

import numpy as np
from annotated_types import Ge, Le

from bandc._settings import Count, Natural
from bandc.engine.clock import Clock
from bandc.modelling.problem import Context, MethodFailedError
from bandc.problems.flowshop.checker import check
from bandc.problems.flowshop.instance import FlowshopInstance
from bandc.problems.flowshop.lot_sizing import Lots, size_lots
from bandc.problems.flowshop.overlap import FEWEST_SAMPLES, estimate_xi, overlap
from bandc.problems.flowshop.rules import Jobs, Merging, Rule, scheduled
from bandc.problems.flowshop.schedule import completions, plan_of
from separators import tolerances
from separators.arrays import Floats, Ints

Xi = Annotated[float, Ge(1), Le(10)]


@dataclass(frozen=True)
class Scheduling:
    """How a period's jobs are ordered, and the seed of their due dates."""

    rule: Rule
    insertion: bool
    merging: Merging
    seed: int


@dataclass(frozen=True, eq=False)
class Schedule:
    """Per period, the jobs that finish in time; and what the others cost."""

    sequences: list[Ints]
    delayed_jobs: list[int]
    cost: float


def hierarchical(
    instance: FlowshopInstance,
    context: Context,
    *,
    xi: Xi | Literal["estimate"] = 1.6,
    rule: Rule = "SP3",
    insertion: bool = True,
    merging: Merging = "makespan",
    feedback: Natural = 0,
    samples: Annotated[int, Ge(FEWEST_SAMPLES)] = 50,
    node_limit: Count = 500,
) -> dict[str, Any]:
    """Size the lots for ``xi`` times the capacity, and schedule them by ``rule``.

    With ``feedback``, lot sizing runs up to that many times more, on the capacity that scheduling
    found. ``samples`` is for ``xi="estimate"``, and ``node_limit`` for each lot-sizing solve. The
    figures returned are those of the round with the cheapest plan.
    """
    details: dict[str, Any] = {"rule": rule, "xi": xi}
    if xi == "estimate":
        estimate = estimate_xi(instance, samples, insertion, context.seed, context.clock)
        details |= {"xi": estimate.mean, "xi_estimate": asdict(estimate)}
    capacity, rounds = details["xi"] * instance.capacity, list[dict[str, Any]]()
    scheduling = Scheduling(rule, insertion, merging, context.seed)
    for _ in range(feedback + 1):
        try:
            lots = size_lots(instance, capacity, node_limit, context)
        except MethodFailedError:
            if not rounds:
                raise
            break
        kept = schedule(instance, lots.quantity, scheduling, context.clock, lending=False)
        plan = plan_of(instance, kept.sequences)
        context.offer(plan)
        paper = schedule(instance, lots.quantity, scheduling, context.clock, lending=True)
        figures = {"capacity": capacity.tolist(), "plan_cost": check(instance, plan).objective}
        rounds.append(figures | _accounts(lots, paper))
        capacity = _capacity_found(instance, kept.sequences, capacity)
        if context.clock.expired or any(
            np.allclose(r["capacity"], capacity, atol=0) for r in rounds
        ):
            break
    best = min(rounds, key=lambda figures: figures["plan_cost"])
    return details | best | ({"rounds": rounds} if feedback else {})


def schedule(
    instance: FlowshopInstance,
    lots: Ints,
    scheduling: Scheduling,
    clock: Clock,
    *,
    lending: bool,
) -> Schedule:
    """The loop of Algorithm 1. A job that ends too late moves on, with a negative due date.

    With ``lending``, as in the paper, a period's idle time is added to the next period.
    """
    random, clock = np.random.default_rng(scheduling.seed), clock.share(0.5)
    late = Jobs(np.empty(0, np.int64), np.empty(0), np.empty(0))
    sequences, delayed, cost, idle = [], [], 0.0, 0.0
    for t, capacity in enumerate(instance.capacity):
        new = np.repeat(np.arange(len(lots)), lots[:, t])
        item = np.append(late.item, new)
        due = np.append(late.due, capacity * random.random(len(new)))
        jobs = Jobs(item, due, instance.backlog_cost[item, t])
        jobs = scheduled(
            instance, jobs, scheduling.rule, scheduling.insertion, clock, scheduling.merging
        )
        done = completions(instance, jobs.item)
        allowed = instance.time_allowed[t] + idle * (1 + tolerances.ROUNDING)
        count = int((done <= allowed).sum())
        late = Jobs(jobs.item[count:], -done[count:], jobs.weight[count:])
        sequences.append(jobs.item[:count])
        delayed.append(len(late))
        cost += float(late.weight.sum())
        if lending:
            idle = max(capacity + idle - done.max(initial=0.0), 0.0)
    return Schedule(sequences, delayed, cost)


def _accounts(lots: Lots, paper: Schedule) -> dict[str, Any]:
    """The paper's ``C_l``, ``C_s``, their sum, and its deviation from ``C_l`` in percent."""
    return {
        "lot_sizing_cost": lots.cost,
        "lot_sizing_gap": lots.gap,
        "scheduling_cost": paper.cost,
        "total_cost": lots.cost + paper.cost,
        "rpd": 100 * paper.cost / lots.cost if lots.cost else None,
        "delayed_jobs": paper.delayed_jobs,
    }


def _capacity_found(instance: FlowshopInstance, sequences: list[Ints], last: Floats) -> Floats:
    """Per period: the aggregate load that was finished, and the idle time at the same overlap."""
    found = last.copy()
    for t, sequence in enumerate(sequences):
        if len(sequence):
            found[t] = overlap(instance, sequence) * instance.capacity[t]
    return found
