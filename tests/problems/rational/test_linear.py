"""Exact solves are put back into their equations, and enclosures are held against them."""

from fractions import Fraction

import numpy as np
import pytest
from scipy.linalg import hilbert

from pivotlab import native, problems
from pivotlab.problems.rational import linear
from pivotlab.problems.rational.enclosure import invert, is_within


def fractions(array):
    return np.vectorize(Fraction, otypes=[object])(np.asarray(array, float))


def solved(matrix, right, transposed=False):
    system = linear.SquareSystem([linear.sparse_row(row) for row in matrix])
    solve = system.solve_transposed if transposed else system.solve
    return np.array([linear.to_fraction(x) for x in solve(linear.to_rationals(right))])


@pytest.mark.parametrize("density", [0.15, 0.4, 1])
def test_a_solution_satisfies_its_equations(arithmetic, density):
    random = np.random.default_rng(0)
    for n in range(1, 9):
        matrix = random.normal(size=(n, n)) * (random.random((n, n)) < density) + np.eye(n)
        matrix, right = random.permutation(matrix), random.normal(size=n)
        assert (fractions(matrix) @ solved(matrix, right) == fractions(right)).all()
        assert (solved(matrix, right, True) @ fractions(matrix) == fractions(right)).all()


@pytest.mark.parametrize("matrix", [[[1, 2], [2, 4]], [[1, 0], [3, 0]], [[0, 0], [1, 1]]])
def test_a_singular_system_is_refused(arithmetic, matrix):
    with pytest.raises(linear.SingularError):
        solved(np.array(matrix, float), np.ones(2))


def test_each_problem_is_decided_with_either_arithmetic(arithmetic):
    edge = problems.LinearProgram([1], [[1], [-1]], [1, -np.nextafter(1, 2)])
    assert native.solve(edge).status == "infeasible"
    chain = problems.LinearProgram([-1, 0], [[3, -1], [0, 1], [0, 1]], [0, 1, 1])
    check = chain.check(native.solve(chain), exact=True)
    assert check.lower < Fraction(-1, 3) < check.upper == np.nextafter(check.lower, 0)
    flat = problems.ColourfulLP([[-1, -1], [3, 3], [2, 2]], [0, 1, 2])
    assert flat.check([0, 1, 2]).proved


def test_the_limit_names_itself_and_its_remedy(arithmetic):
    most = {"flint": 400, "fractions": 60}[arithmetic]
    linear.require_small(most)
    with pytest.raises(problems.TooLargeError, match=f"up to {most} columns") as refusal:
        linear.require_small(most + 1)
    assert ("python-flint" in str(refusal.value)) == (arithmetic == "fractions")


def test_350_columns_are_checked_exactly():
    pytest.importorskip("flint")
    n = 350
    random = np.random.default_rng(0)
    A = random.integers(-3, 4, (n, n))
    x = random.integers(-3, 4, n)
    c = -random.integers(1, 4, n) @ A
    check = problems.LinearProgram(c, A, A @ x).check(x, exact=True)
    assert (check.proved, check.lower, check.upper) == (True, c @ x, c @ x)
    # The target is on a facet of this simplex, so floating point cannot decide it.
    corners = np.vstack([A[:-1], -A[:-1].sum(axis=0), A[-1]])
    assert problems.ColourfulLP(corners, np.arange(n + 1)).check(np.arange(n + 1)).proved


@pytest.mark.parametrize("n", [1, 2, 5, 9, 11, 14])
def test_an_enclosure_holds_the_solution_or_is_withheld(n):
    random = np.random.default_rng(n)
    given = 0
    for _ in range(12):
        rows, columns = 2.0 ** random.integers(-20, 20, (2, n))
        matrix = hilbert(n) * rows[:, None] * columns
        right = matrix @ (random.normal(size=n) / columns)
        inverse = invert(matrix)
        for transposed, found in enumerate([inverse.solve(right), inverse.solve_transposed(right)]):
            if found is not None:
                given += 1
                miss = solved(matrix, right, transposed) - fractions(found.center)
                assert (abs(miss) <= fractions(found.radius)).all()
    assert given > 0 if n <= 9 else n < 14 or given == 0


@pytest.mark.parametrize("matrix", [[[0, 0], [1, 1]], [[1, 2], [2, 4]]])
def test_a_singular_matrix_has_no_inverse(matrix):
    assert invert(np.array(matrix, float)) is None


@pytest.mark.parametrize("n", [1, 3, 5, 7, 12])
def test_a_distance_is_confirmed_only_if_the_solution_lies_within_it(n):
    matrix, right = hilbert(n), np.ones(n)
    exact = solved(matrix, right)
    weakest = np.linalg.svd(matrix)[2][-1]
    for size in (0, 1e-9, 1e-3):
        x = exact.astype(float) + size * weakest
        miss = float(((fractions(x) - exact) ** 2).sum()) ** 0.5
        assert not is_within(matrix, right, x, 0.999 * miss)
        assert is_within(matrix, right, x, 1e-3 + 10 * miss) == (n <= 5)
