"""Where bytes come from: a file, a pipe or standard input, compressed or not."""

import bz2
import gzip
import io
import lzma
import sys
import zlib
from dataclasses import dataclass
from pathlib import Path
from typing import IO, Any

from ..inputs import InputError
from ..memory import TooLargeError, free_memory, require_memory

#: The first bytes of each compression, its ending, and its reader.
_PACKED: tuple[tuple[bytes, str, Any], ...] = (
    (b"\x1f\x8b", ".gz", gzip),
    (b"BZh", ".bz2", bz2),
    (b"\xfd7zXZ\0", ".xz", lzma),
)
#: Bytes of memory for a byte of text: the bytes, the lines as objects, and their cells.
GROWTH = 12
#: Bytes that are unpacked at most, however much memory is free, so that a refusal comes soon.
MOST_UNPACKED = 2**30
_PIECE = 2**24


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
    if str(path) == "-":
        source = Source("standard input", _drained(sys.stdin.buffer))
    elif path.is_file():
        source = Source(path.name, path)
    else:  # A pipe can be read only once. Anything else fails here, with its cause.
        with path.open("rb") as file:
            source = Source(path.name, _drained(file))
    head = source.read(6)
    for mark, ending, codec in _PACKED:
        name = source.name[: -len(ending)] if source.ending == ending else source.name
        if head.startswith(mark) and (ending != ".bz2" or head[3:4].isdigit()):
            return Source(name, _unpacked(source, codec))
        if source.ending == ending:
            raise InputError(f"not a sound {ending} file: it is not compressed that way")
    return source


def _unpacked(source: Source, codec: Any) -> bytes:
    try:
        with source.open() as packed, codec.open(packed) as file:
            return _drained(file)
    except (OSError, EOFError, zlib.error, lzma.LZMAError) as error:
        raise InputError(f"not a sound {codec.__name__} file ({error})") from None


def _drained(file: IO[bytes]) -> bytes:
    """All of a stream whose length cannot be trusted or is not known."""
    pieces, size, limit = [], 0, min(free_memory() // GROWTH, MOST_UNPACKED)
    while piece := file.read(_PIECE):
        pieces.append(piece)
        if (size := size + len(piece)) > limit:
            raise TooLargeError(
                f"it holds more than {limit / 2**20:,.0f} MiB, the limit for a compressed file or "
                f"a pipe: reading takes up to {GROWTH} times that in memory"
            )
    require_memory(size, "reading this file")
    return b"".join(pieces)
