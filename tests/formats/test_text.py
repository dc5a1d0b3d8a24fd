import pytest

import bandc
from bandc.formats.cells import csv_plain, csv_safe
from bandc.formats.text import read_text
from tests.formats.samples import saved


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
