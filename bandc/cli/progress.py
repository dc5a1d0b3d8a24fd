"""The live line of a running solve."""

import sys
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, redirect_stdout
from typing import TYPE_CHECKING

from bandc.cli.terminal import is_terminal

if TYPE_CHECKING:
    from bandc.engine.statistics import Progress


@contextmanager
def watching(*, live: bool = True) -> Iterator[Callable[["Progress"], None] | None]:
    """Yield an ``on_progress`` that keeps a ``live`` line on standard error, if a terminal.

    Whatever a user's separator prints meanwhile goes to standard error too.
    """
    if not (live and is_terminal(sys.stderr)):
        with redirect_stdout(sys.stderr):
            yield None
        return
    from rich.console import Console
    from rich.live import Live
    from rich.text import Text

    from bandc.solving.result.summary import progress_line

    started, state = time.perf_counter(), "starting"

    def note(progress: "Progress") -> None:
        nonlocal state
        state = progress_line(progress)

    def line() -> Text:
        seconds = f"{time.perf_counter() - started:.1f} s  "
        return Text.assemble((seconds, "bold"), state, ("  (Ctrl-C stops)", "dim"))

    console = Console(file=sys.stderr)
    with (
        redirect_stdout(sys.stderr),
        Live(console=console, get_renderable=line, transient=True, refresh_per_second=5),
    ):
        yield note
