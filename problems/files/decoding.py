"""From a file's bytes to its lines, whatever wrote them."""

import codecs
import logging
from pathlib import Path

from ..inputs import InputError
from ..memory import require_memory

log = logging.getLogger("pivotlab")

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
#: Bytes of memory for a byte of text: the bytes, the lines as objects, and their cells.
_GROWTH = 12


def read_lines(path: Path) -> list[str]:
    """The lines without their ends. Line i of the file is entry i − 1."""
    require_memory(_GROWTH * path.stat().st_size, "reading this file")
    text = _decode(path.read_bytes())
    if "\0" in text:
        raise InputError("this is not a text file; save it as CSV, or give it its proper ending")
    if "\r" in text:
        text = text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")
    if not text.isascii():
        for odd, plain in (("\ufeff", ""), ("\u200b", ""), ("\xa0", " "), ("\u2212", "-")):
            text = text.replace(odd, plain)
    return text.rstrip("\x1a").split("\n")


def _decode(data: bytes) -> str:
    encoding = next((name for mark, name in _MARKS if data.startswith(mark)), None)
    if encoding is None and 3 * data[:400].count(0) > len(data[:400]):
        encoding = "utf-16-le" if data[1:400:2].count(0) > data[:400:2].count(0) else "utf-16-be"
    try:
        return data.decode(encoding or "utf-8")
    except UnicodeDecodeError as error:
        if encoding:
            raise InputError(f"byte {error.start} is not valid {encoding} text") from None
    # Code pages agree on digits and separators, and a wrong guess keeps different labels apart.
    return data.decode("latin-1").translate(_WINDOWS)


_WINDOWS = {code: bytes([code]).decode("cp1252", "ignore") or chr(code) for code in range(128, 160)}
