"""MATLAB's .mat files, up to version 7."""

import math
import zlib
from typing import IO, Any

from ..contract.files import Content, log
from ..inputs import InputError
from ..memory import MOST_UNPACKED, require_memory, require_unpackable
from .request import Request
from .source import Source

#: The type of a variable that is compressed.
_COMPRESSED = 15
_HEADER_SIZE = 128
#: Compressed bytes that are unpacked at a time. They give at most a thousand times as many.
_CHUNK = 2**14
#: The fields of a struct that say how to solve a problem, or what to call it.
_SETTINGS = ("options", "solver", "x0", "modelname")


def read_mat(source: Source, request: Request) -> Content:
    """The variables that the problem asks for; or the fields, if there is one struct alone."""
    from scipy.io import loadmat, whosmat

    rules = request.problem.files
    with source.open() as file:
        try:
            listing = whosmat(file)
        except NotImplementedError:
            raise InputError("MATLAB 7.3 files are not read; save it again with -v7") from None
        present = [name for name, _, _ in listing]
        is_struct = [(shape, kind) for _, shape, kind in listing] == [((1, 1), "struct")]
        names = present if is_struct else rules.matlab_variables(present)

        size = _unpacked_size(file, [name in names for name in present])
        require_unpackable(size, source.size)
        entries = sum(math.prod(shape) for name, shape, _ in listing if name in names)
        require_memory(max(24 * entries, 3 * size), "reading this file")
        file.seek(0)
        variables: dict[str, Any] = loadmat(file, variable_names=names)

    if is_struct:
        struct = variables[present[0]]
        present = list(struct.dtype.names or ())
        variables = {field: struct[0, 0][field] for field in present}
        names = rules.matlab_variables(present)
    if not names:
        raise InputError(f"{request.problem.name} knows none of: {', '.join(present) or 'nothing'}")
    log.info("%s: variables %s", source.name, ", ".join(names))
    if unused := [name for name in present if name not in (*names, *_SETTINGS)]:
        log.warning("%s: not used: %s", source.name, ", ".join(unused))
    return rules.from_matlab({name: variables[name] for name in names})


def _unpacked_size(file: IO[bytes], are_wanted: list[bool]) -> int:
    """What the wanted variables that are compressed unpack to, counted to just past the limit."""
    file.seek(0)
    header = file.read(_HEADER_SIZE)
    if 0 in header[:4]:  # Version 4 has no compression.
        return 0
    order = "little" if header.endswith(b"IM") else "big"
    size = 0
    for is_wanted in are_wanted:
        kind = int.from_bytes(file.read(4), order)
        length = int.from_bytes(file.read(4), order)
        end = file.tell() + length
        unpacker = zlib.decompressobj()
        while is_wanted and kind == _COMPRESSED and size <= MOST_UNPACKED:
            chunk = file.read(min(_CHUNK, end - file.tell()))
            if not chunk:
                break
            size += len(unpacker.decompress(chunk))
        file.seek(end)
    return size
