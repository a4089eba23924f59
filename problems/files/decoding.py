"""From a file's bytes to its lines, whatever wrote them."""

import codecs
import logging
import re
from pathlib import Path

import numpy as np

from ..inputs import InputError
from ..memory import require_memory
from .source import GROWTH, Source, open_source

log = logging.getLogger("pivotlab")

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
#: No table needs brackets deeper than this, and parsers recurse on them.
MOST_DEPTH = 64


def read_lines(path: Path) -> list[str]:
    """The lines of a file, which may be compressed."""
    return lines_of(open_source(path))


def lines_of(source: Source) -> list[str]:
    """The lines without their ends. Line i of the file is entry i − 1."""
    require_memory(GROWTH * source.size, "reading this file")
    text = _decode(source.read())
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
        if encoding and encoding != "utf-8-sig":
            raise InputError(f"byte {error.start} is not valid {encoding} text") from None
    # Each byte that is no UTF-8 is taken as Windows's, so that one stray byte spoils nothing else.
    # Code pages agree on digits and separators, and a wrong guess keeps different labels apart.
    return data.decode("utf-8", "surrogateescape").translate(_WINDOWS)


_WINDOWS = {
    0xDC00 + code: bytes([code]).decode("cp1252", "ignore") or chr(code) for code in range(128, 256)
}


def require_shallow(text: str, what: str) -> None:
    """Refuse JSON or TOML whose brackets, or dotted keys, are nested too deeply."""
    bare = re.sub(r""""(?:[^"\\\n]|\\.)*+"|'[^'\n]*+'|#.*""", "s", text)
    codes = np.frombuffer(bare.encode(errors="replace"), np.uint8) | 0x20  # So [ is {, and ] is }.
    steps = codes[(codes == ord("{")) | (codes == ord("}"))]
    depth = int(np.where(steps == ord("{"), 1, -1).cumsum().max(initial=0))
    dotted = what == "TOML" and re.search(rf"(\.\s*[\w-]+\s*){{{MOST_DEPTH}}}", bare)
    if depth > MOST_DEPTH or dotted:
        raise InputError(f"the {what} is nested too deeply; the limit is {MOST_DEPTH} levels")
