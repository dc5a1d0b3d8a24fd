"""The store survives whatever ends a study."""

import json

import pytest

import bandc
from bandc import study
from bandc.study import store
from bandc.study.defining.design import design
from bandc.study.reporting.selection import select
from bandc.study.running.resuming import pending
from tests.study.support import DATA, lines, record, write_store


def test_a_line_cut_anywhere_loses_only_its_own_run(tmp_path):
    write_store(tmp_path, [record("a", "x"), record("b", "x")])
    path = tmp_path / "runs.jsonl"
    whole = path.read_bytes()
    second = whole.index(b"\n") + 1
    for size in (1, second - 1, second, second + 1, second + 50, len(whole) - 2, len(whole) - 1):
        path.write_bytes(whole[:size])
        kept = ["a"] * (size >= second - 1) + ["b"] * (size == len(whole) - 1)
        runs, damaged = store.read(tmp_path)
        assert ([run["instance"] for run in runs.values()], damaged) == (kept, [])
        write_store(tmp_path, [record("c", "x")])
        assert [run["instance"] for run in lines(tmp_path)] == [*kept, "c"]


def test_a_damaged_line_is_skipped_and_flagged(tmp_path):
    write_store(tmp_path, [record("a", "x"), record("b", "x", seconds="soon")])
    with open(tmp_path / "runs.jsonl", "ab") as file:
        file.write(b"\xff\xfe lost\n")
    selection = select(write_store(tmp_path, [record("c", "x")]))
    assert [run["instance"] for run in selection.runs] == ["a", "c"]
    assert selection.notes == ["runs.jsonl has 2 damaged lines, which are skipped: 2, 3."]


@pytest.mark.parametrize("line", [{"format": "bandc-run/2"}, {"someone": "else's"}])
def test_another_format_is_refused_and_left_alone(tmp_path, line):
    (tmp_path / "runs.jsonl").write_text(json.dumps(line))
    with pytest.raises(bandc.InputError, match="reads runs of format 'bandc-run/1'"):
        study.run(DATA / "golden" / "golden.toml", tmp_path)
    assert (tmp_path / "runs.jsonl").read_text() == json.dumps(line)


def test_a_folder_in_use_is_refused(tmp_path):
    with store.appending(tmp_path), pytest.raises(bandc.InputError, match="another study"):
        study.run(DATA / "golden" / "golden.toml", tmp_path)
    assert [path.name for path in tmp_path.iterdir()] == ["runs.jsonl"]


def test_runs_of_other_versions_and_processors_are_flagged(tmp_path):
    old = record("a", "x", versions={"source": "1"}, machine={"processor": "slow"})
    assert "another version" in select(write_store(tmp_path, [old])).notes[0]
    new = record("b", "x", versions={"source": "2"}, machine={"processor": "fast"})
    versions, processors = select(write_store(tmp_path, [new])).notes
    assert "2 versions of the code" in versions
    assert "different processors" in processors


def test_a_store_of_the_first_release_is_still_read_and_resumed():
    folder = DATA / "golden"
    planned, (stored, damaged) = design(folder / "golden.toml"), store.read(folder)
    assert (pending(planned, stored, retry_failed=False), damaged) == ([], [])
    assert len(pending(planned, stored, retry_failed=True)) == 1
    runs = study.frame(folder).set_index("arm")
    assert runs.status.to_dict() == {"none": "optimal", "ls": "optimal", "broken": "failed"}
    assert runs.objective["ls"] == pytest.approx(794)
    assert runs["ls:cuts"]["ls"] > 0
