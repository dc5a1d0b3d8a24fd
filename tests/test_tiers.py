"""The list of slow tests names only tests that there are."""

from pathlib import Path

import pytest

from tests.conftest import SLOW, slow_names


@pytest.mark.parametrize("file", SLOW)
def test_every_entry_matches_a_test(file):
    source = (Path(__file__).parent / file).read_text()
    assert [start for start in slow_names(file) if f"\ndef {start}" not in source] == []
