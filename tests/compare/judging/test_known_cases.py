"""Small instances on which tolerances from all the data give false verdicts.

tests/verdicts/index.json has the right answer of each.
"""

from fractions import Fraction

import numpy as np
import pytest
from support import ROOT, needs, small, verdicts

from pivotlab import compare, native, problems


def case(name, problem, **options):
    return problems.read(ROOT / "tests" / "verdicts" / f"{name}.csv", problem, **options)


def says(answer):
    return lambda problem: answer


@pytest.mark.parametrize("method", native.methods("lp"))
@pytest.mark.parametrize(
    ("name", "status", "value"),
    [
        ("wide-box", "optimal", Fraction(-85, 7)),
        ("tenfold-chain", "optimal", Fraction(10**15)),
        ("infeasible-in-a-box", "infeasible", None),
        ("unlike-units", "unbounded", None),
        ("infeasible-by-rounding", "infeasible", None),
    ],
)
def test_the_native_outcome_of_an_lp_is_right_and_proved(name, status, value, method):
    problem = case(name, "lp")
    result = native.solve(problem, method)
    check = problem.check(result)
    assert (result.status, check.proved) == (status, True)
    if value is not None:
        assert check.lower <= value <= check.upper
        assert result.value == pytest.approx(float(value), rel=1e-14)


def test_a_wide_box_excuses_no_value():
    problem = case("wide-box", "lp")
    best = native.solve(problem).x
    points = {"right": best, "origin": [0, 0], "twice": 2 * best, "near": best * (1 - 1e-4)}
    solvers = {name: says(point) for name, point in points.items()}
    assert verdicts(problem, solvers) == ["agree", "wrong", "wrong", "wrong"]


def test_a_long_chain_has_one_outcome():
    solvers = {"u": says("unbounded"), "i": says("infeasible"), "highs": "lp:highs"}
    assert verdicts(case("tenfold-chain", "lp"), solvers) == ["wrong", "wrong", "agree"]


def test_a_variable_in_other_units_is_not_overlooked():
    solvers = [says([0, 1e-6]), "lp:highs", "lp:clarabel"]
    assert verdicts(case("unlike-units", "lp"), solvers) == ["wrong", "agree", "agree"]


@pytest.mark.parametrize(
    ("name", "problem", "routes"),
    [
        ("feasible-by-rounding", "lp", "lp:highs,lp:clarabel"),
        ("infeasible-by-rounding", "lp", "lp:highs,lp:clarabel"),
        ("nearly-tangent", "inner-ball", "socp:clarabel,socp:ecos"),
        ("nearly-touching", "distance", "socp:clarabel,socp:ecos"),
    ],
)
def test_nobody_is_wrong_on_the_edge(name, problem, routes):
    table = compare.run(case(name, problem), f"native,{routes}", repeats=1)
    assert table.ok
    assert {record.verdict for record in table} <= {"agree", "inaccurate"}
    assert len({record.status for record in table if record.verdict == "agree"}) == 1


def test_the_table_says_that_an_instance_is_on_the_edge():
    table = compare.run(case("feasible-by-rounding", "lp"), [says("infeasible"), "native"])
    assert table[0].verdict == "inaccurate"
    assert "on the edge of feasibility" in table[0].message


def test_a_model_states_the_small_distance_that_it_found():
    problem = case("nearly-touching", "distance")
    (record,) = compare.run(problem, "socp:clarabel", repeats=1)
    assert record.result.distance == pytest.approx(1e-8, abs=2e-10)


def test_a_flat_simplex_that_misses_is_wrong():
    solvers = {"misses": says([0, 1, 2]), "holds": says([0, 1, 3]), "native": "native"}
    assert verdicts(case("flat-colours", "colourful"), solvers) == ["wrong", "agree", "agree"]


def test_a_far_row_does_not_spoil_a_proof():
    problem = case("far-row", "k-ball", k=2)
    check = problem.check(native.solve(problem, proof=True))
    assert check.proved
    assert check.value == pytest.approx(1.85)


def test_clouds_with_two_far_rows_are_proved():
    random = np.random.default_rng(0)
    for _ in range(100):
        m, n = random.integers(5, 30), random.integers(1, 4)
        far = random.normal(size=(2, n)) * 10.0 ** random.integers(6, 16, (2, 1))
        points = random.permutation(np.vstack([random.normal(size=(m, n)), far]))
        problem = problems.KEnclosingBall(points, int(random.integers(2, m + 1)))
        assert problem.check(native.solve(problem, proof=True)).proved


def test_a_tolerance_that_the_user_loosened_excuses_its_error():
    problem = small("points", points=200, dim=5)
    table = compare.run(problem, ["native", "socp:scs:eps_abs=0.01:eps_rel=0.01"], repeats=1)
    assert table[1].error > 1e-4
    assert table[1].verdict == "inaccurate"


@needs("gurobipy")
def test_a_gap_that_the_user_allowed_excuses_its_error():
    found = set()
    for seed in range(4):
        problem = small("k-ball", points=25, dim=3, k=12, seed=seed)
        found.update(verdicts(problem, ["miqp:gurobi:MIPGap=0.99", "native"]))
    assert "wrong" not in found


@pytest.mark.parametrize(
    ("answer", "words"),
    [
        ((5, [3, 4]), "the radius before the center; return (center, radius)"),
        ([5, 3, 4], "the radius before the center in one list"),
        ([3, 4, 5], "the radius after the center in one list"),
        (([3, 4], 25), "the square of the radius; return the radius itself"),
    ],
)
def test_a_right_ball_in_another_form_is_not_wrong(answer, words):
    (record,) = compare.run(problems.EnclosingBall([[0, 0], [6, 8]]), says(answer))
    assert record.verdict == "error"
    assert words in record.message


@pytest.mark.parametrize(
    ("answer", "words"),
    [([1, 2, 4], "count rows from 1"), ([True, True, False, True], "seems to be a mask")],
)
def test_a_right_simplex_in_another_form_is_not_wrong(answer, words):
    (record,) = compare.run(case("flat-colours", "colourful"), says(answer))
    assert record.verdict == "error"
    assert words in record.message


@pytest.mark.parametrize("answer", [([3, 5], 34), [6, 3, 5], [3, 5, 6]])
def test_a_wrong_ball_stays_wrong_in_any_form(answer):
    assert verdicts(problems.EnclosingBall([[0, 0], [6, 8]]), says(answer)) == ["wrong"]


TIME_STAMP = 1.7e18
COARSE = {
    "far rows in the answer's mixture": (
        problems.PolytopeDistance([[0, 0], [-5, 1e20], [-5, -1e20]], [[3, 0]]),
        [([-5, 0], [3, 0], 8.0), ([-5, 0], [3, 0], 0.0), ([3, 0], [3, 0])],
    ),
    "a long segment": (
        problems.PolytopeDistance([[0, -1e15], [0, 1e15]], [[1, 0]]),
        [([0, 2], [1, 0]), ([0, 0], [1, 0], 0.0), ([1, 0], [1, 0])],
    ),
    "a far cluster": (
        problems.KEnclosingBall([[0, 0], [2, 0], [1e20, 0], [1e20, 50000]], 2),
        [[1e20, 25000]],
    ),
    "a far cluster that rounding blurs": (
        problems.KEnclosingBall([[0], [2], [1e20], [1e20 + 32768]], 2),
        [[1e20 + 16384]],
    ),
    "a huge slack ball": (
        problems.TouchingBall([[0, 0], [2, 0], [1, 1e16]], [0, 0, 1e16 + 10]),
        [[4, 0], ([1, 0], 0.0)],
    ),
    "a huge slack cone": (
        problems.ConeInfimum([[0, 0], [0, 2], [1e15 + 5, 1e15]]),
        [[-1.5, 1.5]],
    ),
    "terms that cancel": (
        problems.LinearProgram([1, -1, 1], np.diag([-1, 1, -1]), [-1e20, 1e20, -1]),
        [[1e20, 1e20, 1e5], [1e20, 1e20, 1.01]],
    ),
    "terms that cancel to zero": (
        problems.LinearProgram([1, -1, 1], np.diag([-1, 1, -1]), [-1e20, 1e20, 0]),
        [[1e20, 1e20, 1e-3]],
    ),
    "a time stamp": (
        problems.EnclosingBall([[TIME_STAMP, 0], [TIME_STAMP, 2], [TIME_STAMP, 20]]),
        [[TIME_STAMP, 500], [TIME_STAMP, 10.001], ([TIME_STAMP, 10], 0.0)],
    ),
    "a time stamp in two sets": (
        problems.PolytopeDistance([[TIME_STAMP, 0], [TIME_STAMP, -9]], [[TIME_STAMP, 1]]),
        [([TIME_STAMP, -5], [TIME_STAMP, 1])],
    ),
}


@pytest.mark.parametrize("name", COARSE)
def test_the_rounding_of_large_numbers_makes_no_wrong_answer_agree(name):
    problem, answers = COARSE[name]
    for answer in answers:
        assert not problem.check(answer).proved
        own, other = verdicts(problem, ["native", says(answer)])
        assert own == "agree"
        assert other in ("wrong", "inaccurate")


@pytest.mark.parametrize(
    ("c", "b", "backend"),
    [([1, 1], [-2e-6, -3e-6, 1e-5], "scs:eps_abs=1e-5"), ([1e-9, 1e-9], [-2, -3, 10], "clarabel")],
)
def test_a_users_model_is_held_to_tolerances_in_the_users_units(c, b, backend, tmp_path):
    (tmp_path / "mine.py").write_text(
        "import cvxpy as cp\n"
        "def right(p, share=1):\n"
        "    x = cp.Variable(2)\n"
        "    return cp.Problem(cp.Minimize(p.c @ x), [p.A @ x <= share * p.b]), x\n"
        "def faulty(p):\n"
        "    return right(p, 0.9)\n"
    )
    A = [[-1, 0], [0, -1], [1, 1]]
    right, faulty = (f"{tmp_path / 'mine.py'}:{name}:{backend}" for name in ("right", "faulty"))
    assert verdicts(problems.LinearProgram(c, A, b), [right, "native"])[0] == "inaccurate"
    assert verdicts(problems.LinearProgram([1, 1], A, [-2, -3, 10]), [faulty]) == ["wrong"]
