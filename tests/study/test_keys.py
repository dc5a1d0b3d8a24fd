"""A run's key follows the user's code, and not how bandc arranges its own.

The hashes are those of release 0.1.0. They hold no bytecode, which differs between Pythons.
"""

import dataclasses

import pytest

import bandc
import separators
from bandc import modelling
from bandc.modelling import Family, Formulation, Problem
from bandc.study.defining.fingerprint import CodePrint

PLAIN = Formulation(min, max)


def named(module, names):
    return [getattr(module, name) for name in names.split()]


BANDC = """BandcError Cut InputError InputWarning Instance InvalidCutError Plan Result SolverError
Step check generate instance read read_model read_result register restate rolling_horizon
target_inventories write"""
MODELLING = """Builder Check Context Family FieldError Formulation Ledger Model Problem declare
declare_axis stock_balance"""
SEPARATORS = """LS MIR BacklogLS BacklogWagnerWhitin BatchWagnerWhitin CarriedBacklog Cover
CrossPeriod Cut DiscreteWagnerWhitin FlowCover Gomory KnapsackCover LpRows NoSetup Node Separator
Subtour TableauRow WagnerWhitin as_generator"""
WITH_CUTS = Formulation(min, max, separators={"mine": Family(abs, required=True)})
FIELDS = modelling.declare("item", "a fee", 0), modelling.declare_axis("site", "where")
STORED = {
    "33aaa7eac479099394d0": named(bandc, BANDC),
    "09e98ca25d9a91db3130": named(modelling, MODELLING),
    "6266598a05366f1d1e08": named(separators, SEPARATORS),
    "0b5d86d4b80b0ae04fa1": Problem(bandc.Instance, len, {"a": PLAIN, "b": WITH_CUTS}),
    "5f148b1f1b662cc116f4": Problem(
        bandc.Instance, len, {"a": PLAIN}, start=abs, methods={"m": min}, revenue=True
    ),
    "6f23131e88222544614f": [dict(each.metadata) for each in FIELDS],
}


@pytest.mark.parametrize("stored", STORED)
def test_what_a_user_takes_from_bandc_keeps_its_stored_hash(stored):
    assert CodePrint(STORED[stored]).id == stored


@pytest.mark.parametrize("record", [Problem(bandc.Instance, len, {}), PLAIN, Family(abs)])
def test_every_field_that_a_user_sets_changes_the_hash(record):
    names = [field.name for field in dataclasses.fields(record) if field.init]
    changed = [dataclasses.replace(record, **{name: (divmod,)}) for name in names]
    assert len({CodePrint(each).id for each in [record, *changed]}) == len(names) + 1


def test_the_hash_of_solve_does_not_follow_the_module_that_holds_it(monkeypatch):
    before = CodePrint(bandc.solve).id
    monkeypatch.setattr(bandc.solve, "__module__", "bandc.elsewhere")
    assert CodePrint(bandc.solve).id == before != CodePrint(bandc.bound).id
