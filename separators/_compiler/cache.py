"""Machine code on disk. A missing, damaged or unwritable file costs a compilation, and no more.

Each entry is one file, named by a hash of all that went into it, and checked before it is loaded.

Numba's own cache keeps old code when a callee in another file changes, and it has no public way to
put another in its place. So this sets ``Dispatcher._cache``, and uses ``CompileResult._reduce`` and
``_rebuild``. These are private, as is what ``leaves.py`` uses: hence the ceiling in ``setup.cfg``.
"""

import fcntl
import hashlib
import os
import pickle
import secrets
import tempfile
import time
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path
from typing import Any

from numba.core import compiler, config, serialize
from numba.core.caching import NullCache

_DIGEST = hashlib.sha256().digest_size
_STALE = 7 * 24 * 3600
"""Seconds after which other versions of a function are removed when a new one is saved."""


def folders() -> list[Path]:
    """All are read, and the first that can be written is."""
    if config.CACHE_DIR:
        first = [Path(config.CACHE_DIR, "bandc")]
    else:
        home = os.environ.get("XDG_CACHE_HOME") or os.path.expanduser("~/.cache")
        first = [Path(__file__).parents[1] / "__pycache__" / "kernels", Path(home, "bandc")]
    with suppress(OSError):
        last = Path(tempfile.gettempdir(), f"bandc-{os.getuid()}")
        # Anyone can make that folder first, and its files are code.
        if not os.path.lexists(last) or last.lstat().st_uid == os.getuid():
            return [*first, last]
    return first


def written_folder() -> Path | None:
    """Return the folder that new files go to; None if there is none."""
    return next((folder for folder in folders() if _write(folder / ".probe", b"")), None)


@contextmanager
def turn(label: str) -> Iterator[None]:
    """Wait until no other process compiles the same function, where the file system can tell."""
    with ExitStack() as stack:
        for folder in folders():
            with suppress(OSError):
                fcntl.flock(stack.enter_context(open(folder / f"{label}.lock", "a")), fcntl.LOCK_EX)
                break
        yield


class Cache(NullCache):
    """What a dispatcher asks for compiled code, in place of Numba's own cache."""

    def __init__(self, label: str, stamp: str) -> None:
        self._label, self._stamp = label, stamp

    def load_overload(self, sig: Any, target_context: Any) -> Any:
        target_context.refresh()
        name = self._name(sig, target_context.codegen())
        for folder in folders():
            with suppress(OSError, pickle.UnpicklingError, ImportError, AttributeError):
                data = (folder / name).read_bytes()
                if hashlib.sha256(data[_DIGEST:]).digest() == data[:_DIGEST]:
                    payload = pickle.loads(data[_DIGEST:])
                    return compiler.CompileResult._rebuild(target_context, *payload)
        return None

    def save_overload(self, sig: Any, cres: Any) -> None:
        if cres.lifted or cres.library.has_dynamic_globals:
            return
        name, data = self._name(sig, cres.codegen), serialize.dumps(cres._reduce())
        for folder in folders():
            if _write(folder / name, hashlib.sha256(data).digest() + data):
                self._remove_stale(folder)
                return

    def _name(self, sig: Any, codegen: Any) -> str:
        key = repr((_spelled(sig), codegen.magic_tuple()))
        return f"{self._version}-{hashlib.sha256(key.encode()).hexdigest()[:16]}.kernel"

    @property
    def _version(self) -> str:
        return f"{self._label}-{self._stamp[:24]}"

    def _remove_stale(self, folder: Path) -> None:
        with suppress(OSError):
            for path in folder.glob(f"{self._label}-*.kernel"):
                old = time.time() - path.stat().st_mtime > _STALE
                if old and not path.name.startswith(self._version):
                    path.unlink()


def _spelled(kind: Any) -> Any:
    """A Numba type's own name leaves out the fields of a named tuple, and their order."""
    members = kind if isinstance(kind, tuple) else getattr(kind, "types", ())
    named = getattr(kind, "instance_class", None), getattr(kind, "fields", None)
    return str(kind), repr(named), [_spelled(each) for each in members]


def _write(path: Path, data: bytes) -> bool:
    temporary = path.with_name(f".{secrets.token_hex(8)}")
    try:
        path.parent.mkdir(mode=0o755, parents=True, exist_ok=True)
        temporary.write_bytes(data)
        os.replace(temporary, path)
    except OSError:
        with suppress(OSError):
            temporary.unlink()
        return False
    return True
