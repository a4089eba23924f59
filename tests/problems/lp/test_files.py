"""Linear programs from tables, model files and MATLAB."""

import numpy as np
import pandas as pd
import pytest
from scipy import sparse
from scipy.io import savemat
from support import answer_in_files_terms, small

from pivotlab import formulations, native
from pivotlab.problems import InputError, read


@pytest.mark.parametrize("senses", [">=,≥,<=,=", "G,ge,L,E", "=>,>,=<,'="])
@pytest.mark.parametrize("head", ["", "x,y,kind,rhs\n"])
def test_senses_in_their_usual_spellings(head, senses, saved):
    rows = zip(
        ("1,0", "0,1", "1,1", "1,-1"), senses.split(","), ("2", "3", "Inf", "4"), strict=True
    )
    path = saved("a.csv", head + "\n".join(map(",".join, rows)))
    assert native.solve(read(path, "lp", objective=[1, 1])).x.tolist() == pytest.approx([7, 3])
    with pytest.raises(InputError, match="'!=' is not <=, >= or ="):
        read(saved("b.csv", f"{path.read_text()}\n1,1,!=,0"), "lp", objective=[1, 1])


def test_an_lp_with_infinite_bounds_or_no_rows(saved):
    assert native.linear_program([1], [[-1], [1]], [2, np.inf]).value == -2
    assert native.linear_program([1], [[-1], [1]], [2, -np.inf]).status == "infeasible"
    assert native.linear_program([0, 0], np.empty((0, 2)), []).value == 0
    assert native.solve(read(saved("a.csv", "x,b\n"), "lp", objective=[1])).status == "unbounded"
    assert native.solve(read(pd.DataFrame({"x": [], "b": []}), "lp", objective=[0])).value == 0


@pytest.mark.parametrize("text", ["", "\n\n", "Not found", "# x,b", "x,b\nlost,lost"])
def test_a_file_without_a_table_is_no_lp(saved, text):
    with pytest.raises(InputError, match="no rows"):
        read(saved("a.csv", text), "lp", objective=[1])


LP = "Maximize\n obj: 3 x + 2 y + 7\nSubject To\n top: x + y <= 4\nBounds\n x <= 3\n{}End\n"


def test_an_lp_file_keeps_its_sense_constant_and_names(saved):
    found = answer_in_files_terms(read(saved("a.lp", LP.format("")), "lp"))
    assert (found["value"], found["x"], found["labels"]) == (
        pytest.approx(18),
        pytest.approx([3, 1]),
        ["top", "bound of x"],
    )
    with pytest.raises(InputError, match="y is an integer"):
        read(saved("a.lp", LP.format("General\n y\n")), "lp")


@pytest.mark.parametrize("ending", [".lp", ".mps.gz"])
def test_an_exported_lp_reads_back(ending, tmp_path):
    formulations.export(problem := small("lp"), tmp_path / f"a{ending}")
    assert np.array_equal(read(tmp_path / f"a{ending}", "lp").A, problem.A)
    formulations.export(small("points"), tmp_path / f"b{ending}", "qp")
    with pytest.raises(InputError, match="quadratic"):
        read(tmp_path / f"b{ending}", "lp")


def test_an_lp_from_matlab(tmp_path):
    arrays = {"c": [1, 1], "A": sparse.csc_array(-np.eye(2)), "b": [-2, -3]}
    for more, value in (({}, 5), ({"Aeq": [[1, -1]], "beq": 4}, 10), ({"lb": [6, -np.inf]}, 9)):
        savemat(tmp_path / "a.mat", arrays | more)
        assert native.solve(read(tmp_path / "a.mat", "lp")).value == pytest.approx(value)


def test_a_given_objective_replaces_the_files_sense_and_constant(saved):
    problem = read(saved("a.lp", LP.format("")), "lp", objective=[-1, 0])
    assert answer_in_files_terms(problem)["value"] == pytest.approx(-3)
