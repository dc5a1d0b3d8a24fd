"""A run is repeated exactly if a file that it imported has changed.

One item has the demand 3, 4, 20, a setup cost of 10 and a holding cost of 1. The best plan costs 24
and holds 4 units; with less room, it costs 30.
"""

import importlib
import os
import shutil
import sys
from pathlib import Path

import pytest

import bandc
from bandc import study
from bandc.study import store
from bandc.study.defining.design import design
from bandc.study.reporting.selection import select
from bandc.study.running.resuming import pending
from tests.study.support import DATA, lines

INSTANCE = bandc.instance("clsp", demand=[[3, 4, 20]], holding_cost=1, setup_cost=10)
ROOM = "def room(model):\n    {}\n    model.mip.add_constr(model.variables('stock')[0, 0] <= N)\n"
BY_PATH = (
    "import importlib.util as u; s = u.spec_from_file_location('any', __file__[:-10] + 'd/file.py')"
    "; m = u.module_from_spec(s); s.loader.exec_module(m); N = m.N"
)
ARMS = {  # the user's file, and the file with the number that it comes to import
    "indirect": ("from middle import N\n" + ROOM.format("pass"), "home/far.py"),
    "package": ("from pack.inner import N\n" + ROOM.format("pass"), "home/pack/inner/__init__.py"),
    "late": (ROOM.format("N = __import__('la' + 'te').N"), "home/late.py"),
    "elsewhere": (ROOM.format("from shared_numbers import N"), "path/shared_numbers.py"),
    "path": (ROOM.format(BY_PATH), "home/d/file.py"),
    "crash": (
        ROOM.format("from fatal import N; N < 4 or __import__('os')._exit(1)"),
        "home/fatal.py",
    ),
}


def edit(path, text):
    """Write a file so that Python's cache of compiled files cannot tell."""
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_text(text)
    os.utime(path, (1e9, 1e9))


def to_do(definition, folder):
    planned = design(definition)
    keys = {job.key for job in pending(planned, store.read(folder)[0], retry_failed=False)}
    return [head["arm"] for head in planned.runs if head["key"] in keys]


@pytest.fixture
def path(tmp_path, monkeypatch):
    """A folder on Python's path, whose modules are forgotten afterwards."""
    (tmp_path / "path").mkdir()
    monkeypatch.syspath_prepend(tmp_path / "path")
    monkeypatch.setattr(sys, "dont_write_bytecode", False)
    yield tmp_path / "path"
    for name, module in list(sys.modules.items()):
        if str(vars(module).get("__file__")).startswith(str(tmp_path)):
            del sys.modules[name]


@pytest.mark.slow
def test_the_runs_that_imported_an_edited_file_are_repeated_and_no_others(tmp_path, path):
    home, out = tmp_path / "home", tmp_path / "out"
    edit(home / "middle.py", "from far import N\n")
    text = 'instances = ["one.json"]\nengine = "tree"\narms.free = {}\n'
    for arm, (source, numbers) in ARMS.items():
        edit(home / f"by_{arm}.py", source)
        edit(tmp_path / numbers, "N = 9\n")
        text += f'arms.{arm}.constraints = ["by_{arm}.py:room"]\n'
    bandc.write(INSTANCE, home / "one.json")
    (file := home / "study.toml").write_text(text)
    assert importlib.import_module("shared_numbers").N == 9
    assert list(study.run(file, out).objective.fillna(0)) == pytest.approx([24] * 6 + [0])

    edit(home / "unused.py", "N = 1\n")
    assert to_do(file, out) == []
    for arm, (_, numbers) in ARMS.items():
        edit(tmp_path / numbers, "N = 1\n")
        assert to_do(file, out) == [arm]
        edit(tmp_path / numbers, "N = 9\n")
    edit(path / "late.py", "N = 1\n")  # comes before the one beside the study
    assert to_do(file, out) == ["late"]
    (path / "late.py").unlink()
    moved = shutil.copytree(home, tmp_path / "moved")
    assert to_do(moved / file.name, out) == []
    edit(moved / "d" / "file.py", "N = 1\n")
    assert to_do(moved / file.name, out) == ["path"]

    for _, numbers in ARMS.values():
        edit(tmp_path / numbers, "N = 1\n")
    with pytest.raises(bandc.InputError, match="cannot reach"):
        study.run(file, out, scheduler="no such scheme://")
    assert list(study.frame(out).arm) == ["free"]
    assert "6 of 7 runs are still to be done." in select(out).notes
    assert list(study.run(file, out).objective) == pytest.approx([24] + [30] * 6)
    assert len(lines(out)) == 7 + 6


@pytest.mark.slow
def test_a_study_from_python_follows_what_its_runs_import(tmp_path, path):
    def room(model):
        from shared_numbers import N

        model.mip.add_constr(model.variables("stock")[0, 0] <= N)
        Path(sys.modules["shared_numbers"].__file__).write_text("N = 1\n")

    edit(path / "shared_numbers.py", "N = 9\n")
    definition = {"instances": [INSTANCE], "constraints": [room], "engine": "tree"}
    with pytest.raises(bandc.InputError, match="'shared_numbers' was edited while the study ran"):
        study.run(definition, tmp_path / "out")
    assert study.frame(tmp_path / "out").empty
    assert to_do(definition, tmp_path / "out") == ["default"]


def test_a_module_that_an_object_uses_counts_as_it_is_in_memory(path):
    edit(path / "far.py", "N = 9\n")
    edit(path / "middle.py", "from far import N\n")
    edit(path / "mine.py", "import middle\n" + ROOM.format("N = middle.N"))
    mine = importlib.import_module("mine")
    definition = {"instances": [INSTANCE], "constraints": [mine.room]}
    before = design(definition).jobs.keys()
    assert design(definition).jobs.keys() == before
    mine.middle.N = 1
    assert design(definition).jobs.keys() != before


def test_models_and_problems_are_built_by_the_files_as_they_are_now(path, own_problems):
    edit(path / "pack" / "sizes.py", "N = 9\n")
    stale = importlib.import_module("pack.sizes")
    problem = (DATA / "my_problem.py").read_text().replace("[[3, 4, 20]]", "[[sizes.N]]")
    builder = (DATA / "golden-2" / "alone.py").read_text().replace("<= size", "<= sizes.N")
    edit(path / "mine.py", f"from pack import sizes\n{problem}\n{builder}")
    entries = [{"generator": "fees"}, {"model": "mine:build", "size": 0}]
    for size in (9, 1):
        edit(path / "pack" / "sizes.py", f"N = {size}\n")
        instance, model = design({"instances": entries, "problems": "mine"}).jobs.values()
        assert f'"demand": [[{size}]]' in instance.source.text
        assert model.source.model_id == sized(size)
    assert sys.modules["pack.sizes"] is stale


def sized(size):
    entry = {"model": f"{DATA}/golden-2/alone.py:build", "size": size}
    (job,) = design({"instances": [entry]}).jobs.values()
    return job.source.model_id


def test_a_named_file_is_run_as_it_is_now(path):
    for room, cost in ((9, 24), (1, 30)):
        edit(path / "mine.py", ROOM.format(f"N = {room}"))
        result = bandc.solve(INSTANCE, constraints=f"{path}/mine.py:room")
        assert result.objective == pytest.approx(cost)


def test_of_the_second_release_only_the_runs_that_could_import_are_repeated():
    folder = DATA / "golden-2"
    assert list(study.frame(folder).objective) == pytest.approx([864] * 4 + [1] * 4)
    assert to_do(folder / "golden.toml", folder) == ["importing"] * 2
