import itertools
import json

import numpy as np
import pytest
from scipy.optimize import linprog
from support import DATA, needs_data

from pivotlab import native
from pivotlab.problems import LinearProgram, generate, read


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


NETLIB = json.loads((DATA / "netlib" / "index.json").read_text()) if DATA.is_dir() else []


@needs_data
@pytest.mark.parametrize("case", NETLIB, ids=lambda case: case["file"])
def test_netlib_has_its_published_outcomes_and_each_is_proved(case):
    problem = read(DATA / "netlib" / case["file"], "lp")
    result = native.solve(problem)
    assert result.status == case["status"]
    assert problem.check(result).proved
    if result.status == "optimal":
        value = problem.origin.sign * result.value + problem.origin.constant
        assert value == pytest.approx(case["value"], rel=1e-9)


def test_a_wide_box_and_other_units_change_no_outcome():
    random = np.random.default_rng(0)
    for number in range(120):
        m, n = random.integers(3, 9), random.integers(2, 4)
        c, A, b = (random.integers(-5, 6, shape) * 1.0 for shape in (n, (m, n), m))
        status, value = highs(c, A, b)
        A, b = np.vstack([A, np.eye(n), -np.eye(n)]), np.append(b, np.full(2 * n, 1e15))
        if number % 2:
            rows, columns = (2.0 ** random.integers(-30, 31, size) for size in A.shape)
            c, A, b = c * columns, A * rows[:, None] * columns, b * rows
        problem = LinearProgram(c, A, b)
        result = native.solve(problem)
        assert problem.check(result).proved
        if status == "unbounded":  # Only the box stops it.
            assert result.value < -1e10
        else:
            assert result.status == status
            assert value is None or result.value == pytest.approx(value, rel=1e-9, abs=1e-12)


@pytest.mark.parametrize(("base", "n"), [(5, 23), (5, 25), (5, 30), (10, 18), (10, 30), (2, 45)])
def test_the_cubes_of_klee_and_minty_are_solved(base, n):
    i = np.arange(n)
    A = np.tril(2 * float(base) ** (i[:, None] - i), -1) + np.eye(n)
    b = float(base) ** (2 * i)
    problem = LinearProgram(-(float(base) ** i[::-1]), np.vstack([A, -np.eye(n)]), [*b, *0 * b])
    result = native.solve(problem)
    assert (result.status, result.value) == ("optimal", pytest.approx(-b[-1], rel=1e-12))
    assert problem.check(result).proved
