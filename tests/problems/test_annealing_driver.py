"""The driver of the annealers, with a walk that follows a script."""

import math
from types import SimpleNamespace

import pytest

from bandc.engine.clock import Clock, Stop
from bandc.modelling.annealing import Cooling, Scales, anneal

COOLING = Cooling(moves=1800, first=0.5, last=0.1, dearest=8)
"""It has 200 steps of 10 moves."""


class Scripted:
    """``script`` gives each step's record and feasibility. A plan is just its cost."""

    scales, move_work = Scales(cost=10.0, penalty=2.0), 1

    def __init__(self, script):
        self.script, self.steps, self.returns, self.offers = script, [], 0, []

    def advance(self, step):
        self.steps.append(step)
        self.record, feasible = self.script(len(self.steps))
        return self.record, feasible

    def go_back(self):
        self.returns += 1

    def best_plan(self):
        return self.record

    def run(self, cooling=COOLING, clock=None):
        context = SimpleNamespace(seed=0, offer=self.offers.append)
        return anneal(self, cooling, context, clock or Clock())


def test_a_feasible_walk_cools_at_the_lowest_price_and_offers_its_last_record():
    walk = Scripted(lambda count: (-count, True))
    assert [walk.run()] == walk.offers == [-200]
    first, last = walk.steps[0], walk.steps[-1]
    assert (first.temperature, last.temperature) == pytest.approx((5, 1), rel=0.01)
    assert (first.record, last.record) == (math.inf, -199)
    assert {step.penalty for step in walk.steps} == {2}


@pytest.mark.parametrize(("record", "price"), [(7, 8), (math.inf, 2)])
def test_a_stuck_walk_goes_back_or_else_is_set_free(record, price):
    walk = Scripted(lambda count: (record, False))
    walk.run()
    assert [step.penalty for step in walk.steps[7:9]] == pytest.approx([2 * 1.3**7, price])
    assert (walk.returns > 0, walk.offers) == ((True, [7]) if record == 7 else (False, []))


def test_a_long_walk_offers_on_the_way_but_no_plan_twice():
    walk = Scripted(lambda count: (-min(count, 100), True))
    walk.run(Cooling(moves=1800, first=0.5, moves_per_offer=500))
    assert walk.offers == [-50, -100]


def test_the_best_plan_is_offered_when_the_time_ends():
    clock = Clock()

    def script(count):
        if count == 3:
            clock.halt("interrupt")
        return -count, True

    walk = Scripted(script)
    with pytest.raises(Stop):
        walk.run(clock=clock)
    assert walk.offers == [-3]
