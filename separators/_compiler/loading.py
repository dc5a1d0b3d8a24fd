"""Keeping the time of imports and compilation out of the time of a solve."""

import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar


class Meter:
    """Adds up the wall time during which at least one thread of a solve is loading."""

    def __init__(self) -> None:
        self._lock = threading.Lock()
        self._total, self._since, self._depth = 0.0, 0.0, 0

    @property
    def seconds(self) -> float:
        with self._lock:
            return self._total + (time.perf_counter() - self._since if self._depth else 0.0)

    def change(self, step: int) -> None:
        with self._lock:
            now = time.perf_counter()
            self._total += now - self._since if self._depth else 0.0
            self._since, self._depth = now, self._depth + step


current_meter: ContextVar[Meter | None] = ContextVar("current_meter", default=None)


@contextmanager
def loading() -> Iterator[None]:
    """Count the time within as the running solve's ``load_seconds``, not as its ``seconds``."""
    meter = current_meter.get() or Meter()
    meter.change(1)
    try:
        yield
    finally:
        meter.change(-1)
