"""A user's problem, named as file.py:Class, gets what it declares from every reader and writer."""

import json

import cvxpy as cp
import numpy as np
import pytest

from pivotlab import formulations
from pivotlab.problems import InputError, generate, read, write
from pivotlab.problems.files.answers import parse_answer

SOURCE = """
from dataclasses import dataclass, field

import numpy as np

from pivotlab.problems import Column, Findings, Option, Problem, Result, Ruler
from pivotlab.problems.contract.families import Family
from pivotlab.problems.contract.files import Content, FileRules, OwnFormat


@dataclass(frozen=True, kw_only=True)
class Line(Result):
    coefficients: np.ndarray = field(default_factory=lambda: np.empty(0))
    error: float = np.nan
    worst: np.ndarray = field(default_factory=lambda: np.empty(0, int))


def read_pairs(name, lines):
    pairs = np.array([line.split("->") for line in lines if line], float)
    return Content({"points": pairs[:, :1], "heights": pairs[:, 1]})


def staircase(random, dim, *, step=1.0):
    return {"points": np.eye(dim), "heights": step * np.arange(dim)}


class FitFiles(FileRules):
    formats = (OwnFormat("pairs", ".pairs", read_pairs),)
    row_fields = {"worst": "worst_labels"}


class Fit(Problem):
    name = "fit"
    result_type = Line
    answer_fields = ("coefficients", "error")
    coordinates = "sites"
    columns = (Column("Level", "heights"),)
    options = (Option("norm", "norm"), Option("prior", "prior", "vector"))
    files = FitFiles()
    families = {"staircase": Family(staircase, lambda dim: dim, "it has dim points")}

    def __init__(self, sites, heights, norm="max", prior=None, secret=None):
        self.sites = np.asarray(sites)
        self.heights = np.asarray(heights)
        self.norm = norm
        self.prior = None if prior is None else np.asarray(prior)
        self.secret = secret

    @property
    def point_length(self):
        return self.shape[1] + 1

    @classmethod
    def from_cloud(cls, random, points, *, norm="max"):
        return cls(points, random.random(len(points)), norm, random.random(points.shape[1]))

    def ruler(self, result=None):
        return Ruler(1.0)

    def measure(self, result, tolerance):
        return Findings()


class Namesake(Fit):
    name = "lp"
"""


@pytest.fixture
def fit(saved):
    return f"{saved('fit.py', SOURCE)}:Fit"


@pytest.mark.parametrize("ending", [".csv", ".txt", ".npz"])
def test_it_comes_back_from_a_file(ending, fit, tmp_path):
    problem = generate("cube", fit, points=6, dim=2, norm="sum")
    write(problem, tmp_path / f"a{ending}")
    found = read(tmp_path / f"a{ending}", fit)
    assert type(found) is type(problem)
    assert found.norm == "sum"
    for name in ("sites", "heights", "prior"):
        assert np.array_equal(getattr(found, name), getattr(problem, name))


def test_what_text_cannot_hold_is_not_lost_in_silence(fit, tmp_path, caplog):
    problem = generate("cube", fit, points=6, norm="a, b")
    with pytest.raises(InputError, match=r"cannot hold 'a, b' as the norm; use \.npz"):
        write(problem, tmp_path / "a.csv")
    write(type(problem)(problem.sites, problem.heights, secret=3), tmp_path / "a.csv")
    assert "a.csv lacks secret" in caplog.text


def test_its_own_format_is_read(fit, saved):
    problem = read(saved("a.pairs", "1 -> 5\n2 -> 7\n"), fit, norm="sum")
    assert problem.sites.tolist() == [[1], [2]]
    assert problem.heights.tolist() == [5, 7]
    assert problem.norm == "sum"


def test_its_own_family_is_generated(fit):
    assert generate("staircase", fit, dim=3, step=2).heights.tolist() == [0, 2, 4]
    with pytest.raises(InputError, match="staircase is a fit family, and it has dim points"):
        generate("staircase", fit, points=9)
    with pytest.raises(InputError, match="g1 is a colourful family"):
        generate("g1", fit)


def test_its_answers_have_its_length_and_name_its_rows(fit, saved):
    problem = read(saved("a.csv", "name,x,level\np,1,5\nq,2,7\n"), fit)
    assert parse_answer("2 3", problem).coefficients.tolist() == [2, 3]
    assert parse_answer("2 3 0.5", problem).error == 0.5
    with pytest.raises(InputError, match=r"needs 2 \(coefficients\) or 3 \(coefficients, error\)"):
        parse_answer("2", problem)

    result = problem.result_type(coefficients=np.array([2.0, 3.0]), worst=np.array([1]))
    shown = problem.origin.outward(problem, result.to_dict())
    assert shown["worst_labels"] == ["q"]
    assert parse_answer(json.dumps(shown), problem).worst.tolist() == [1]


def minimax(problem):
    line = cp.Variable(problem.point_length, name="line")
    errors = problem.sites @ line[:-1] + line[-1] - problem.heights
    return cp.Problem(cp.Minimize(cp.norm_inf(errors))), line


def test_its_model_is_exported_and_the_solution_read_back(fit, saved, tmp_path):
    import highspy

    problem = read(saved("a.pairs", "0 -> 0\n1 -> 2\n2 -> 0\n"), fit)
    formulations.export(problem, tmp_path / "a.lp", minimax)
    highs = highspy.Highs()
    highs.readModel(str(tmp_path / "a.lp"))
    highs.run()
    highs.writeSolution(str(tmp_path / "a.sol"), 0)
    result = formulations.read_solution(tmp_path / "a.sol", problem, minimax)
    assert result.coefficients == pytest.approx([0, 1])


def test_a_built_in_name_brings_no_built_in_model(fit):
    problem = generate("cube", fit.replace(":Fit", ":Namesake"), points=6)
    with pytest.raises(InputError, match="no built-in model of lp"):
        formulations.build(problem)
