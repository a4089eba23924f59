"""NumPy's files are not trusted."""

import numpy as np
import pytest
from numpy.lib import format as npy

from pivotlab.problems import InputError, TooLargeError, read


@pytest.mark.parametrize("name", ["a.npy", "a.npz"])
def test_nothing_is_unpickled(name, tmp_path):
    (np.save if name == "a.npy" else np.savez)(tmp_path / name, np.array([{}], dtype=object))
    with pytest.raises(InputError, match="pickled"):
        read(tmp_path / name)


def test_a_header_that_asks_for_too_much_is_refused(tmp_path):
    with (tmp_path / "a.npy").open("wb") as file:
        npy.write_array_header_1_0(
            file, {"descr": "<f8", "fortran_order": False, "shape": (10**13, 3)}
        )
    with pytest.raises(TooLargeError):
        read(tmp_path / "a.npy")
