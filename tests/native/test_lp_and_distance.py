import itertools

import numpy as np
import pytest
from scipy.optimize import linprog
from support import small

from pivotlab import native
from pivotlab.problems import InputError, LinearProgram, generate


def highs(c, A, b):
    """Status and value. Feasibility is settled first, since presolve can confuse the outcomes."""
    if linprog(0 * c, A, b, bounds=(None, None)).status == 2:
        return "infeasible", None
    answer = linprog(c, A, b, bounds=(None, None))
    return ("optimal", answer.fun) if answer.status == 0 else ("unbounded", None)


@pytest.mark.parametrize("batch", range(4))
def test_lps_match_highs_on_all_three_outcomes(batch):
    """Small whole numbers give ties, zero and parallel rows, and deficient rank."""
    random, seen = np.random.default_rng(batch), set()
    methods = itertools.cycle(native.methods("lp")[1:])
    for _ in range(600):
        m, n = random.integers(1, 16), random.integers(1, 5)
        c, A, b = (random.integers(-2, 3, shape) * 1.0 for shape in (n, (m, n), m))
        b += random.integers(3)
        if batch % 2:
            A, b = A + random.normal(size=A.shape), b + random.normal(size=m)
        status, value = highs(c, A, b)
        rows, columns = 10.0 ** random.integers(-6, 7, (m, 1)), 2.0 ** random.integers(-9, 9, n)
        scaled = LinearProgram(c * columns, A * rows * columns, b * rows[:, 0])
        for problem, method in ((scaled, "auto"), (LinearProgram(c, A, b), next(methods))):
            result = native.solve(problem, method)
            assert result.status == status
            assert problem.check(result, 1e-9).ok
            assert value is None or result.value == pytest.approx(value, rel=1e-7, abs=1e-7)
        seen.add(status)
    assert len(seen) == 3


@pytest.mark.parametrize("outcome", ["optimal", "infeasible", "unbounded"])
@pytest.mark.parametrize("method", ["auto", "clarkson1", "clarkson2"])
def test_certificates_read_as_documented(outcome, method):
    p = generate("normal", "lp", points=5000, dim=4, outcome=outcome)
    result = native.solve(p, method)
    assert result.status == outcome
    if outcome == "optimal":
        assert result.duals @ p.A[result.basis] == pytest.approx(-p.c)
        assert p.A[result.basis] @ result.x == pytest.approx(p.b[result.basis])
    elif outcome == "infeasible":
        assert result.farkas @ p.A[result.basis] == pytest.approx(0, abs=1e-12)
        assert result.farkas @ p.b[result.basis] < 0 < result.farkas.min()
    else:
        assert (p.A @ result.ray).max() <= 1e-12
        assert p.c @ result.ray < 0
        assert (p.A @ result.x - p.b).max() <= 1e-12


@pytest.mark.parametrize("method", native.methods("distance"))
def test_hulls_apart_and_hulls_that_meet(method):
    apart = small("distance", points=3000, dim=5)
    result = native.solve(apart, method)
    assert (apart.a @ result.normal).max() < result.offset < (apart.b @ result.normal).min()
    assert result.weights_a @ apart.a[result.support_a] == pytest.approx(result.closest_a)
    assert np.linalg.norm(result.closest_b - result.closest_a) == pytest.approx(result.distance)
    meeting = small("distance", points=3000, dim=5, gap=-0.9)
    result = native.solve(meeting, method)
    assert (result.distance, result.normal.size) == (0, 0)
    assert result.weights_b @ meeting.b[result.support_b] == pytest.approx(result.closest_a)


@pytest.mark.parametrize("family", ["clusters", "thin"])
def test_nearly_parallel_rows_are_finished_in_rationals(family):
    finished = 0
    for seed, dim, outcome in itertools.product(range(25), (2, 3, 6), ("optimal", "infeasible")):
        problem = generate(family, "lp", points=60, dim=dim, outcome=outcome, seed=seed)
        result = native.solve(problem)
        assert result.status != "stalled"
        assert problem.verify(result, 1e-9).ok
        finished += "rational" in result.message
    assert finished


class Interval:
    """The shortest interval around numbers."""

    dimension = 2

    def __init__(self, values):
        self.values, self.size = values, len(values)

    def basis(self, rows):
        ends = rows[[self.values[rows].argmin(), self.values[rows].argmax()]]
        return np.unique(ends), self.values[ends]

    def violated(self, solution, rows):
        return (self.values[rows] < solution[0]) | (self.values[rows] > solution[1])


@pytest.mark.parametrize("method", ["subex", "clarkson1", "clarkson2"])
def test_a_users_problem_of_any_depth_is_solved_and_counted(method):
    values = np.arange(20_000.0)
    result = native.solve_lp_type(Interval(values), method, seed=3)
    assert result.solution.tolist() == [0, 19_999]
    assert result.counts["violation_tests"] >= len(values) - 1
    assert result.counts == native.solve_lp_type(Interval(values), method, seed=3).counts
    assert result.counts != native.solve_lp_type(Interval(values), method, seed=4).counts


@pytest.mark.parametrize("method", ["subex", "clarkson1", "clarkson2"])
def test_a_problem_that_breaks_the_rules_does_not_loop(method):
    class Forgetful(Interval):
        def basis(self, rows):
            return rows[-1:], self.values[rows[[-1, -1]]]

    assert native.solve_lp_type(Forgetful(np.arange(200.0)), method).status != "optimal"


def test_a_malformed_violation_test_is_named():
    class Scalar(Interval):
        def violated(self, solution, rows):
            return False

    with pytest.raises(InputError, match="one mark per row"):
        native.solve_lp_type(Scalar(np.arange(9.0)))
