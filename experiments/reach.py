"""How far default solves get on the hard sets, and whether any contradicts a published value.

Times and limits go by the clock. Published bounds are read from ``values.csv`` in the data folder
(columns file, lower, upper).
"""

import argparse
import sys
import time
from collections.abc import Callable
from dataclasses import dataclass
from itertools import product

import bandc
from experiments.data import Published, generated, public, published
from separators._compiler.jit import compiled_only


@dataclass(frozen=True)
class Reach:
    """Instances with the limit and gap at which they are tried."""

    instances: Callable[[], dict[str, bandc.Instance]]
    limit: float
    gap: float = 1e-4


_DISPUTED = ("csplib/PSP_150_4.psp", "csplib/PSP_200_4.psp")
"""Their published values are wrong: see docs/performance.md. They are shown, but do not fail."""


_LARGE: list[dict[str, object]] = [
    {"items": n, "periods": t, "theta": 100} for n, t in ((10, 10), (15, 7))
]
_MICRO: list[dict[str, object]] = [
    {"micro_periods": 3, "setup_cost_scale": scale} for scale in (1, 0.25, 0.1)
]
SETS = {
    "clsd-generated": Reach(lambda: generated("almada-lobo", 5, *_LARGE), 60),
    "clsd-public": Reach(lambda: public("james-almada-lobo/*"), 120, 0.01),
    "clsd-15x10": Reach(lambda: public("james-almada-lobo/Data1-15-10-*"), 30),
    "clsd-25x15": Reach(lambda: public("james-almada-lobo/Data1-25-15-*"), 30),
    "plsp-30": Reach(lambda: generated("kaczmarczyk", 5, {"section": 4}), 60),
    "threads": Reach(
        lambda: public(*(f"trigeiro/{name}.DAT" for name in ("G1", "G51", "G71"))), 60
    ),
    "plsp": Reach(lambda: generated("kaczmarczyk", 3, *_MICRO), 60),
    "pigment": Reach(lambda: public("csplib/PSP_*.psp", "gillard-schaus/*.txt"), 60),
    "trigeiro": Reach(lambda: public(*(f"trigeiro/G{k}.DAT" for k in (53, 57, 62, 69, 72))), 600),
    "published": Reach(lambda: public(*published()), 5),
}


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("sets", nargs="+", choices=list(SETS))
    parser.add_argument(
        "--limit", type=float, help="seconds for each instance, in place of the set's"
    )
    parser.add_argument("--threads", type=int, nargs="+", default=[1], help="a solve with each")
    arguments = parser.parse_args()
    values, wrong = published(), 0
    for name in arguments.sets:
        chosen = SETS[name]
        limit = arguments.limit or chosen.limit
        for (label, instance), threads in product(chosen.instances().items(), arguments.threads):
            began = time.process_time()
            with compiled_only():
                result = bandc.solve(instance, time_limit=limit, gap=chosen.gap, threads=threads)
            lower, upper = values.get(label, Published())
            cheaper = result.objective is not None and result.objective < lower * (1 - 1e-6)
            higher = result.status == "infeasible" or (result.bound or 0) > upper * (1 + 1e-6)
            wrong += (cheaper or higher) and label not in _DISPUTED
            gap = "-" if result.gap is None else f"{result.gap:.2%}"
            cores = (time.process_time() - began) / (result.seconds + result.load_seconds)
            work = f"{result.nodes} nodes, {result.seconds:.2f} s on {cores:.2f} of {threads} cores"
            figures = (result.status, result.objective, gap, work, upper)
            print(label, *figures, "CONTRADICTION" * (cheaper or higher), flush=True)
    return 1 if wrong else 0


if __name__ == "__main__":
    sys.exit(main())
