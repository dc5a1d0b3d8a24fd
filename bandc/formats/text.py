"""From a file to text: the one place that decodes."""

import codecs
import os
import re
from collections.abc import Iterator
from contextlib import contextmanager
from typing import NamedTuple

from bandc import _limits
from bandc.errors import InputError

_ENCODINGS = ("ascii", "utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252")
_PADDING = "\x1a\x00"
"""What old programs put after the last line."""
_CONTROL = re.compile("[\x00-\x08\x0e-\x1f]")
_BINARY = "not a text file: it holds control codes"
_USUAL = "äöüßÄÖÜéèêëàâçîïôûùáíóúñãõåæøÉÅÆØ€°«»\u2013\u2014\u2018\u2019\u201c\u201d\u201e\u2026"
_NOT_WESTERN = re.compile(
    f"(?![{_USUAL}]{{4}})[^\x00-\x7f\xa0]{{4}}"  # Cyrillic, Greek or Asian words
    "|[A-Za-z][¹³£¥¿¡¯][A-Za-z]"  # Polish
    "|[ÂÃ][^\x00-\x7f\xc0-\xff]|â€"  # UTF-8 with a stray byte elsewhere
)
"""What other text looks like when it is read as Windows-1252."""


class Decoded(NamedTuple):
    """A text with plain line ends, and the ``encoding`` that it had, unless that was UTF-8."""

    text: str
    encoding: str


@contextmanager
def naming(place: object) -> Iterator[None]:
    """Put ``place`` before the message of any input error raised inside."""
    try:
        yield
    except InputError as error:
        raise InputError(f"{place}: {error}") from None


def read_text(path: str | os.PathLike[str]) -> str:
    """Return a file's text, with plain line ends. Errors name the file."""
    with naming(path):
        return decode(read_bytes(path)).text


def read_bytes(path: str | os.PathLike[str]) -> bytes:
    """Return a file's content, unless it is past the size limit."""
    try:
        with open(path, "rb") as file:
            size = os.fstat(file.fileno()).st_size
            content = b"" if size > _limits.FILE_BYTES else file.read(_limits.FILE_BYTES + 1)
    except (OSError, ValueError) as error:
        raise InputError(f"cannot read: {getattr(error, 'strerror', None) or error}") from None
    if max(size, len(content)) > _limits.FILE_BYTES:
        raise InputError(f"the file is past the limit of {_limits.FILE_BYTES // 2**20} MiB")
    return content


def decode(content: bytes) -> Decoded:
    """Decode UTF-8, UTF-16, UTF-32 or a code page: Windows-1252, or what BANDC_ENCODING names."""
    import chardet

    # Padding would pass for binary data; but little-endian text has zeros of its own at the end.
    sample = content if content.startswith(codecs.BOM_LE) else content.rstrip(_PADDING.encode())
    found = chardet.detect(
        sample, max_bytes=len(sample) + 1, include_encodings=_ENCODINGS, compat_names=False
    )["encoding"]
    if found is None:
        raise InputError(_BINARY)
    named = os.environ.get("BANDC_ENCODING") if found == "cp1252" else None
    encoding = named or found
    try:
        text = content.decode(encoding).lstrip("\ufeff").rstrip(_PADDING)
    except UnicodeDecodeError as error:
        raise _unreadable(content.count(b"\n", 0, error.start) + 1, encoding) from None
    except (LookupError, ValueError) as error:
        raise InputError(f"cannot decode with BANDC_ENCODING={named}: {error}") from None
    if _CONTROL.search(text):
        raise InputError(_BINARY)
    if encoding == "cp1252" and not named and (odd := _NOT_WESTERN.search(text)):
        raise _unreadable(line_of(text, odd.start()), encoding)
    plain = text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")
    return Decoded(plain, "" if encoding.startswith(("ascii", "utf-8")) else encoding)


def _unreadable(line: int, encoding: str) -> InputError:
    is_usual = encoding in ("utf-8", "cp1252")
    cause = "neither UTF-8 nor Western European text" if is_usual else f"not valid {encoding}"
    cure = "save the file as UTF-8, or name its code page, as in BANDC_ENCODING=cp1251"
    return InputError(f"line {line} is {cause}; {cure}")


def line_of(text: str, position: int) -> int:
    """Return the number of the line that holds a position, from 1."""
    return text.count("\n", 0, position) + 1


def check_count(values: int) -> None:
    """Refuse a file with more values than the limit, before they are held in memory."""
    if values > _limits.VALUES:
        raise InputError(f"it is past the limit of {_limits.VALUES} values")
