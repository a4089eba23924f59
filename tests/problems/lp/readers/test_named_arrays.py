"""Linear programs as the arguments of SciPy's and MATLAB's linprog."""

import json

import numpy as np
import pytest
from scipy.io import savemat
from scipy.optimize import linprog
from support import answer_in_files_terms

from pivotlab.problems import InputError, read

ROWS = [[1, 2], [3, 1]]
#: The most of x + y under these rows, at (1.6, 1.2).
MOST = 2.8


@pytest.fixture(params=[".json", ".npz", ".mat", "struct"])
def stored(request, tmp_path):
    def store(arrays):
        path = tmp_path / f"a{request.param.replace('struct', '.mat')}"
        if request.param == ".json":
            path.write_text(json.dumps(arrays))
        elif request.param == ".npz":
            np.savez(path, **arrays)
        else:
            savemat(path, {"problem": arrays} if request.param == "struct" else arrays)
        return path

    return store


def value(path):
    return answer_in_files_terms(read(path, "lp"))["value"]


@pytest.mark.parametrize(
    "more",
    [{}, {"bounds": [-1, 9]}, {"bounds": [[-3, 0], [1, 2]]}, {"A_eq": [[1, -1]], "b_eq": [1]}],
)
def test_scipys_arguments_mean_what_they_do_there(more, stored):
    arrays = {"c": [1, -1], "A_ub": ROWS, "b_ub": [4, 6]} | more
    assert value(stored(arrays)) == pytest.approx(linprog(**arrays).fun)


@pytest.mark.parametrize(
    ("arrays", "expected"),
    [
        ({"f": [-1, -1], "Aineq": ROWS, "bineq": [4, 6], "Aeq": [], "beq": [], "x0": []}, -MOST),
        ({"c": [1, 1], "A": ROWS, "b": [4, 6], "maximize": True, "offset": 10}, MOST + 10),
        ({"c": [1, 1], "A": ROWS, "b": [4, 6], "sense": "Maximise"}, MOST),
        ({"c": [1, 1], "A": ROWS, "b": [4, 6], "sense": [">=", ">="], "lb": [0, 0]}, MOST),
        ({"obj": [1, 1], "A": ROWS, "rhs": [4, 6], "sense": "<<", "modelsense": "max"}, MOST),
        ({"c": [1, 1], "A": ROWS, "lhs": [4, 6], "rhs": [9, 9], "integrality": [0, 0]}, MOST),
        ({"c": [-1, -1], "A": ROWS, "b": [4, 6], "f": -MOST}, -MOST),
        ({"c": [-1, 0], "G": ROWS, "h": [4, 6], "A": [[1, -1]], "b": [2]}, -2),
    ],
)
def test_the_other_usual_names(arrays, expected, stored):
    assert value(stored(arrays)) == pytest.approx(expected)


def test_null_is_no_bound(saved):
    arrays = {"c": [1, 0], "A_ub": [[-1, 0]], "b_ub": [5], "bounds": [[None, 1], [0, None]]}
    assert value(saved("a.json", json.dumps(arrays | {"A_eq": None}))) == -5


def test_an_unknown_name_draws_a_warning(stored, caplog):
    read(stored({"c": [1, 1], "A": ROWS, "b": [4, 6], "floor": [0, 0]}), "lp")
    assert "floor" in caplog.text


@pytest.mark.parametrize(
    ("more", "message"),
    [
        ({"integrality": [0, 1]}, "integer variables"),
        ({"b_eq": [1]}, "b_eq lacks its matrix"),
        ({"A_eq": [[1, 1]]}, "b_eq needs one entry for each row of A_eq"),
        ({"f": [2, 2]}, "mean the same"),
        ({"maximize": True, "sense": "min"}, "both"),
        ({"lb": [0, 0], "bounds": [0, 1]}, "lb lacks its matrix, or says again"),
    ],
)
def test_what_cannot_be_used_is_refused(more, message, stored):
    with pytest.raises(InputError, match=message):
        read(stored({"c": [1, 1], "A": ROWS, "b": [4, 6]} | more), "lp")
