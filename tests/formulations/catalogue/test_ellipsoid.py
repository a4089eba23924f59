import math

import cvxpy as cp
import numpy as np
import pytest
import readers
from support import needs, optimum, verdicts

from pivotlab import formulations, problems
from pivotlab.problems import EnclosingEllipsoid, InputError

ROUTES = ["socp:clarabel", "logdet:clarabel"]
#: The corners of a box with sides 2, 4 and 8, whose ellipsoid has the mean radius 2√3.
BOX = EnclosingEllipsoid([[x, y, z] for x in (0, 2) for y in (0, 4) for z in (0, 8)])


def textbook(problem):
    n = problem.shape[1]
    shape, shift = cp.Variable((n, n), PSD=True), cp.Variable(n)
    inside = [cp.norm(shape @ point + shift) <= 1 for point in problem.points]
    return cp.Problem(cp.Maximize(cp.log_det(shape)), inside), (shape, shift)


@pytest.mark.parametrize(
    "options",
    [
        {"family": "normal", "dim": 1},
        {"family": "normal", "dim": 5, "units": 1e9},
        {"family": "cube", "dim": 4, "condition": 1e7},
        {"family": "lattice", "dim": 3, "offset": 1e8},
        {"family": "flat", "dim": 5},
        {"family": "normal", "dim": 2, "points": 1},
    ],
    ids=str,
)
def test_both_models_agree_on_hard_data(options):
    problem = problems.generate(problem="ellipsoid", **{"points": 40} | options)
    assert verdicts(problem, ["native", *ROUTES]) == ["agree"] * 3


@pytest.mark.parametrize("normalize", [False, True])
def test_the_objective_of_socp_is_the_mean_radius_on_a_tilted_plane(normalize):
    problem = EnclosingEllipsoid([[x, y, x] for x in (0, 4) for y in (0, 2)])
    model = formulations.build(problem, "socp", normalize=normalize)
    value = model.units["objective"].to_user(model.problem.solve(solver="CLARABEL"))
    assert value == pytest.approx(32**0.25, rel=1e-7)


@needs("mosek")
@pytest.mark.parametrize("ending", [".cbf", ".ptf"])
def test_logdet_is_exported_with_its_cones(ending, tmp_path):
    formulations.export(BOX, tmp_path / f"box{ending}", "logdet")
    value = math.exp(-readers.mosek(tmp_path / f"box{ending}") / 3)
    assert value == pytest.approx(2 * math.sqrt(3), rel=1e-5)


def test_a_format_without_those_cones_names_the_others(tmp_path):
    with pytest.raises(InputError, match=r"use \.cbf or \.ptf"):
        formulations.export(BOX, tmp_path / "box.lp", "logdet")


def test_a_users_model_may_give_the_variables_of_the_textbook():
    problem = EnclosingEllipsoid(np.random.default_rng(0).normal(size=(12, 2)) + 3)
    result = formulations.solve(problem, textbook, "clarabel")
    assert problem.check(result).value == pytest.approx(optimum(problem), rel=1e-6)
