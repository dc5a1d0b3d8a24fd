"""The time limit and Ctrl-C, as one thing to ask."""

import math
import signal
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager

from separators.deadline import deadline_check


class Stop(Exception):
    """Ends a solve early; the best plan and bound so far stand."""


class Clock:
    """Counts wall time from its creation. A clock with a parent also ends when that one does."""

    def __init__(self, limit: float | None = None, parent: "Clock | None" = None) -> None:
        self._start = time.perf_counter()
        self._end = math.inf if limit is None else self._start + limit
        self._interrupt = threading.Event()
        if parent is not None:
            self._end = min(self._end, parent._end)
            self._interrupt = parent._interrupt

    @property
    def elapsed(self) -> float:
        return time.perf_counter() - self._start

    @property
    def remaining(self) -> float:
        """Seconds left: infinite without a limit, zero after Ctrl-C."""
        return 0.0 if self.interrupted else max(self._end - time.perf_counter(), 0.0)

    @property
    def interrupted(self) -> bool:
        return self._interrupt.is_set()

    @property
    def expired(self) -> bool:
        return self.remaining <= 0

    def check(self) -> None:
        """Raise :class:`Stop` if the time is up."""
        if self.expired:
            raise Stop

    def share(self, fraction: float) -> "Clock":
        """Return a clock for a fraction of the time left."""
        return Clock(self.remaining * fraction, self)

    @contextmanager
    def running(self) -> Iterator[None]:
        """Within this, a first Ctrl-C ends the time and a second raises KeyboardInterrupt."""
        ours = (
            threading.current_thread() is threading.main_thread()
            and signal.getsignal(signal.SIGINT) is signal.default_int_handler
        )
        if ours:
            signal.signal(signal.SIGINT, self._on_interrupt)
        token = deadline_check.set(self.check if math.isfinite(self._end) else None)
        try:
            yield
        finally:
            deadline_check.reset(token)
            if ours:
                signal.signal(signal.SIGINT, signal.default_int_handler)

    def _on_interrupt(self, *_: object) -> None:
        if self.interrupted:
            raise KeyboardInterrupt
        self._interrupt.set()
