import json

import pytest

import bandc
from bandc import formats
from bandc.formats.cells import csv_plain, csv_safe
from bandc.formats.text import read_text
from tests.formats.samples import PLANT, plant, saved, tables


@pytest.mark.parametrize("line_end", ["\n", "\r\n", "\r"])
@pytest.mark.parametrize(
    "encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252"]
)
def test_encodings_and_line_ends_give_the_same_text(tmp_path, encoding, line_end):
    text = "Größe,Crème brûlée\n5 €,äöüß\n"
    assert read_text(saved(tmp_path, text.replace("\n", line_end).encode(encoding))) == text


@pytest.mark.parametrize(("word", "page"), [("Крышка", "cp1251"), ("Biały", "cp1250")])
def test_other_code_pages_must_be_named(tmp_path, monkeypatch, word, page):
    path = saved(tmp_path, f"item\n{word}".encode(page))
    with pytest.raises(bandc.InputError, match=r"line 2 .*BANDC_ENCODING"):
        read_text(path)
    monkeypatch.setenv("BANDC_ENCODING", page)
    assert read_text(path) == f"item\n{word}"


@pytest.mark.parametrize("encoding", ["utf-8", "utf-16", "utf-16-le", "utf-16-be", "cp1252"])
@pytest.mark.parametrize("end", ["\x1a", "\x00" * 8])
def test_what_old_programs_put_after_the_last_line_is_dropped(tmp_path, encoding, end):
    text = "item,1\nCafé jar,20\n"
    assert read_text(saved(tmp_path, (text + end).encode(encoding))) == text


def test_one_letter_at_the_end_of_a_long_file_decides(tmp_path):
    text = "lid,1,2,3\n" * 100_000 + "Café jar,1,2,3\n"
    assert read_text(saved(tmp_path, text.encode("cp1252"))) == text


def test_the_account_names_an_encoding_other_than_utf8(tmp_path):
    def named(path):
        return dict(formats.load(path, None, {}).rows()).get("encoding")

    assert named(tables(tmp_path, demand=PLANT["demand"].encode("utf-8-sig"))) is None
    assert named(tables(tmp_path, demand=PLANT["demand"].encode("cp1252"))) == "cp1252"
    text = json.dumps(plant().to_dict())
    assert named(saved(tmp_path, text.encode("utf-16"), "plant.json")) == "utf-16"


def test_a_stray_byte_does_not_garble_the_rest(tmp_path):
    with pytest.raises(bandc.InputError, match="line 1 is neither UTF-8 nor"):
        read_text(saved(tmp_path, "Café ".encode() + "Zoë".encode("cp1252")))


def test_missing_and_binary_files_are_refused_by_name(tmp_path):
    with pytest.raises(bandc.InputError, match="absent: cannot read"):
        read_text(tmp_path / "absent")
    with pytest.raises(bandc.InputError, match="sample: not a text file"):
        read_text(saved(tmp_path, bytes(range(256))))


@pytest.mark.parametrize("name", ["=1+1", "+1", "-x", "@SUM(A1)", " =1", "\tx", "'=1", "''-"])
def test_formulas_are_disarmed_reversibly(name):
    assert csv_safe(name) == f"'{name}"
    assert csv_plain(csv_safe(name)) == name


@pytest.mark.parametrize("name", ["<b>", "50%_$x", "'tis", "a=b", ""])
def test_other_names_are_untouched(name):
    assert csv_safe(name) == csv_plain(name) == name
