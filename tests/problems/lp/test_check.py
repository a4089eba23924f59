"""The check of an LP, on instances whose outcome is known by hand."""

import math

import numpy as np
import pytest
from scipy.optimize import linprog

from pivotlab import compare, native, problems
from pivotlab.problems import Status
from pivotlab.problems.contract.checking import assess
from pivotlab.problems.lp import enclosures, fitting
from pivotlab.problems.lp.exact import proved_value, rounded, solve_exactly
from pivotlab.problems.lp.program import Program
from pivotlab.problems.rational.linear import to_rationals
from pivotlab.problems.rational.simplex import Solution


def test_huge_numbers_buy_an_lp_nothing():
    problem = problems.LinearProgram([1, -1], [[-1, 1], [1, -1]], [1, 5])
    assert problem.check([1e20, 1e20 + 2**15]).upper >= -1
    pair = problems.LinearProgram([0, 1], [[1, 1], [-1, -1], [0, -1]], [0, 0, 1])
    forged = {"x": [0, 0], "basis": [0, 1], "duals": [1e30, 1e30]}
    assert pair.check(forged).lower <= -1
    assert not pair.check(forged).ok
    forged = {"status": "infeasible", "basis": [0, 1, 2], "farkas": [1e30, 1e30, 1]}
    assert not problems.LinearProgram(pair.c, pair.A, [0, 0, -1]).check(forged).ok


#: Minimise −x − y in the unit square; the optimum is −2.
SQUARE = Program(np.array([-1.0, -1]), np.vstack([np.eye(2), -np.eye(2)]), np.array([1.0, 1, 0, 0]))
#: x ≤ 0 and x ≥ 1.
APART = Program(np.ones(1), np.array([[1.0], [-1], [1]]), np.array([0.0, -1, 5]))
#: Minimise −x with 0 ≤ y ≤ 1 and x ≥ 0.
STRIP = Program(np.array([-1.0, 0]), np.array([[0, 1.0], [0, -1], [-1, 0]]), np.array([1.0, 0, 0]))


def solution(status, x=(), basis=(), multipliers=(), ray=()):
    x, multipliers, ray = (to_rationals(map(float, part)) for part in (x, multipliers, ray))
    return Solution(Status(status), x, np.array(basis, dtype=int), multipliers, ray, 0)


@pytest.mark.parametrize(
    ("program", "found", "value"),
    [
        (SQUARE, solution("optimal", [1, 1], [0, 1], [1, 1]), -2),
        (SQUARE, solution("optimal", [2, 0], [0, 1], [1, 1]), None),
        (SQUARE, solution("optimal", [1, 0], [0, 1], [1, 1]), None),
        (SQUARE, solution("optimal", [1, 0], [0], [1]), None),
        (SQUARE, solution("optimal", [0, 0], [2, 3], [-1, -1]), None),
        (SQUARE, solution("time_limit", [1, 1], [0, 1], [1, 1]), None),
        (APART, solution("infeasible", [], [0, 1], [1, 1]), math.inf),
        (APART, solution("infeasible", [], [0, 1], [1, 2]), None),
        (APART, solution("infeasible", [], [1, 2], [1, 1]), None),
        (APART, solution("infeasible", [], [0, 1], [0, 0]), None),
        (STRIP, solution("unbounded", [0, 0], ray=[1, 0]), -math.inf),
        (STRIP, solution("unbounded", [0, 2], ray=[1, 0]), None),
        (STRIP, solution("unbounded", [0, 0], ray=[1, 1e-300]), None),
        (STRIP, solution("unbounded", [0, 0], ray=[0, 0]), None),
    ],
)
def test_a_rational_certificate_is_verified_and_not_believed(program, found, value):
    proved = proved_value(program, found)
    assert math.isnan(proved) if value is None else proved == value


def test_a_basis_proves_an_optimum_only_if_it_is_feasible_both_ways():
    def optimum(program, basis, point):
        return enclosures.optimum_at(program, np.array(basis), np.array(point, float))

    found = optimum(SQUARE, [0, 1], [1, 1])
    assert found.lower < -2 < found.upper
    assert optimum(SQUARE, [2, 3], [0, 0]) is None
    assert optimum(SQUARE, [0, 2], [1, 1]) is None
    assert optimum(SQUARE, [0], [1, 1]) is None
    for row, bound, is_proved in ([1, 1], np.nextafter(2, 0), False), ([1, 0], 1, True):
        cut = Program(SQUARE.c, np.vstack([SQUARE.A, row]), np.append(SQUARE.b, bound))
        assert (optimum(cut, [0, 1], [1, 1]) is not None) == is_proved
        assert (optimum(cut, [0, 1], [0, 0]) is not None) == is_proved


def test_floating_point_proves_no_outcome_that_is_false_by_a_rounding():
    assert enclosures.surely_contradict(APART, np.array([0, 1]))
    assert not enclosures.surely_contradict(APART, np.array([2, 1]))
    assert not enclosures.surely_contradict(APART, np.array([0, 2]))
    touching = Program(APART.c, np.array([[3.0], [-3]]), np.array([1.0, -1]))
    assert not enclosures.surely_contradict(touching, np.array([0, 1]))
    wedge = Program(STRIP.c, np.array([[-1.0, 1], [-1, -1]]), np.zeros(2))
    assert enclosures.surely_unbounded(wedge, np.array([1.0, 1]))
    assert not enclosures.surely_unbounded(wedge, np.array([-1.0, 0]))
    closing = Program(STRIP.c, np.array([[1e-17, 1], [1e-17, -1]]), np.ones(2))
    assert not enclosures.surely_unbounded(closing, np.array([1.0, 0]))
    level = Program(np.array([0.0, 1]), wedge.A, wedge.b)
    assert not enclosures.surely_unbounded(level, np.array([1.0, 0]))


def lp(program, **changes):
    return problems.LinearProgram(**{"c": program.c, "A": program.A, "b": program.b} | changes)


@pytest.mark.parametrize("unit", [2.0**-40, 1, 2.0**40])
@pytest.mark.parametrize(
    ("x", "outcome"),
    [([1, 1], "proved"), ([1 + 1e-7, 1], "proved"), ([1 + 1e-4, 1 - 1e-4], "refuted")],
)
def test_a_row_is_measured_in_its_own_units(x, outcome, unit):
    factors = np.array([unit, 1, 1, 1])
    problem = lp(SQUARE, A=SQUARE.A * factors[:, None], b=SQUARE.b * factors)
    assert getattr(problem.check(x), outcome)


@pytest.mark.parametrize("far", [1e3, 1e15])
def test_a_sign_constraint_borrows_its_unit_from_near_rows_alone(far):
    """Minimise −x with x + y ≤ 1 and y ≥ 0. The row y ≤ `far` never matters."""
    problem = problems.LinearProgram([-1, 0], [[1, 1], [0, -1], [0, 1]], [1, 0, far])
    assert problem.check([1, -1e-9]).proved
    assert problem.check([1, -1e-4]).refuted


def test_cancellation_excuses_little():
    """Any point with x = y + 1 is optimal. Far out, the terms dwarf a violation of 0.5."""
    problem = problems.LinearProgram([0, 0], [[1, -1]], [1])
    assert problem.check([1e9 + 1, 1e9]).proved
    assert problem.check([1e9 + 1.5, 1e9]).borderline
    assert problem.check([2.5, 1]).refuted


@pytest.mark.parametrize(
    ("c", "A", "b", "claim", "outcome"),
    [
        ([1], [[1], [-1]], [1, -1], "infeasible", "borderline"),
        ([1], [[1], [-3]], [1, -3], "infeasible", "borderline"),
        ([1], [[1], [-1]], [1, -0.999], "infeasible", "refuted"),
        ([1], [[1], [-1]], [0, 0], "infeasible", "refuted"),
        ([-1, -1], [[1, 1]], [1], "unbounded", "borderline"),
        ([-1, -1], [[1, 1], [-1, 0], [0, -1]], [1, 0, 0], "unbounded", "refuted"),
        ([-1, 0], [[0, 1], [0, -1]], [1, -1 - 2**-52], "unbounded", "borderline"),
        ([-1, 0], [[0, 1], [0, -1]], [1, -1.001], "unbounded", "refuted"),
        ([-1, -1 - 2**-52], [[1, 1]], [1], [1, 0], "borderline"),
        ([-1, -1.001], [[1, 1]], [1], [1, 0], "refuted"),
    ],
)
def test_a_false_claim_is_borderline_only_if_moved_data_make_it_true(c, A, b, claim, outcome):
    assert getattr(problems.LinearProgram(c, A, b).check(claim), outcome)


@pytest.mark.parametrize("unit", [1, 2.0**-31])
def test_data_without_any_scale_excuse_no_value(unit):
    problem = problems.LinearProgram([-unit, 0, unit], [[1, 0, -1]], [0])
    assert not problem.check(([0, 0, 0], -0.5 * unit)).ok


@pytest.mark.parametrize(
    ("family", "options"),
    [
        ("collinear", {"dim": 8, "units": 8, "seed": 1555806543}),
        ("flat", {"dim": 8, "units": 8, "seed": 1441474282}),
        ("duplicates", {"dim": 16, "seed": 646650230}),
    ],
)
def test_a_vertex_that_is_optimal_for_moved_data_is_not_refuted(family, options):
    problem = problems.generate(family, "lp", points=30, offset=1e4, **options)
    x = linprog(problem.c, problem.A, problem.b, bounds=(None, None)).x
    assert not problem.check(x).refuted


def test_the_edge_is_found_in_any_units():
    """With 1 for the first entry of row 1, x is optimal. Four more variables stand by."""
    A = np.zeros((7, 7))
    A[:3, :3] = [[-1, -1, -1], [1 - 2**-53, 1, 1], [-1, -1.5, 2]]
    A[3:, 3:] = -np.eye(4)
    c, b = np.array([0, 0.5, -3, 1, 1, 1, 1]), np.array([-6, 6, 4, 0, 0, 0, 0])
    x = np.array([26, -20, 0, 0, 0, 0, 0])
    random = np.random.default_rng(0)
    for _ in range(20):
        rows, columns = 2.0 ** random.integers(-40, 41, (2, 7))
        problem = problems.LinearProgram(c * columns, A * rows[:, None] * columns, b * rows)
        assert problem.check(x / columns).borderline


@pytest.mark.parametrize("unit", [1, 2.0**-30])
def test_a_far_bound_sets_no_scale_at_an_optimum_of_zero(unit):
    assert not problems.LinearProgram([-unit], [[1], [-1]], [0, 1e12]).check([-0.25]).ok


@pytest.mark.parametrize(
    ("program", "answer", "words"),
    [
        (SQUARE, {"x": [1, 1], "basis": [0, 1], "duals": [1, 1 + 1e-3]}, "do not cancel c"),
        (SQUARE, {"x": [1, 1], "basis": [0, 9], "duals": [1, 1]}, "do not cancel c"),
        (SQUARE, {"x": [1, 1], "duals": [1, 1]}, "do not cancel c"),
        (SQUARE, {"x": [1, 1], "basis": [0, 1]}, "do not cancel c"),
        (APART, {"status": "infeasible", "basis": [0, 1], "farkas": [1, 2]}, "Farkas"),
        (STRIP, {"status": "unbounded", "ray": [1, 0]}, "it has no x"),
    ],
)
def test_a_true_claim_with_a_poor_certificate_is_told_so(program, answer, words):
    check = lp(program).check(answer)
    assert (check.ok, check.refuted) == (False, False)
    assert words in check.reason


def test_duals_may_leave_noise_on_a_variable_without_cost():
    problem = lp(SQUARE, c=[-1, 0])
    assert problem.check({"x": [1, 0], "basis": [0, 3], "duals": [1, 1e-12]}).proved


def test_a_certificate_is_held_to_the_tolerance():
    def holds(program, status, **fields):
        fields = {name: np.array(value) for name, value in fields.items()}
        return lp(program).has_certificate(problems.LPResult(status=Status(status), **fields), 1e-9)

    assert holds(APART, "infeasible", basis=[0, 1], farkas=[1.0, 1])
    assert not holds(APART, "infeasible", basis=[0, 1], farkas=[1.0, 2])
    assert not holds(APART, "infeasible", basis=[0, 9], farkas=[1.0, 1])
    assert holds(STRIP, "unbounded", x=[0.0, 0], ray=[1.0, 0])
    assert not holds(STRIP, "unbounded", x=[0.0, 2], ray=[1.0, 0])
    assert not holds(STRIP, "unbounded", x=[0.0, 0], ray=[1.0, 1])


def test_a_value_whose_terms_cancel_is_worked_out_exactly():
    problem = problems.LinearProgram([1, 1, -1], [[-1, -1, 1]], [-1])
    assert problem.check([1e17, 1, 1e17]).value == 1
    # No double is nearer to this vertex, whose value is 0.
    third = problems.LinearProgram([3, -1], [[-3, 0], [0, 1]], [-1, 1])
    assert third.check([1 / 3, 1]).value == 0


def test_at_an_optimum_of_zero_the_terms_that_cancel_give_the_scale():
    problem = problems.LinearProgram([1e-9, -1e-9], [[-1, 0], [0, 1]], [-1e9, 1e9])
    assert problem.check([1e9 + 10, 1e9]).proved
    assert problems.LinearProgram([1], [[-1], [1]], [0, 1]).check([1e-9]).proved


def test_a_negative_dual_proves_no_optimum_even_at_a_feasible_vertex():
    shifted = Program(SQUARE.c, SQUARE.A, np.array([2.0, 2, -1, -1]))
    assert enclosures.optimum_at(shifted, np.array([2, 3]), np.ones(2)) is None
    assert not enclosures.surely_contradict(APART, np.array([0, 1, 2]))


def test_a_basis_that_is_all_but_singular_proves_nothing():
    for tilt in (2.0**-52, 2.0**-30):
        A = np.array([[1, 1], [1, 1 + tilt]])
        program = Program(-A.sum(axis=0), A, A @ [0.1, 0.3])
        assert enclosures.optimum_at(program, np.arange(2), np.array([0.1, 0.3])) is None


def test_an_optimum_on_a_face_is_not_put_at_a_far_bound():
    program = Program(np.array([1.0, 1]), np.array([[-1.0, -1], [1, 0]]), np.array([-0.1, 1e15]))
    found = solve_exactly(program, np.arange(2), None, lambda: False)
    assert rounded(program, found).x.sum() == pytest.approx(0.1)


def test_what_the_rationals_found_is_rounded_to_a_result():
    assert rounded(APART, solution("infeasible", [], [0, 1], [3, 1])).farkas.tolist() == [
        0.75,
        0.25,
    ]
    assert rounded(APART, solution("time_limit")).status == "time_limit"


@pytest.mark.parametrize("outcome", ["optimal", "infeasible", "unbounded"])
def test_past_the_limit_of_rationals_only_error_bounds_prove_an_outcome(outcome, monkeypatch):
    problem = problems.generate("normal", "lp", points=60, dim=9, outcome=outcome)
    result = native.solve(problem)
    assert problem.check("infeasible").proved == (outcome == "infeasible")
    monkeypatch.setattr("pivotlab.problems.lp.check.most_columns", lambda: 1)
    monkeypatch.setattr("pivotlab.problems.lp.check.solve_exactly", pytest.fail)
    assert problem.take(range(60)).check(result).proved
    check = problem.take(range(60)).check(np.zeros(9))
    assert not check.proved
    assert not problem.take(range(60)).check("infeasible" if outcome != "infeasible" else [0]).ok
    degenerate = lp(SQUARE, c=[-1, 0])
    check = degenerate.check({"x": [1, 0.5], "basis": [0], "duals": [1]})
    assert (check.ok, check.proved, check.refuted) == (True, False, False)


def test_a_violation_is_measured_for_the_back_end_too():
    problem = problems.LinearProgram([0, -1], SQUARE.A, SQUARE.b)
    assert 1e-5 < assess(problem, [1.001, 1], 1e-6, False).residual < 1e-2
    assert math.isnan(assess(problem, [1, 1], 1e-6, False).backward_error)
    assert math.isnan(assess(lp(APART), "infeasible", 1e-6, False).backward_error)
    assert math.isnan(assess(lp(STRIP), "unbounded", 1e-6, False).backward_error)


def test_an_infeasibility_within_the_tolerance_of_a_farkas_vector_is_borderline():
    """Two rows part only beyond x = 10⁹."""
    problem = problems.LinearProgram([0, 0], [[1, 1], [-1 - 1e-9, -1]], [0, -1])
    assert problem.check("infeasible").borderline


@pytest.mark.parametrize(
    ("rows", "outcome"),
    [
        (["1,0,=,1"], "refuted"),
        (["1,1,=,3", "1,0,>=,0", "0,1,>=,0"], "refuted"),
        (["1,1,=,3", "2,2,=,6"], "borderline"),
        (["1,0,=,1", "1,0,<=,1"], "borderline"),
        (["1,0,=,1", "1,1,=,1", "0,1,>=,0"], "borderline"),
    ],
)
def test_an_equation_of_a_file_cannot_be_moved_apart(rows, outcome, tmp_path):
    (tmp_path / "a.csv").write_text("\n".join(["x,y,sense,b", *rows]))
    problem = problems.read(tmp_path / "a.csv", "lp", objective=[0, 0])
    assert getattr(problem.check("infeasible"), outcome)


def test_nor_can_one_of_a_model_file_in_a_worker(tmp_path):
    (tmp_path / "a.lp").write_text("min\n x\nst\n c: x + y = 3\nbounds\n 1 <= y <= 2\nend\n")
    problem = problems.read(tmp_path / "a.lp", "lp")
    assert compare.run(problem, lambda p: "infeasible", hard_limit=True)[0].verdict == "wrong"


def test_an_infeasible_strip_is_unbounded_once_its_sides_tilt():
    assert (
        problems.LinearProgram([-1, -1], [[1, -1], [-1, 1]], [-1, -1]).check("unbounded").borderline
    )


def test_a_far_corner_of_rows_that_are_parallel_to_rounding_is_borderline():
    """Between its two rows the strip is unbounded. Tilted by an ulp, they meet at this point."""
    strip = problems.LinearProgram([0, -1], [[1, 1], [-1, -1]], [1, 3])
    assert strip.check([1 - 2.0**54, 2.0**54]).borderline
    assert strip.check([-1e6, 1e6 + 1]).refuted


def test_a_far_slack_row_gives_no_multiplier_to_excuse_a_point():
    """x ≤ 1 is slack by a millionth of its terms, but by far more than that of the value."""
    problem = problems.LinearProgram([-1, 1], [[1, -1]], [1])
    assert problem.check([1e7 + 0.5, 1e7]).refuted


def test_a_violation_is_no_edge_case_of_optimality():
    assert math.isnan(assess(lp(SQUARE), [1.5, -0.5], 1e-6, False).backward_error)
    assert lp(SQUARE).check([1.5, 1]).upper == math.inf


def test_infeasibility_is_found_from_a_guess_in_many_variables():
    A = np.vstack([np.eye(12), -np.ones(12)])
    problem = problems.LinearProgram(np.ones(12), A, np.append(np.ones(12), -13))
    assert problem.check(np.ones(12)).lower == math.inf


def test_a_bare_optimum_is_proved_even_if_no_duals_can_be_fitted(monkeypatch):
    monkeypatch.setattr(problems.LinearProgram, "fit", lambda self, result, tolerance: result)
    assert lp(SQUARE).check([1, 1]).proved
    assert lp(SQUARE).check([1, 0.5]).refuted


def test_traces_on_idle_rows_are_dropped_from_fitted_duals():
    problem = lp(STRIP)
    duals = fitting.Multipliers(np.array([0, 2]), np.array([1e-15, 1.0]))
    assert fitting.without_noise(duals, problem.scaling).rows.tolist() == [2]
