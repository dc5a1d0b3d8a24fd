"""The estimate of xi, the factor by which the overlap of the two machines stretches capacity."""

import math
from dataclasses import dataclass

import numpy as np

from bandc.engine.clock import Clock
from bandc.problems.flowshop.instance import FlowshopInstance
from bandc.problems.flowshop.rules import Jobs, scheduled
from bandc.problems.flowshop.schedule import completions
from separators._compiler.loading import loading
from separators.arrays import Floats, Ints

FEWEST_SAMPLES = 10
_SAMPLED_JOBS = 300


@dataclass(frozen=True)
class Estimate:
    """A mean with its 95 % confidence interval."""

    mean: float
    low: float
    high: float
    samples: int


def overlap(instance: FlowshopInstance, sequence: Ints) -> float:
    """(10): the time of the jobs one after another, (11), over their makespan. From 1 to 2.

    That time is the jobs' on both machines, and one setup of both for each item.
    """
    setups = instance.machine_setup_time[np.unique(sequence)].sum()
    serial_time = instance.machine_unit_time[sequence].sum() + setups
    makespan = completions(instance, sequence).max(initial=0.0)
    return float(serial_time / makespan) if makespan else 1.0


def estimate_xi(
    instance: FlowshopInstance, samples: int, insertion: bool, seed: int, clock: Clock
) -> Estimate:
    """Average (10) over random loads of a period, each scheduled by SP3.

    A load draws its jobs from the instance's mix of net demand, as many as a period may hold.
    Short of time, there are fewer samples.
    """
    random = np.random.default_rng(seed)
    mix = instance.jobs_needed if instance.jobs_needed.any() else np.ones(len(instance.items))
    wanted = np.minimum(mix.sum() / len(instance.periods), instance.most_jobs)
    sizes = np.clip(np.ceil(wanted), 1, _SAMPLED_JOBS).astype(np.int64)
    ratios, share = list[float](), clock.share(0.3)
    while len(ratios) < (FEWEST_SAMPLES if share.expired else samples):
        clock.check()
        item = random.choice(len(mix), random.choice(sizes), p=mix / mix.sum())
        jobs = Jobs(item, np.zeros(len(item)), np.ones(len(item)))
        ratios.append(overlap(instance, scheduled(instance, jobs, "SP3", insertion, clock).item))
    return mean_with_interval(np.array(ratios))


def mean_with_interval(sample: Floats) -> Estimate:
    """Student's interval."""
    with loading():
        from scipy.special import stdtrit

    error = float(sample.std(ddof=1)) / math.sqrt(len(sample))
    mean, half = float(sample.mean()), float(stdtrit(len(sample) - 1, 0.975)) * error
    return Estimate(mean, mean - half, mean + half, len(sample))
