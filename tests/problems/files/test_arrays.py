"""NumPy's files are not trusted."""

import numpy as np
import pandas as pd
import pytest
from numpy.lib import format as npy
from scipy.io import savemat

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


def test_an_array_that_cannot_matter_stops_nothing(tmp_path, caplog):
    np.savez(tmp_path / "a.npz", points=[[1, 2]], notes=np.array([{}], dtype=object))
    assert read(tmp_path / "a.npz").shape == (1, 2)
    assert "not used: notes" in caplog.text
    np.savez(tmp_path / "a.npz", points=[[1, 2]], radii=np.array([1], dtype=object))
    with pytest.raises(InputError, match="radii holds pickled"):
        read(tmp_path / "a.npz")


def test_the_fields_of_an_array_are_columns(tmp_path):
    np.save(tmp_path / "a.npy", np.array([(7, 1.5, 2)], [("id", "i4"), ("x", "f4"), ("y", "f8")]))
    assert read(tmp_path / "a.npy").points.tolist() == [[1.5, 2]]


ZEROS = np.zeros((2000, 2))
PACKERS = {
    "a.npz": lambda path: np.savez_compressed(path, points=ZEROS),
    "a.mat": lambda path: savemat(path, {"Pts": ZEROS.T}, do_compression=True),
    "a.xlsx": lambda path: pd.DataFrame(ZEROS, columns=["x", "y"]).to_excel(path),
    "a.parquet": lambda path: pd.DataFrame(ZEROS, columns=["x", "y"]).to_parquet(path),
}


@pytest.mark.parametrize("name", PACKERS)
def test_the_limit_on_unpacking_holds_for_every_container(name, tmp_path, monkeypatch):
    if name.endswith(".parquet"):
        pytest.importorskip("pyarrow")
    PACKERS[name](tmp_path / name)
    np.savez(tmp_path / "plain.npz", points=ZEROS)
    assert read(tmp_path / name).shape == ZEROS.shape
    monkeypatch.setattr("pivotlab.problems.memory.MOST_UNPACKED", ZEROS.nbytes - 1)
    with pytest.raises(TooLargeError, match="the limit for a compressed file"):
        read(tmp_path / name)
    assert read(tmp_path / "plain.npz").shape == ZEROS.shape
