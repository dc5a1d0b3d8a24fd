"""Users' separators, named by import path: found, fingerprinted and carried to the run."""

import importlib.util
import sys
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from pathlib import Path

from bandc.errors import InputError
from bandc.study.identity import digest


@dataclass(frozen=True)
class Plugin:
    """A user's separator, with its source as it was when the study began."""

    attribute: str
    path: Path
    source: bytes
    module: str | None
    """Set if it is part of a package, which every machine must then be able to import."""

    @property
    def id(self) -> str:
        """Changes with the source, but not with the folder that holds it."""
        return f"{digest(self.source.hex())}:{self.attribute}"

    def reference(self, scratch: Path | None = None) -> str:
        """Return what ``solve`` takes; a copy in ``scratch`` stands in for a file that differs."""
        path = self.path
        if scratch is not None and self.module is None and not self._is_on_disk():
            path = scratch / digest(self.id) / path.name
            path.parent.mkdir(exist_ok=True)
            path.write_bytes(self.source)
        return f"{self.module or path}:{self.attribute}"

    def _is_on_disk(self) -> bool:
        with suppress(OSError):
            return self.path.read_bytes() == self.source
        return False


def is_plugin(separator: str) -> bool:
    return ":" in separator


def find(separator: str, folder: Path) -> Plugin:
    """Return the plugin ``file.py:attribute``, relative to ``folder``, or ``module:attribute``."""
    place, _, attribute = separator.rpartition(":")
    module = None
    try:
        if place.endswith(".py"):
            path = folder / Path(place).expanduser()
        else:
            spec = importlib.util.find_spec(place)
            if spec is None or spec.origin is None:
                raise ImportError(f"no module named {place!r}")
            path = Path(spec.origin)
            module = place if spec.parent or path.suffix != ".py" else None
        return Plugin(attribute, path, path.read_bytes(), module)
    except Exception as error:  # finding a package's module runs the package's code
        raise InputError(f"separator {separator!r}: {error}") from None


@contextmanager
def importable(folder: Path) -> Iterator[None]:
    """Within this, modules beside the study file can be imported."""
    sys.path.append(str(folder))
    importlib.invalidate_caches()
    try:
        yield
    finally:
        sys.path.remove(str(folder))
