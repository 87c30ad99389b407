"""From bytes on disk to text: compression, size, encoding and line ends, for every format."""

import codecs
import gzip
import re
import zlib
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path

from bsgo.errors import ModelError
from bsgo.model.limits import MAX_FILE_BYTES

UNDECODED = "\N{REPLACEMENT CHARACTER}"

_GZIP_MARK = b"\x1f\x8b"
# The UTF-32 marks come first because the little-endian one begins with that of UTF-16.
_BYTE_ORDER_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}


def load_text(path: Path) -> str:
    """The file's text, with "\\n" for every line end and UNDECODED for every stray byte.

    A legacy code page is not guessed. Its bytes do no harm in comments, and the readers
    refuse them anywhere else.
    """
    try:
        content = _load_bytes(path)
    except (OSError, EOFError, ValueError, zlib.error) as error:
        reason = getattr(error, "strerror", None) or error
        raise ModelError(f"{path}: cannot read the file: {reason}") from None
    if len(content) > MAX_FILE_BYTES:
        raise ModelError(f"{path}: the content is over the limit of {MAX_FILE_BYTES:,} bytes")
    text = content.decode(_encoding(content), errors="replace")
    text = text.replace("\N{BYTE ORDER MARK}", "").replace("\r\r\n", "\n").replace("\r\n", "\n")
    return text.replace("\r", "\n").rstrip("\x1a\0")  # DOS end-of-file mark and padding


def _load_bytes(path: Path) -> bytes:
    """At most one byte more than the limit, so that a gzip bomb is never unpacked."""
    with path.open("rb") as stream:
        if stream.peek(2).startswith(_GZIP_MARK):
            return gzip.GzipFile(fileobj=stream).read(MAX_FILE_BYTES + 1)
        return stream.read(MAX_FILE_BYTES + 1)


def _encoding(content: bytes) -> str:
    for mark, encoding in _BYTE_ORDER_MARKS.items():
        if content.startswith(mark):
            return encoding
    # Every format begins with an ASCII character, which UTF-16 pairs with a zero byte.
    if content[:1] == b"\0":
        return "utf-16-be"
    return "utf-16-le" if content[1:2] == b"\0" else "utf-8"


def content_lines(text: str, comment: str) -> Iterator[tuple[int, str]]:
    """Each line that holds more than blanks and a comment, as its number and its content."""
    mark = re.escape(comment)
    number, counted = 1, 0
    for match in re.finditer(rf"^[^\S\n]*+[^\s{mark}][^\n{mark}]*+", text, re.MULTILINE):
        number += text.count("\n", counted, match.start())
        counted = match.start()
        yield number, match[0].rstrip()


def quote(text: str) -> str:
    """A piece of a file, short and printable, for an error message."""
    return repr(text if len(text) <= 40 else text[:37] + "...")


def require_decoded(name: str) -> None:
    if UNDECODED in name:
        raise ModelError(f"{quote(name)} holds a byte that is not UTF-8; save the file as UTF-8")


@contextmanager
def located(path: Path, place: Callable[[], str]) -> Iterator[None]:
    """Put the file, and the place that its reader has reached, before any ModelError."""
    try:
        yield
    except ModelError as error:
        where = ", ".join(filter(None, [str(path), place()]))
        raise ModelError(f"{where}: {error}") from None
