"""The command ``compile``."""

import time

from bandc.cli import terminal
from bandc.errors import InputError


def compile_all() -> None:
    """Compile all inner loops now, so that no later solve waits."""
    from bandc.compiling import steps
    from separators._compiler import cache

    folder = cache.written_folder()
    if folder is None:
        raise InputError("no folder for machine code can be written; set NUMBA_CACHE_DIR to one")
    for name, step in steps():
        began = time.perf_counter()
        step()
        terminal.say(f"{name}: {time.perf_counter() - began:.1f} s")
    terminal.say(f"the machine code is in {folder}")
