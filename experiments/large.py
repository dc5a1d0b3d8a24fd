"""For docs/performance.md: each problem at about ten times its usual size, in five seconds.

python -m experiments.large [problem ...]
"""

import argparse
from collections.abc import Iterator, Sequence

import bandc
from experiments.data import FIRST_SEED
from experiments.tables import print_table

_SECONDS, _WARM_UP_SECONDS = 5.0, 30.0
_INSTANCES: list[tuple[str, str, dict[str, object]]] = [
    ("clsp", "trigeiro", {"items": 500, "periods": 52}),
    ("clsd", "almada-lobo", {"items": 100, "periods": 15}),
    ("clsd-parallel", "parallel-machines", {"items": 50, "periods": 20, "machines": 4}),
    ("dlsp", "gicquel", {"items": 50, "periods": 600}),
    ("batch-dlsp", "brueggemann-jahnke", {"items": 12, "periods": 600}),
    ("flowshop", "furtado", {"items": 50, "periods": 12}),
]


def _load(instance: bandc.Instance) -> None:
    """Compile and load the kernels, by a solve that ends once it has a plan and a bound."""
    bandc.solve(instance, gap=0.99, time_limit=_WARM_UP_SECONDS)


def rows(problems: Sequence[str]) -> Iterator[list[str]]:
    yield ["Problem", "Items x periods", "Plan", "Bound", "Gap"]
    for problem, generator, size in _INSTANCES:
        if problem in problems or not problems:
            instance = bandc.generate(generator, seed=FIRST_SEED, **size)
            _load(instance)
            result = bandc.solve(instance, time_limit=_SECONDS)
            figures = (result.objective, ".0f"), (result.bound, ".0f"), (result.gap, ".2%")
            cells = ("none" if value is None else format(value, spec) for value, spec in figures)
            yield [f"`{problem}`", " x ".join(map(str, instance.demand.shape)), *cells]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("problems", nargs="*", help="all by default")
    print_table(rows(parser.parse_args().problems))


if __name__ == "__main__":
    main()
