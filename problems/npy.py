"""NumPy's own files, read without unpickling and without trusting their headers."""

import math
import zipfile
from pathlib import Path
from typing import IO

import numpy as np
from numpy.lib import format as npy

from .inputs import InputError
from .memory import require_memory


def load_archive(source: Path | IO[bytes]) -> dict[str, np.ndarray]:
    """The arrays of an .npz file, by name."""
    arrays = {}
    with zipfile.ZipFile(source) as archive:
        require_memory(sum(item.file_size for item in archive.infolist()), "unpacking this file")
        for item in archive.infolist():
            with archive.open(item) as file:
                arrays[item.filename.removesuffix(".npy")] = load_array(file, item.file_size)
    return arrays


def load_array(file: IO[bytes], size: int) -> np.ndarray:
    """The array in an .npy file of so many bytes."""
    if npy.read_magic(file) == (1, 0):
        shape, _, dtype = npy.read_array_header_1_0(file)
    else:
        shape, _, dtype = npy.read_array_header_2_0(file)
    if dtype.hasobject:
        raise InputError("it holds pickled objects, which are never loaded; save plain arrays")
    # The array as it is stored, and a copy of it as doubles.
    require_memory(math.prod(shape) * (dtype.itemsize + 8), f"an array of shape {shape}")
    if math.prod(shape) * dtype.itemsize > size:
        raise InputError(f"the header promises an array of shape {shape}, but the file is shorter")
    file.seek(0)
    return npy.read_array(file, allow_pickle=False)
