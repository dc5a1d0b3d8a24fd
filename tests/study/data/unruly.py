"""Separators that do to a run what users' code may do."""

import os
import signal
import subprocess
import sys
import time
from pathlib import Path

import numpy as np

from separators import Cut


class Quiet:
    name = "mine"

    def __init__(self, model):
        self.model = model

    def separate(self, x):
        return []


class Raises(Quiet):
    def separate(self, x):
        print("my last words", file=sys.stderr)
        raise ZeroDivisionError("<b>no</b> cut")


class Crashes(Quiet):
    def separate(self, x):
        os.kill(os.getpid(), signal.SIGKILL)


class Exits(Quiet):
    def separate(self, x):
        os._exit(0)


class Hangs(Quiet):
    def separate(self, x):
        time.sleep(600)


class Hogs(Quiet):
    def separate(self, x):
        self.ballast = np.ones(700 * 2**20, dtype=np.uint8)
        time.sleep(600)


class Waits(Quiet):
    """The first to run starts a child, leaves both process ids in $GATE, and waits to be killed."""

    def separate(self, x):
        gate = Path(os.environ["GATE"])
        try:
            (gate / "taken").mkdir()
        except FileExistsError:
            return []
        child = subprocess.Popen(["sleep", "600"])
        (gate / "taken" / "new").write_text(f"{os.getpid()} {child.pid}")
        (gate / "taken" / "new").rename(gate / "taken" / "pids")
        return child.wait()


class Compiles(Quiet):
    """Compiles on its first call, and leaves in $GATE how often it was built."""

    built = 0
    kernel = None

    def __init__(self, model):
        import numba

        Compiles.built += 1
        Compiles.kernel = Compiles.kernel or numba.njit(lambda value: value)

    def separate(self, x):
        Compiles.kernel(1)
        Path(os.environ["GATE"], "built").write_text(str(Compiles.built))
        return []


class Wrong(Quiet):
    """Demands stock at the end, which the model does not allow."""

    def separate(self, x):
        return [Cut([self.model.columns["stock"][0, -1]], 1, 5)]


def make(model):
    return Quiet(model)
