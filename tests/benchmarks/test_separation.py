"""One call of each separator of each problem, at the point of the LP relaxation."""

import numpy as np
import pytest

import bandc
from bandc.solving.api import relaxation, separators_of
from separators.cut import Cuts
from tests.benchmarks.work import INSTANCES

VARIANTS = {
    ("clsd", "wagner-whitin"): [{"p_max": 1}, {"p_max": 3}],
    ("clsd", "subtour"): [{"backend": "networkx"}],
}
"""Settings to time beside the defaults."""


def settings():
    for problem, instance in INSTANCES.items():
        for name in separators_of(instance):
            for own in [{}, *VARIANTS.get((problem, name), [])]:
                words = [problem, name, *(f"{key}={value}" for key, value in own.items())]
                yield pytest.param(instance, name, own, id=" ".join(words))


@pytest.mark.parametrize(("instance", "name", "own"), list(settings()))
def test_separate(benchmark, instance, name, own):
    model, x = relaxation(instance, separators=[])
    separator = separators_of(instance)[name].make(model, **own)
    x = np.pad(x, (0, model.mip.num_cols - len(x)))  # a family may add columns of its own
    expected = len(Cuts.of(separator.separate(x)))  # compiles, if need be
    benchmark.group = f"separate: {instance.problem}, {name}"
    cuts = benchmark(lambda: Cuts.of(separator.separate(x)))
    benchmark.extra_info.update(
        own, cuts=len(cuts), lp_bound=bandc.bound(instance, separators=[]).lp_bound
    )
    assert len(cuts) == expected
    assert all(cut.violation(x) > 0 for cut in cuts)
