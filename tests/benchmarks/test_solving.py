"""Model building, the root loop and whole solves."""

import pytest

import bandc
from bandc.problems.registry import problem_of
from bandc.solving.roots import build
from tests.benchmarks.work import INSTANCES

SMALL = bandc.generate("almada-lobo", items=4, periods=4, seed=1)
THREE = ["ls", "wagner-whitin", "subtour"]
SETS = [[], *([name] for name in THREE), THREE]
FORMULATIONS = [
    (problem, name)
    for problem, instance in INSTANCES.items()
    for name, formulation in problem_of(instance).formulations.items()
    if not formulation.refusal(instance)
]


@pytest.fixture(scope="module")
def optimum():
    return bandc.solve(SMALL, engine="highs", formulation="mtz").objective


def label(separators):
    return "+".join(separators) or "none"


def measured(benchmark, function, *arguments, **options):
    """Time a few calls after one that compiles, and keep what the last one achieved."""
    result = benchmark.pedantic(function, arguments, options, rounds=5, warmup_rounds=1)
    figures = ("lp_bound", "root_bound", "bound", "objective", "nodes")
    benchmark.extra_info.update({name: getattr(result, name) for name in figures})
    benchmark.extra_info["cuts"] = {name: each.cuts for name, each in result.separators.items()}
    return result


@pytest.mark.parametrize(("problem", "formulation"), FORMULATIONS)
def test_build(benchmark, problem, formulation):
    benchmark.group = f"build: {problem}"
    model = benchmark(build, INSTANCES[problem], formulation).mip
    benchmark.extra_info.update(columns=model.num_cols, rows=model.num_rows, nonzeros=model.num_nz)
    assert model.num_nz >= model.num_rows > 0


@pytest.mark.parametrize("separators", SETS, ids=label)
@pytest.mark.parametrize("formulation", ["cutset", "mtz"])
def test_root_loop(benchmark, formulation, separators):
    benchmark.group = f"root loop: {label(separators)}"
    options = {"formulation": formulation, "separators": separators}
    result = measured(benchmark, bandc.bound, INSTANCES["clsd"], **options)
    optional = set(separators) - ({"subtour"} if formulation == "cutset" else set())
    assert (result.root_bound > result.lp_bound * (1 + 1e-9)) == bool(optional)


@pytest.mark.parametrize(
    ("separators", "where"),
    [([], None), *((each, where) for each in SETS[1:] for where in ("root", "tree"))],
    ids=lambda value: label(value) if isinstance(value, list) else value,
)
@pytest.mark.parametrize("engine", ["cbc", "tree"])
def test_solve(benchmark, optimum, engine, separators, where):
    benchmark.group = f"solve: {label(separators)}"
    options = {
        "separators": separators,
        "settings": {f"{name}.where": where for name in separators},
    }
    result = measured(benchmark, bandc.solve, SMALL, engine=engine, **options)
    assert (result.status, result.objective) == ("optimal", pytest.approx(optimum, rel=1e-4))
