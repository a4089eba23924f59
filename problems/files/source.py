"""Where bytes come from: a file, a pipe or standard input, compressed or not."""

import bz2
import gzip
import io
import lzma
import re
import sys
import zlib
from dataclasses import dataclass
from pathlib import Path
from typing import IO, Any, NamedTuple

from ..inputs import InputError
from ..memory import MOST_UNPACKED, TooLargeError, free_memory, require_memory
from ..saving import will_read


class _Compression(NamedTuple):
    ending: str
    #: A regular expression for the first bytes.
    mark: bytes
    module: Any


_COMPRESSIONS = (
    _Compression(".gz", rb"\x1f\x8b", gzip),
    _Compression(".bz2", rb"BZh\d", bz2),
    _Compression(".xz", rb"\xfd7zXZ\x00", lzma),
)
#: Bytes of memory for a byte of text: the bytes, the lines as objects, and their cells.
MEMORY_PER_BYTE = 12
_CHUNK = 2**24


@dataclass(frozen=True)
class Source:
    """The content of a file, with the name that it has once unpacked."""

    name: str
    content: Path | bytes

    @property
    def ending(self) -> str:
        """Such as ``".csv"``."""
        return Path(self.name).suffix.lower()

    @property
    def size(self) -> int:
        """In bytes."""
        return len(self.content) if isinstance(self.content, bytes) else self.content.stat().st_size

    def open(self) -> IO[bytes]:
        """The content as a file."""
        content = self.content
        return io.BytesIO(content) if isinstance(content, bytes) else content.open("rb")

    def read(self, count: int = -1) -> bytes:
        """The first bytes, or all."""
        with self.open() as file:
            return file.read(count)


def open_source(path: Path) -> Source:
    """The file at `path`, or standard input for ``-``."""
    will_read(path)
    if str(path) == "-":
        source = Source("standard input", _read_all(sys.stdin.buffer))
    elif path.is_file():
        source = Source(path.name, path)
    else:  # A pipe can be read only once. Anything else fails here, with its cause.
        with path.open("rb") as file:
            source = Source(path.name, _read_all(file))
    head = source.read(6)
    for ending, mark, module in _COMPRESSIONS:
        has_ending = source.ending == ending
        if re.match(mark, head):
            name = source.name[: -len(ending)] if has_ending else source.name
            return Source(name, _unpacked(source, module))
        if has_ending:
            raise InputError(f"not a sound {ending} file: it is not compressed that way")
    return source


def _unpacked(source: Source, module: Any) -> bytes:
    try:
        with source.open() as packed, module.open(packed) as file:
            return _read_all(file)
    except (OSError, EOFError, zlib.error, lzma.LZMAError) as error:
        raise InputError(f"not a sound {module.__name__} file ({error})") from None


def _read_all(file: IO[bytes]) -> bytes:
    """All of a stream whose length cannot be trusted or is not known."""
    limit = min(free_memory() // MEMORY_PER_BYTE, MOST_UNPACKED)
    chunks = []
    size = 0
    while chunk := file.read(_CHUNK):
        chunks.append(chunk)
        size += len(chunk)
        if size > limit:
            raise TooLargeError(
                f"it holds more than {limit / 2**20:,.0f} MiB, the limit for a compressed file or "
                f"a pipe: reading takes up to {MEMORY_PER_BYTE} times that in memory"
            )
    require_memory(size, "reading this file")
    return b"".join(chunks)
