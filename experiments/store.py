"""The finished measurements of an experiment, from which the same command resumes."""

import json
import signal
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any


class Store(dict[str, Any]):
    """JSON values by their key, each also a line of a file if there is one."""

    def __init__(self, path: Path | None) -> None:
        self._path = path
        text = path.read_text(encoding="utf-8") if path and path.exists() else ""
        for line in text.splitlines():
            with suppress(ValueError, TypeError):  # a line that an interruption cut short
                key, value = json.loads(line)
                self[key] = value

    def __call__(self, measure: Callable[..., Any], *arguments: Any) -> Any:
        """Return what a function gives, calling it once for each set of arguments."""
        key = measure.__name__.lstrip("_") + json.dumps(arguments)
        return self[key] if key in self else self.add(key, measure, *arguments)

    def add(self, key: str, measure: Callable[..., Any], *arguments: Any) -> Any:
        """Call a function, keep what it returns in place of any earlier value, and return that."""
        with _all_or_nothing():
            line = json.dumps([key, measure(*arguments)])
        if self._path:
            self._path.parent.mkdir(parents=True, exist_ok=True)
            with self._path.open("a", encoding="utf-8") as file:
                file.write(f"\n{line}")
        self[key] = json.loads(line)[1]
        return self[key]


class Runs(Store):
    """The store of a folder, which takes an experiment's tables and figures too."""

    def __init__(self, folder: Path) -> None:
        super().__init__(folder / "measurements.jsonl")
        self.folder = folder


@contextmanager
def _all_or_nothing() -> Iterator[None]:
    """Left to itself, an interrupted solve returns what it has, which is no measurement."""
    received = []

    def interrupt(number: int, frame: object) -> None:
        received.append(number)
        raise KeyboardInterrupt

    before = {each: signal.signal(each, interrupt) for each in (signal.SIGINT, signal.SIGTERM)}
    try:
        yield
    finally:
        for each, handler in before.items():
            signal.signal(each, handler)
    if received:
        raise KeyboardInterrupt
