"""The normalised LP is the same in any units, and misleads no back end."""

import numpy as np
import pytest
from scipy.optimize import linprog

from pivotlab import formulations
from pivotlab.problems import LinearProgram
from pivotlab.problems.lp.fitting import scaled
from pivotlab.problems.lp.units import unit_free_scaling

NO_BOUND = 1e15
STATUSES = {0: "optimal", 2: "infeasible", 3: "unbounded"}


def sparse_integer_lp(random, lower):
    """c, A and b. With a `lower` bound on each variable, each also has a huge upper one."""
    n = random.integers(1, 5)
    m = random.integers(1, 9)
    A = random.integers(-9, 10, (m, n)) * (random.random((m, n)) < 0.5)
    b = random.integers(-3, 20, m) * (random.random(m) < 0.8)
    if lower is not None:
        A = np.vstack([A, np.eye(n), -np.eye(n)])
        b = np.concatenate([b, np.full(n, NO_BOUND), np.full(n, -lower)])
    return random.integers(-9, 10, n), A, b


def in_other_units(random, c, A, b):
    rows = np.exp2(random.integers(-20, 21, len(b)))
    columns = np.exp2(random.integers(-20, 21, len(c)))
    return LinearProgram(c * columns, A * rows[:, None] * columns, b * rows)


def normalised(problem):
    return scaled(problem.program, unit_free_scaling(problem.program))


@pytest.mark.parametrize("lower", [None, 0.0, -NO_BOUND])
def test_the_model_is_the_same_in_any_units(lower):
    random = np.random.default_rng(0)
    for _ in range(60):
        c, A, b = sparse_integer_lp(random, lower)
        plain = normalised(LinearProgram(c, A, b))
        disguised = normalised(in_other_units(random, c, A, b))
        for ours, theirs in zip(plain, disguised, strict=True):
            assert np.array_equal(ours, theirs)


@pytest.mark.parametrize("lower", [None, 0.0])
def test_highs_solves_it_as_it_does_the_small_integers(lower):
    random = np.random.default_rng(1)
    for _ in range(25):
        c, A, b = sparse_integer_lp(random, lower)
        # Presolve may call an unbounded program infeasible, and one in a box is never unbounded.
        options = {"presolve": lower is not None}
        reference = linprog(c, A, b, bounds=(None, None), options=options)
        result = formulations.solve(in_other_units(random, c, A, b), "lp", "highs")
        assert result.status == STATUSES[reference.status]
        if result.status == "optimal":
            assert result.value == pytest.approx(reference.fun, rel=1e-9, abs=1e-9)


def test_a_variable_with_only_a_huge_bound_hides_no_other_cost():
    A = [[7, 9, 0], [-1, 0, 0], [0, -1, 0], [0, 0, 1], [0, 0, -1]]
    problem = LinearProgram([-5, -1, 1], A, [17, 0, 0, NO_BOUND, 0])
    assert formulations.solve(problem, "lp", "highs").value == pytest.approx(-85 / 7)


def test_a_chain_that_grows_tenfold_suits_an_interior_point_method():
    A = 10 * np.eye(16, k=-1) - np.eye(16)
    problem = LinearProgram(np.eye(16)[-1], A, -np.eye(16)[0])
    assert formulations.solve(problem, "lp", "clarabel").value == pytest.approx(1e15)


def test_noise_in_the_matrix_sets_no_unit():
    A = np.array([[1, 0], [0, 1], [1, 1], [-1, 0]], float)
    noisy = A.copy()
    noisy[0, 1] = noisy[3, 1] = 1e-100
    clean, found = (normalised(LinearProgram([1, 1], M, [1, 1, 1, 1]))[1] for M in (A, noisy))
    assert found == pytest.approx(clean)


def test_huge_values_are_brought_down():
    A = [[1, 1], [1, -1], [1, 0], [0, -1]]
    _, _, b = normalised(LinearProgram([1, 1], A, [1, 1, 1, -1e9]))
    assert 1e5 < -b[-1] < 1e7


def test_a_program_that_no_doubles_balance_still_has_a_model():
    problem = LinearProgram([1e100, 1], [[1e-100, 0], [0, 1]], [1e100, 1])
    assert all(np.isfinite(part).all() for part in normalised(problem))
