"""``clsd`` on unrelated parallel machines. Its model, cuts and heuristics are those of ``clsd``."""

import dataclasses

from bandc.problems import clsd
from bandc.problems.clsd_parallel.generator import parallel_machines
from bandc.problems.clsd_parallel.instance import ParallelInstance

PROBLEM = dataclasses.replace(
    clsd.PROBLEM,
    instance=ParallelInstance,
    formulations=clsd.both_formulations(),
    generators={"parallel-machines": parallel_machines},
)
