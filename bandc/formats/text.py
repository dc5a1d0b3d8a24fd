"""From a file to text: the one place that decodes."""

import codecs
import os
import re
from collections.abc import Iterator
from contextlib import contextmanager

from bandc import _limits
from bandc.errors import InputError

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8"),
)
_CONTROL = re.compile("[\x00-\x08\x0e-\x1f]")
_USUAL = "äöüßÄÖÜéèêëàâçîïôûùáíóúñãõåæøÉÅÆØ€°«»\u2013\u2014\u2018\u2019\u201c\u201d\u201e\u2026"
_NOT_WESTERN = re.compile(
    f"(?![{_USUAL}]{{4}})[^\x00-\x7f\xa0]{{4}}"  # Cyrillic, Greek or Asian words
    "|[A-Za-z][¹³£¥¿¡¯][A-Za-z]"  # Polish
    "|[ÂÃ][^\x00-\x7f\xc0-\xff]|â€"  # UTF-8 with a stray byte elsewhere
)
"""What other text looks like when it is read as Windows-1252."""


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
        return decode(read_bytes(path))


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


def decode(content: bytes) -> str:
    """Decode by the byte-order mark; without one, as UTF-16, UTF-8 or a Windows code page."""
    marked = next((name for mark, name in _MARKS if content.startswith(mark)), None)
    encoding = marked or _unmarked_utf16(content[:256])
    try:
        text = content.decode(encoding or "utf-8")
    except UnicodeDecodeError as error:
        if encoding:
            raise InputError(f"byte {error.start + 1} is not valid {encoding.upper()}") from None
        text = _from_code_page(content)
    text = text.lstrip("\ufeff").rstrip("\x1a\x00")
    if _CONTROL.search(text):
        raise InputError("not a text file: it holds control codes")
    return text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")


def _unmarked_utf16(head: bytes) -> str | None:
    for encoding, high_bytes in (("utf-16-le", head[1::2]), ("utf-16-be", head[::2])):
        if high_bytes.count(0) > len(high_bytes) / 4:
            return encoding
    return None


def _from_code_page(content: bytes) -> str:
    if chosen := os.environ.get("BANDC_ENCODING"):
        try:
            return content.decode(chosen)
        except (LookupError, ValueError) as error:
            raise InputError(f"cannot decode with BANDC_ENCODING={chosen}: {error}") from None
    text = content.decode("cp1252", errors="replace")
    odd = re.search("\ufffd", text) or _NOT_WESTERN.search(text)
    if odd and not _CONTROL.search(text.rstrip("\x1a")):
        raise InputError(
            f"line {line_of(text, odd.start())} is neither UTF-8 nor Western European text; save "
            "the file as UTF-8, or name its code page, as in BANDC_ENCODING=cp1251"
        )
    return text


def line_of(text: str, position: int) -> int:
    """Return the number of the line that holds a position, from 1."""
    return text.count("\n", 0, position) + 1


def check_count(values: int) -> None:
    """Refuse a file with more values than the limit, before they are held in memory."""
    if values > _limits.VALUES:
        raise InputError(f"it is past the limit of {_limits.VALUES} values")
