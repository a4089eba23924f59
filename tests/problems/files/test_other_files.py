import numpy as np
import pytest
from numpy.lib import format as npy
from scipy.io import savemat
from support import DATA, KINDS, needs, needs_data, small

from pivotlab import problems
from pivotlab.problems import InputError, TooLargeError, read, write


@pytest.mark.parametrize("ending", [".csv", ".tsv", ".txt", ".npz"])
@pytest.mark.parametrize("kind", KINDS)
def test_what_is_written_comes_back_digit_for_digit(kind, ending, tmp_path):
    problem = small(kind, offset=1 / 3)
    write(problem, path := tmp_path / f"instance{ending}")
    found = read(path, problem.name).arguments()
    for name, value in problem.arguments().items():
        assert np.array_equal(np.asarray(found[name], float), np.asarray(value, float), True)


def test_the_papers_matlab_layout(tmp_path):
    points = np.random.default_rng(0).normal(size=(7, 2))
    savemat(
        path := tmp_path / "c.mat", {"Pts": points.T, "ColorPartition": [2, 2, 3], "b": [[1], [2]]}
    )
    problem = read(path, "colourful")
    assert np.array_equal(problem.points, points)
    assert problem.colours.tolist() == [1, 1, 2, 2, 3, 3, 3]
    assert problem.target.tolist() == [1, 2]
    assert read(path, "colourful", target=[0, 5]).target.tolist() == [0, 5]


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


@pytest.mark.parametrize("ending", [".npy", ".npz", ".mat", ".tsp", ".ply", ".obj", ".stl"])
def test_a_damaged_or_missing_file_is_named(ending, tmp_path):
    path = tmp_path / f"broken{ending}"
    with pytest.raises(InputError, match="broken"):
        read(path)
    path.write_bytes(bytes(range(200)))
    with pytest.raises(InputError, match="broken"):
        read(path)


def test_a_tsplib_file_with_missing_nodes_is_refused(tmp_path):
    text = (
        "NAME: t\nDIMENSION: {}\nEDGE_WEIGHT_TYPE: EUC_2D\nNODE_COORD_SECTION\n1 0 0\n2 3 4\nEOF\n"
    )
    (path := tmp_path / "t.tsp").write_text(text.format(2))
    assert read(path).points.tolist() == [[0, 0], [3, 4]]
    path.write_text(text.format(10**12))
    with pytest.raises(InputError, match="DIMENSION"):
        read(path)


@needs_data
def test_tsplib_without_coordinates_and_in_degrees(caplog):
    with pytest.raises(InputError, match="coordinates"):
        read(DATA / "gr17.tsp")
    assert read(DATA / "gr666.tsp").shape == (666, 2)
    assert "planar" in caplog.text


@needs_data
@needs("trimesh")
@pytest.mark.parametrize("name", ["bunny-binary.ply", "fuze.obj", "teapot.stl"])
def test_meshes(name):
    rows, columns = read(DATA / name).shape
    assert rows > 100
    assert columns == 3


def test_a_failed_write_keeps_the_old_file(tmp_path):
    (path := tmp_path / "a.npy").write_text("old")
    with pytest.raises(InputError, match="plain points only"):
        write(problems.generate("normal", "lp"), path)
    assert path.read_text() == "old"
