"""What a study comes to, and what is refused before anything runs."""

import json
import re
import shutil
from pathlib import Path

import numpy as np
import pytest

import bandc
from bandc.study.defining.design import design
from bandc.study.running.progress import worst_case
from tests.study.support import TINY, UNRULY
from tests.support import CASES

ROOT = Path(__file__).parents[2]
STUDY = """# Größen
time_limit =\xa060

[[instances]]
files = "data/*.json"

[[instances]]
generator = "almada-lobo"
items = [5, 10]
periods = 7
seeds = [1, 2, 3]

[grid]
engine = ["cbc", "tree"]
separators = [[], ["ls"], ["ls", "subtour"]]
"""


def planned(**study):
    return design({"instances": [TINY], **study})


def arms(**study):
    return list(dict.fromkeys(run["arm"] for run in planned(**study).runs))


def choices(**study):
    found = planned(**study)
    return {run["arm"]: found.jobs[run["key"]].choices for run in found.runs}


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "cp1252"])
def test_a_file_gives_every_instance_under_every_arm(tmp_path, encoding):
    folder = tmp_path / "odd [name]"
    (folder / "data").mkdir(parents=True)
    for name in ("clsd-1.json", "clsd-2.json"):
        shutil.copy(CASES / name, folder / "data")
    (folder / "cuts.toml").write_text(STUDY, encoding=encoding, newline="\r\n")
    found = design(folder / "cuts.toml")
    assert len(found.jobs) == len(found.runs) == (2 + 2 * 3) * 2 * 3
    assert [run["arm"] for run in found.runs[:3]] == [
        "cbc, engine cuts only",
        "cbc, ls",
        "cbc, ls+subtour",
    ]
    assert worst_case(list(found.jobs.values()), workers=5) == 10 * 60


def test_the_example_and_the_headline_ablation_are_valid():
    from experiments.ablation import definition

    assert len({run["arm"] for run in design(ROOT / "examples/ablation.toml").runs}) == 8
    assert len({run["arm"] for run in design(definition("quick")).runs}) == 2 * (1 + 7 * 2)


def test_a_setting_multiplies_only_the_arms_that_have_its_owner():
    grid = {"separators": [[], ["ls"], ["subtour"]], "ls": {"where": ["root", "tree"]}}
    assert arms(grid=grid) == ["none", "ls, ls.where=root", "ls, ls.where=tree", "subtour"]
    grid = {"separators": [[], ["subtour"]], "subtour.where": ["root", "tree"]}
    assert len(arms(grid=grid)) == 3  # the first has subtour too, but only by necessity
    found = choices(grid={"engine": ["cbc", "tree"]}, settings={"cbc.cuts": False})
    assert found["cbc"]["cbc.cuts"] is False
    assert "cbc.cuts" not in found["tree"]


def test_a_depth_does_not_multiply_an_arm_that_cuts_at_the_root():
    found = arms(separators=["ls"], grid={"ls.where": ["root", "tree"], "ls.max_depth": [2, 5]})
    assert found == ["ls.where=root", *(f"ls.where=tree, ls.max_depth={d}" for d in (2, 5))]


def test_settings_reach_an_own_separator_that_a_function_makes():
    grid = {"separators": [["ls"], [f"{UNRULY}:make"]], "mine.rounds": [1, 2]}
    assert [arm.get("mine.rounds") for arm in choices(grid=grid).values()] == [None, 1, 2]


def test_a_star_sets_every_named_separator_unless_overridden():
    study = {"separators": ["ls", "wagner-whitin"], "ls.where": "tree", "*.where": "root"}
    [found] = choices(**study).values()
    settings = {key: value for key, value in found.items() if "." in key}
    assert settings == {"ls.where": "tree", "wagner-whitin.where": "root"}


def test_heuristics_and_bounds_are_not_multiplied_by_what_they_ignore():
    engines = {"engine": ["cbc", "tree"]}
    found = arms(grid={"method": ["exact", "five-step"], "separators": [["ls"]], **engines})
    assert found == ["cbc", "tree", "five-step"]
    found = planned(grid={"bound_only": [False, True], "seed": [1, 2], **engines})
    assert (len(found.runs), len(found.jobs)) == (6, 5)


def test_named_arms_stand_beside_the_grid_and_may_name_one_of_its_own():
    named = [{"name": "mine", "separators": ["ls"]}, {"name": "quick", "method": "five-step"}]
    assert arms(grid={"separators": [[], ["ls"], ["subtour"]]}, arms=named) == [
        *("none", "mine", "subtour", "quick")
    ]
    assert arms(grid={"seed": [1, 2]}, arms={"only": {"engine": "tree"}}) == ["only"]


def test_keys_follow_content_and_options_but_not_names(tmp_path):
    instance = bandc.generate("almada-lobo", items=3, periods=3)
    (tmp_path / "other.json").write_text(json.dumps(instance.to_dict() | {"name": "other"}))
    key = planned().jobs.keys()
    assert planned(instances=[tmp_path / "other.json"]).jobs.keys() == key
    assert planned(time_limit=60, gap=1e-4, seed=0).jobs.keys() == key
    assert planned(arms={"named": {}}).jobs.keys() == key
    changed = instance.replace(holding_cost=1)
    for other in ({"instances": [changed]}, {"seed": 1}, {"time_limit": 9}, {"ls.where": "root"}):
        assert planned(**other).jobs.keys() != key


def test_equal_instances_run_once_and_equal_names_are_told_apart():
    instance = bandc.generate("almada-lobo", items=3, periods=3).replace(name="a")
    found = planned(instances=[instance, instance.replace(name="b"), instance.replace(unit_time=2)])
    assert [run["instance"] for run in found.runs] == ["a", "a (2)"]
    assert found.notes == ["b has the same data as a: run once"]


def test_python_may_use_ranges_and_arrays():
    found = planned(instances=[TINY | {"seeds": np.arange(2)}], grid={"seed": range(3)})
    assert len(found.jobs) == 6


@pytest.mark.parametrize("reference", ["own_cuts.py:Quiet", "own_cuts:Quiet"])
def test_an_own_separator_is_keyed_by_its_source_and_not_its_place(tmp_path, reference):
    def keys(folder, source):
        folder.mkdir()
        (folder / "own_cuts.py").write_text(source)
        text = f"separators = [\"{reference}\"]\ninstances = ['{CASES / 'clsd-1.json'}']"
        (folder / "study.toml").write_text(text)
        return design(folder / "study.toml").jobs.keys()

    source = UNRULY.read_text()
    assert keys(tmp_path / "a", source) == keys(tmp_path / "b", source)
    assert keys(tmp_path / "c", source) != keys(tmp_path / "d", source + "# edited\n")


@pytest.mark.parametrize(
    ("study", "message"),
    [
        ({"time_limt": 5}, "did you mean 'time_limit'"),
        ({"time_limit": -1}, "time_limit = -1"),
        ({"time_limit": float("inf")}, "time_limit = inf"),
        ({"time_limit": True}, "cannot be true or false"),
        ({"engine": ["cbc", "tree"]}, "go under [grid]"),
        ({"engine": "tree", "grid": {"engine": ["cbc"]}}, "also set at the top"),
        ({"grid": {"engine": []}}, "'engine' has no values"),
        ({"grid": {"engine": ["tree", "cbx"]}}, "did you mean 'cbc'"),
        ({"grid": {"separators": ["ls", "subtour"]}}, "must be a list of sets"),
        ({"grid": {"separators": [["lss"]]}}, "did you mean 'ls'"),
        ({"grid": {"ls.where": ["leaf"]}}, "ls.where = 'leaf'"),
        ({"grid": {"ls.wher": ["root"]}}, "did you mean 'where'"),
        ({"grid": 3}, "expected a table"),
        ({"separators": [len]}, "'file.py:attribute'"),
        ({"separators": ["missing.py:Mine"]}, "missing.py"),
        ({"separators": ["no_such_module:Mine"]}, "no module named"),
        ({"separators": [f"{UNRULY}:Absent"]}, "Absent"),
        ({"separators": ["subtour"], "grid": {"ls.rounds": [1]}}, "no arm can honour ls.rounds"),
        ({"engine": "tree", "cbc.cuts": False}, "no arm can honour cbc.cuts"),
        ({"bound_only": True, "engine": "cbc"}, "no arm can honour engine"),
        ({"arms": [{"name": "a", "engine": "tree", "cbc.cuts": False}]}, "arm 'a'"),
        ({"arms": [{"name": "a", "bound_only": True, "engine": "cbc"}]}, "is bound_only"),
        ({"arms": [{"engine": "tree"}]}, "needs a 'name'"),
        ({"arms": [{"name": "a"}, {"name": "a", "gap": 0}]}, "is taken"),
        ({"arms": {"a": {}, "b": {}}}, "'a' and 'b' are the same"),
        ({"arms": {"a": {"seed": 1}}}, "share the seeds"),
        ({"instances": []}, "no instances"),
        ({"instances": [{"files": "nowhere/*.json"}]}, "no file matches"),
        ({"instances": [{"file": "a.json"}]}, "did you mean 'files'"),
        ({"instances": [TINY | {"itemz": 3}]}, "did you mean 'items'"),
        ({"instances": [TINY | {"seeds": []}]}, "has no values"),
        ({"instances": [TINY | {"seeds": range(2000), "theta": range(2000)}]}, "more than"),
        ({"instances": [TINY, CASES / "clsp-1.json"], "formulation": "mtz"}, "on clsp-1"),
    ],
)
def test_a_wrong_study_is_refused_with_its_cause(study, message):
    with pytest.raises(bandc.InputError, match=re.escape(message)):
        planned(**study)


@pytest.mark.parametrize("text", ["time_limit = = 3", "a = " + "[" * 5000, "a\1\2b"])
def test_a_file_that_is_no_toml_is_named(tmp_path, text):
    (tmp_path / "bad.toml").write_text(text)
    with pytest.raises(bandc.InputError, match=r"bad\.toml: not"):
        design(tmp_path / "bad.toml")
