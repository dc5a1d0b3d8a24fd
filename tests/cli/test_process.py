"""What only a real process shows: imports, terminals, pipes and signals."""

import os
import pty
import signal
import subprocess
import sys
from contextlib import suppress

import pytest

import bandc

COMMAND = [sys.executable, "-m", "bandc"]


def test_help_imports_nothing_heavy():
    done = subprocess.run(
        [sys.executable, "-X", "importtime", "-m", "bandc", "--help"],
        capture_output=True,
        text=True,
        check=True,
    )
    imported = {line.rpartition("|")[2].strip() for line in done.stderr.splitlines()}
    assert "typer" in imported
    assert not imported & {"numpy", "mip", "rich.console", "pydantic", "matplotlib", "pandas"}
    assert all(command in done.stdout for command in ("solve", "bound", "check", "study"))


def test_the_version(cli):
    assert cli("--version").out == f"bandc {bandc.__version__}\n"


def test_a_closed_pipe_changes_neither_the_status_nor_the_files(tmp_path):
    reader, writer = os.pipe()
    os.close(reader)
    solve = ["solve", "--example", "bottles", "--method", "five-step", "-o", tmp_path / "r.json"]
    done = subprocess.run([*COMMAND, *solve], stdout=writer, stderr=subprocess.PIPE, check=False)
    os.close(writer)
    assert (done.returncode, done.stderr) == (0, b"")
    assert bandc.read_result(tmp_path / "r.json").plan is not None


@pytest.mark.slow
def test_an_ascii_terminal_shows_progress_and_the_plan_after_ctrl_c(tmp_path):
    hard = bandc.generate("almada-lobo", items=15, periods=12, theta=100, seed=1)
    names = [f"Gr\u00fc\u00df {k}" for k in range(15)]
    bandc.write(hard.replace(items=names, initial_setup=None), tmp_path / "hard.json")
    ours, theirs = pty.openpty()
    process = subprocess.Popen(
        [*COMMAND, "solve", tmp_path / "hard.json", "--separators", "none", "--time-limit", "300"],
        stdout=theirs,
        stderr=theirs,
        env=os.environ | {"TERM": "xterm", "PYTHONIOENCODING": "ascii", "COLUMNS": "100"},
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    )
    os.close(theirs)
    screen, sent = b"", False
    with suppress(OSError):
        while chunk := os.read(ours, 4096):
            screen += chunk
            if not sent and b" %  nodes" in screen:
                process.send_signal(signal.SIGINT)
                sent = True
    os.close(ours)
    assert process.wait() == 0
    assert b"feasible, stopped by Ctrl-C" in screen
    assert b"-> Gr\\xfc\\xdf" in screen
    assert b"Traceback" not in screen
