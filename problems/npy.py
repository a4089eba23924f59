"""NumPy's own files, read without unpickling and without trusting their headers."""

import math
import zipfile
from pathlib import Path
from typing import IO

import numpy as np
from numpy.lib import format as npy

from .inputs import InputError
from .memory import require_memory, require_unpackable


class PickledError(InputError):
    """An array holds Python objects."""


def load_archive(
    source: Path | IO[bytes], unread: list[str] | None = None
) -> dict[str, np.ndarray]:
    """The arrays of an .npz file, by name.

    A member that is pickled, or is no array, is an error; unless `unread` is there for its name.
    """
    arrays = {}
    with zipfile.ZipFile(source) as archive:
        items = archive.infolist()
        size = sum(item.file_size for item in items)
        require_unpackable(size, sum(item.compress_size for item in items))
        require_memory(size, "unpacking this file")
        for item in items:
            name = item.filename.removesuffix(".npy")
            with archive.open(item) as file:
                if unread is not None and file.read(len(npy.MAGIC_PREFIX)) != npy.MAGIC_PREFIX:
                    unread.append(name)
                    continue
                file.seek(0)
                try:
                    arrays[name] = load_array(file, item.file_size)
                except PickledError:
                    if unread is None:
                        raise
                    unread.append(name)
    return arrays


def load_array(file: IO[bytes], size: int) -> np.ndarray:
    """The array in an .npy file of so many bytes."""
    if npy.read_magic(file) == (1, 0):
        shape, _, dtype = npy.read_array_header_1_0(file)
    else:
        shape, _, dtype = npy.read_array_header_2_0(file)
    if dtype.hasobject:
        raise PickledError("it holds pickled objects, which are never loaded; save plain arrays")
    # The array as it is stored, and a copy of it as doubles.
    require_memory(math.prod(shape) * (dtype.itemsize + 8), f"an array of shape {shape}")
    if math.prod(shape) * dtype.itemsize > size:
        raise InputError(f"the header promises an array of shape {shape}, but the file is shorter")
    file.seek(0)
    return npy.read_array(file, allow_pickle=False)
