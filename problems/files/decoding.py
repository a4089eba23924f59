"""From a file's bytes to its lines, whatever wrote them."""

import codecs
import re
from pathlib import Path

import numpy as np

from ..inputs import InputError
from ..memory import require_memory
from .source import MEMORY_PER_BYTE, Source, open_source

_BYTE_ORDER_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
#: The letter of each byte that is no UTF-8, by the surrogate that decoding leaves for it.
_WINDOWS_LETTERS = {
    0xDC00 + code: bytes([code]).decode("cp1252", "ignore") or chr(code) for code in range(128, 256)
}
#: Invisible characters, and the typographer's space and minus.
_PLAIN_CHARACTERS = {"\ufeff": "", "\u200b": "", "\xa0": " ", "\u2212": "-"}
#: The strings and comments of JSON and TOML.
_STRING_OR_COMMENT = re.compile(r""""(?:[^"\\\n]|\\.)*+"|'[^'\n]*+'|#.*""")
#: No table needs brackets deeper than this, and parsers recurse on them.
MOST_DEPTH = 64


def read_lines(path: Path) -> list[str]:
    """The lines of a file, which may be compressed."""
    return lines_of(open_source(path))


def lines_of(source: Source) -> list[str]:
    """The lines without their ends. Line i of the file is entry i − 1."""
    require_memory(MEMORY_PER_BYTE * source.size, "reading this file")
    text = _decode(source.read())
    if "\0" in text:
        raise InputError("this is not a text file; save it as CSV, or give it its proper ending")
    if "\r" in text:
        text = text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")
    if not text.isascii():
        for special, plain in _PLAIN_CHARACTERS.items():
            text = text.replace(special, plain)
    return text.rstrip("\x1a").split("\n")  # DOS ends a file with Ctrl-Z.


def _decode(data: bytes) -> str:
    encoding = _wide_or_marked_encoding(data)
    try:
        return data.decode(encoding or "utf-8")
    except UnicodeDecodeError as error:
        if encoding and encoding != "utf-8-sig":
            raise InputError(f"byte {error.start} is not valid {encoding} text") from None
    # Each byte that is no UTF-8 is read as Windows-1252, so one stray byte spoils nothing else.
    # Code pages agree on digits and separators, and a wrong guess keeps different labels apart.
    return data.decode("utf-8", "surrogateescape").translate(_WINDOWS_LETTERS)


def _wide_or_marked_encoding(data: bytes) -> str | None:
    """The encoding that a byte order mark names; or UTF-16, if a third of the bytes are zero."""
    for mark, encoding in _BYTE_ORDER_MARKS:
        if data.startswith(mark):
            return encoding
    head = data[:400]
    if 3 * head.count(0) <= len(head):
        return None
    return "utf-16-le" if head[1::2].count(0) > head[::2].count(0) else "utf-16-be"


def require_shallow(text: str, what: str) -> None:
    """Refuse JSON or TOML whose brackets, or dotted keys, are nested too deeply."""
    structure = _STRING_OR_COMMENT.sub("s", text)
    codes = np.frombuffer(structure.encode(errors="replace"), np.uint8)
    opens = (codes == ord("[")) | (codes == ord("{"))
    closes = (codes == ord("]")) | (codes == ord("}"))
    steps = np.where(opens[opens | closes], 1, -1)
    depth = int(steps.cumsum().max(initial=0))
    has_long_key = what == "TOML" and re.search(rf"(\.\s*[\w-]+\s*){{{MOST_DEPTH}}}", structure)
    if depth > MOST_DEPTH or has_long_key:
        raise InputError(f"the {what} is nested too deeply; the limit is {MOST_DEPTH} levels")
