"""Hostile sizes are refused in a process whose memory and processor time are capped."""

import os
import subprocess
import sys
import zipfile

import pytest

from bandc import _limits
from tests.formats.samples import DZN, GOLDEN, OPL, saved, tables

READER = """
import resource, sys
import bandc
from bandc.formats import read
resource.setrlimit(resource.RLIMIT_AS, (2**30, 2**30))
resource.setrlimit(resource.RLIMIT_CPU, (30, 30))
for path in sys.argv[1:]:
    try:
        print(read(path))
    except bandc.InputError as error:
        print(error)
"""
BILLION = "1000000000"
TEXTS = {
    "psp": (f"{BILLION}\n2\n0 1\n", "past the limits"),
    "pigment": (f"{BILLION}\n2\n2\n0 1\n", "past the limits"),
    "trigeiro": (f"2 {BILLION}\n1\n", "past the limits"),
    "opl": (OPL.replace("NPeriods = 3", f"NPeriods = {BILLION}"), "past the limits"),
    "dzn": (DZN.replace("Items = 2", "Items = 1e300"), "past the limits"),
    "deep-json": ('{"demand": ' + "[" * 100_000, "nested past the limit"),
    "closed-deep-json": ('{"demand": ' + "[" * 40 + "]" * 40 + "}", "nested past the limit"),
    "deep-opl": (OPL.replace("h = ", "h = " + "[" * 100_000), "nested past the limit"),
    "many-lists": ("[" + "[]," * 4_000_000 + "[]]", "values"),
    "open-comments": ("NPeriods = 1;" + "/* " * 300_000, "is missing"),
    "blanks": ("NPeriods" + " " * 300_000 + "x =", "not recognised"),
    "long-number": ("1" * 300_000 + "x", "not recognised"),
}
SHEET = "xl/worksheets/sheet2.xml"
FAR_ROWS = b"".join(b'<row r="%d"><c r="XFD%d"/></row>' % (r, r) for r in range(9, 5000))
WORKBOOKS = {
    "claims-huge": (b'ref="A1:D3"', b'ref="A1:XFD1048576"', "claims 1048576 rows"),
    "far-row": (b'<row r="3"', b'<row r="%s"' % BILLION.encode(), "limit of 1048576 rows"),
    "far-columns": (b"</sheetData>", FAR_ROWS + b"</sheetData>", "cells"),
    "many-tags": (b"</sheetData>", b"<a/>" * 11_000_000 + b"</sheetData>", "values"),
    "deep-tags": (b"</sheetData>", b"<a>" * 3_000_000 + b"</sheetData>", "nested past the limit"),
    "entities": (b"<worksheet", b'<!DOCTYPE a [<!ENTITY b "c">]><worksheet', "not a readable"),
}


def workbook(path, old=b"", new=b"", claimed_size=None):
    golden = zipfile.ZipFile(GOLDEN / "instance-1.xlsx")
    with golden, zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
        for name in golden.namelist():
            part = golden.read(name)
            archive.writestr(name, part.replace(old, new) if name == SHEET else part)
        if claimed_size:
            archive.getinfo(SHEET).file_size = claimed_size
    return path


def hostile_files(folder):
    for name, (text, cause) in TEXTS.items():
        yield saved(folder, text, name), cause
    for name, (old, new, cause) in WORKBOOKS.items():
        yield workbook(folder / name, old, new), cause
    yield workbook(folder / "gigabytes", claimed_size=5 * 2**30), "unzips past the limit"
    yield workbook(folder / "understated", claimed_size=100), "not a readable"
    os.truncate(saved(folder, "", "sparse"), 100 * _limits.FILE_BYTES)
    yield folder / "sparse", "past the limit of 64 MiB"
    rows = "".join(f"item {k},{k + 1},1\n" for k in range(3000))
    for name, demand, cause in (
        ("diagonal", "item,period,demand\n" + rows, "past the limits"),
        ("separators", "item" + "," * 11_000_000, "values"),
    ):
        (folder / name).mkdir()
        yield tables(folder / name, demand=demand, items=None, periods=None), cause


@pytest.mark.skipif(sys.platform != "linux", reason="the cap on memory needs Linux")
def test_hostile_sizes_are_refused(tmp_path):
    causes = dict(hostile_files(tmp_path))
    done = subprocess.run(
        [sys.executable, "-c", READER, *causes],
        capture_output=True,
        text=True,
        env=os.environ | {"OPENBLAS_NUM_THREADS": "1"},
        check=False,
    )
    assert done.returncode == 0, done.stdout + done.stderr
    for (path, cause), line in zip(causes.items(), done.stdout.splitlines(), strict=True):
        assert line.startswith(f"{path}: ")
        assert cause in line
