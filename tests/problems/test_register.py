"""The manual's problem from outside the package, put through all that ours can do."""

import itertools
import json
import math
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

import bandc
from bandc import modelling
from bandc.cli import main
from bandc.engine.engines import ENGINES
from bandc.modelling import FirstBound, MethodFailedError, Stage, Stop
from bandc.problems import registry
from bandc.solving.request.user_code import run_plugin
from tests.test_docs import ROOT, blocks

SOURCE = blocks(ROOT / "docs" / "own-problem.md")[0][1].partition("\ninstance = ")[0]


@pytest.fixture
def plugin(tmp_path, monkeypatch, own_problems):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "orders.py").write_text(SOURCE)
    return "orders.py"


@pytest.fixture
def problem(plugin):
    run_plugin(plugin)
    return registry.problem("orders")


def drawn(seed):
    demand = np.random.default_rng(seed).integers(1, 9, (2, 4)) * [[1, 1, 1, 1], [0, 1, 1, 1]]
    return bandc.instance("orders", demand=demand, holding_cost=1, order_cost=6, most_orders=1)


def cheapest(instance):
    """Each period orders one item or none, and each demand comes from its item's last order."""
    costs = []
    for ordered in itertools.product((0, 1, None), repeat=4):
        cost = 6 * sum(each is not None for each in ordered)
        for i, t in np.argwhere(instance.demand):
            waits = [t - k for k in range(t + 1) if ordered[k] == i]
            cost += instance.demand[i, t] * min(waits, default=np.inf)
        costs.append(cost)
    return min(costs)


@pytest.mark.parametrize(("seed", "engine"), list(enumerate(ENGINES)))
@pytest.mark.parametrize("separators", [None, [], ["gomory"]])
def test_every_engine_agrees_with_enumeration(problem, seed, engine, separators):
    result = bandc.solve(drawn(seed), engine=engine, separators=separators)
    assert (result.status, result.objective) == ("optimal", pytest.approx(cheapest(drawn(seed))))


def test_files_and_plots_know_it(problem):
    for name in ("a.json", "a.xlsx", "folder"):
        bandc.write(drawn(0), name)
        assert bandc.read(name).replace(name="") == drawn(0)
    figure = bandc.plots.overview(drawn(0), bandc.solve(drawn(0)))
    assert any(axes.patches or axes.collections for axes in figure.axes)


def test_the_command_line_knows_it_through_a_plugin(plugin, capsys):
    fields = {"demand": [[4, 5, 6, 2], [0, 3, 8, 1]], "holding_cost": 1, "order_cost": 6}
    Path("a.json").write_text(json.dumps({"problem": "orders", "most_orders": 1, **fields}))
    for first, status in (([], 2), (["--plugin", "absent.py"], 2), (["--plugin", plugin], 0)):
        with pytest.raises(SystemExit) as stop:
            main([*first, "solve", "a.json", "--json"])
        assert stop.value.code == status
    best = cheapest(bandc.read("a.json"))
    assert json.loads(capsys.readouterr().out)["objective"] == pytest.approx(best)


def test_a_model_that_is_laxer_than_its_checker_proves_nothing_wrong(problem):
    def stricter(instance, plan):
        return problem.check(instance.replace(most_orders=[1, 1, 0, 0]), plan)

    bandc.register(replace(problem, check=stricter))
    result = bandc.solve(drawn(0))
    truth = 12 + float(drawn(0).demand[0] @ range(4) + drawn(0).demand[1, 1:] @ range(3))
    assert cheapest(drawn(0)) < truth
    assert result.status != "infeasible"
    assert result.bound <= truth + 1e-6
    assert result.objective in (None, pytest.approx(truth))


def phases(result):
    return [phase.name for phase in result.phases]


@pytest.mark.parametrize(
    ("options", "expected"),
    [
        ({}, ["greedy", "prices", "search"]),
        ({"heuristics": False}, ["prices", "search"]),
        ({"separators": []}, ["greedy"]),
        ({"formulation": "search"}, ["greedy", "search"]),
        ({"constraints": lambda model: None, "node_limit": 5}, ["greedy"]),
    ],
)
def test_stages_run_in_order_with_one_context_unless_an_option_bars_them(
    problem, options, expected
):
    contexts = []

    def stage(name, **more):
        return Stage(name, lambda instance, context: contexts.append(context), **more)

    stages = [
        stage("greedy", heuristic=True),
        stage("prices"),
        stage("unsuited", suits=lambda instance: False),
        stage("search", formulation="plain"),
        stage("other search", formulation="plain"),
    ]
    bandc.register(replace(problem, stages=stages))
    result = bandc.solve(drawn(0), **options)
    assert phases(result)[: len(expected) + 1] == [*expected, "model"]
    assert all(each is contexts[0] for each in contexts)
    assert (result.status, result.objective) == ("optimal", pytest.approx(cheapest(drawn(0))))


def test_a_heuristic_stage_has_half_the_time_and_any_stage_may_give_up(problem):
    left = []

    def out_of_time(instance, context):
        left.append(context.clock.remaining)
        raise Stop

    def failing(instance, context):
        left.append(context.clock.remaining)
        raise MethodFailedError("no luck")

    stages = [Stage("one", out_of_time, heuristic=True), Stage("two", failing)]
    bandc.register(replace(problem, stages=stages))
    assert bandc.solve(drawn(0), time_limit=1000).status == "optimal"
    assert left == pytest.approx([500, 1000], rel=0.05)


def test_start_and_first_bound_are_stages_and_may_end_the_solve(problem):
    best = bandc.solve(drawn(0))
    bound = FirstBound(lambda instance, context: context.prove(best.objective), lambda _: True)
    short = replace(problem, start=lambda _, context: context.offer(best.plan), first_bound=bound)
    bandc.register(short)
    result = bandc.solve(drawn(0))
    assert (result.status, phases(result)) == ("optimal", ["first plans", "first bound"])
    with pytest.raises(bandc.InputError, match="among them"):
        replace(short, stages=[bound])


def test_public_names_make_a_decomposition_by_item(problem):
    def by_item(instance, context):
        items, periods = instance.demand.shape
        resources = modelling.Resources(
            instance=instance,
            items=modelling.Items(instance),
            setup_cost=instance.order_cost,
            unit_cost=np.zeros((items, periods)),
            possible=np.ones((items, periods), bool),
            setup_time=np.ones((1, items)),
            unit_time=np.zeros((1, items)),
            capacity=instance.most_orders[None],
        )
        modelling.prove_by_prices(resources.relaxation(), context)
        raise Stop

    bandc.register(replace(problem, stages=[Stage("by item", by_item)]))
    alone = bandc.solve(drawn(1).replace(most_orders=2), separators=[]).objective
    assert alone < bandc.solve(drawn(1)).bound <= cheapest(drawn(1))


def test_a_stage_that_proves_there_is_no_plan_is_the_last(problem):
    refute = Stage("refute", lambda instance, context: context.prove(math.inf))
    bandc.register(replace(problem, stages=[refute, replace(refute, name="again")]))
    result = bandc.solve(drawn(0))
    assert (result.status, phases(result)) == ("infeasible", ["refute"])


def test_what_is_no_problem_is_refused_with_the_cause(problem):
    wrong = {
        "expected a Problem": problem.instance,
        "subclass of bandc.Instance": replace(problem, instance=dict),
        "needs a name": replace(problem, instance=bandc.Instance),
        "bandc's own problems": registry.problem("clsp"),
        "at least one name": replace(problem, formulations={}),
        "elastic must name": replace(problem, elastic="other"),
        "must be a Stage": replace(problem, stages=[drawn]),
        "lead to a formulation": replace(problem, stages=[Stage("a", drawn, formulation="b")]),
        "a generator has the name": replace(problem, generators={"trigeiro": drawn}),
    }
    for cause, given in wrong.items():
        with pytest.raises(bandc.InputError, match=cause):
            bandc.register(given)
    assert registry.problem("orders") is problem
    assert isinstance(problem, modelling.Problem)
