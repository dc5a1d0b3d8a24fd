import subprocess
import sys

SCRIPT = """
import gc
from bandc.engine.clock import Clock
from bandc.modelling.builder import Builder
from mip.cbc import ffi

gc.disable()
Builder(Clock())
with ffi._lock:  # as during the first look-up of any function
    gc.collect()
"""


def test_a_model_can_be_collected_while_cffi_holds_its_lock():
    assert subprocess.run([sys.executable, "-c", SCRIPT], timeout=120).returncode == 0
