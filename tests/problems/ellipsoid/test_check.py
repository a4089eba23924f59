import math
from dataclasses import replace
from fractions import Fraction

import numpy as np
import pytest
from support import verdicts

from pivotlab import native, problems
from pivotlab.problems import EnclosingEllipsoid, InputError
from pivotlab.problems.files.answers import parse_answer
from pivotlab.problems.rational import integers

RECTANGLE = EnclosingEllipsoid([[-2, -1], [-2, 1], [2, -1], [2, 1], [0, 0.5]])
CENTER = np.zeros(2)
MATRIX = np.diag([1 / 8, 1 / 2])
#: The rectangle in the plane z = x + 5. It is √2 times as long there.
TILTED = EnclosingEllipsoid(np.column_stack([RECTANGLE.points, RECTANGLE.points[:, 0] + 5]))
CYLINDER = np.diag([1 / 8, 1 / 2, 0])


def fourth_power_for_triangle(points):
    """The Steiner ellipse has 4π/√27 times the triangle's area."""
    (ax, ay), (bx, by), (cx, cy) = ([*map(Fraction, row)] for row in points.tolist())
    return 4 * ((bx - ax) * (cy - ay) - (by - ay) * (cx - ax)) ** 2 / 27


@pytest.mark.parametrize(
    ("answer", "words"),
    [
        ((CENTER, [[1 / 8, 0.1], [-0.1, 1 / 2]]), "not symmetric: entry (0, 1) is 0.1"),
        ((CENTER, np.diag([1 / 8, -1 / 2])), "not positive definite"),
        ((CENTER, np.diag([1 / 4, 0])), "not positive definite"),
        ((CENTER, np.ones((2, 2)) / 9), "not positive definite: it is singular"),
        ((CENTER, np.diag([8, 2])), "seems to give the inverse"),
        ((CENTER, np.sqrt(MATRIX)), "seems to give a square root"),
        ((MATRIX, CENTER), "the matrix before the center; return (center, matrix)"),
        ((CENTER, MATRIX * 1.21), "leaves 4 of 5 rows outside: it must grow by 10% to reach row 0"),
        ((CENTER, MATRIX / 4), "the mean radius is 4, and 2 is possible"),
        ((CENTER, MATRIX, 4.0), "the square of the mean_radius"),
        ((CENTER, np.eye(3)), "needs (2, 2)"),
        ((CENTER, np.full((2, 2), np.inf)), "not finite"),
        ((CENTER, np.eye(2) * 1e308), "rows outside"),
        ((CENTER, np.eye(2) * 5e-324), "larger than needed"),
        (CENTER, "it has no matrix"),
    ],
)
def test_a_false_answer_gets_its_reason(answer, words):
    check = RECTANGLE.check(answer)
    assert not check.ok
    assert words in check.reason
    assert check.lower <= 2 <= check.upper


@pytest.mark.parametrize("exact", [False, True])
def test_a_bare_answer_is_proved(exact):
    check = RECTANGLE.check((CENTER, MATRIX), exact=exact)
    assert check.proved
    assert 2 - 1e-12 < check.lower <= 2 <= check.upper < 2 + 1e-12


def test_exact_bounds_are_the_nearest_doubles():
    answer = {"center": [3], "factor": [[0.25]], "weights": [0.5, 0, 0.5]}
    check = EnclosingEllipsoid([[-1], [2], [7]]).check(answer, exact=True)
    assert (check.lower, check.upper) == (4, 4)


def test_a_row_of_numbers_gives_the_matrix_row_by_row():
    assert RECTANGLE.check(parse_answer("0 0  0.125 0 0 0.5", RECTANGLE)).proved
    with pytest.raises(InputError, match=r"6 \(center, matrix\) or 7"):
        parse_answer("0 0 1 1", RECTANGLE)


def test_a_factor_does_not_vouch_for_another_matrix():
    result = native.solve(RECTANGLE)
    assert "rows outside" in RECTANGLE.check(replace(result, matrix=result.matrix * 1.01)).reason
    assert RECTANGLE.check(replace(result, factor=result.factor * 2)).proved


@pytest.mark.parametrize("exact", [False, True])
@pytest.mark.parametrize("bits", [10, 20, 30, 40, 45])
def test_the_bounds_hold_on_a_thin_triangle(bits, exact):
    points = np.array([[0.1, 0.1], [0.7, 0.7], [0.3, 0.3 + 2.0**-bits]])
    problem = EnclosingEllipsoid(points)
    result = native.solve(problem)
    truth = fourth_power_for_triangle(points)
    for answer in (result, (result.center, result.matrix)):
        check = problem.check(answer, exact=exact)
        assert Fraction(check.lower) ** 4 <= truth <= Fraction(check.upper) ** 4
        assert not check.refuted
    assert result.rank == 2
    assert problem.check(result).proved or bits > 35
    assert result.mean_radius == pytest.approx(float(truth) ** 0.25, rel=2.0 ** (bits - 49))


@pytest.mark.parametrize("unit", [2.0**-60, 1, 2.0**60])
def test_what_doubles_do_not_resolve_neither_agrees_nor_is_wrong(unit):
    points = np.array([[0.1, 0.1], [0.7, 0.7], [0.3, 0.3 + 2.0**-46]]) * [unit, 1]
    assert verdicts(EnclosingEllipsoid(points), ["native", "native:auto"]) == ["inaccurate"] * 2


@pytest.mark.parametrize("matrix", [CYLINDER, np.diag([0, 1 / 2, 1 / 8])])
def test_on_flat_rows_only_the_section_counts(matrix):
    across = 1e9 * np.outer([1, 0, -1], [1, 0, -1])
    for given in (matrix, matrix + across):
        check = TILTED.check(([0, 0, 5], given), exact=True)
        assert check.proved
        assert Fraction(check.lower) ** 4 <= 32 <= Fraction(check.upper) ** 4


@pytest.mark.parametrize(
    ("answer", "words"),
    [
        (([0, 0, 5.1], CYLINDER), "lies 0.1 off the subspace"),
        (([0, 0, 5], np.diag([1 / 8, 0, 0])), "not positive definite on the 2 dimensions"),
        (([0, 0, 5], np.diag([1 / 4, 1 / 2, -1 / 8])), "nor semidefinite"),
        (([0, 0, 5], np.linalg.pinv(native.solve(TILTED).matrix)), "the inverse"),
    ],
)
def test_a_false_answer_on_flat_rows_gets_its_reason(answer, words):
    assert words in TILTED.check(answer).reason


@pytest.mark.parametrize("powers", [(0, 0, 0), (70, 0, 70), (-90, 30, 5), (0, -200, 100)])
def test_rows_that_are_flat_to_rounding_have_the_same_verdicts_in_any_units(powers):
    rotation = np.linalg.qr(np.random.default_rng(0).normal(size=(3, 3))).Q[:2]
    units = 2.0 ** np.array(powers)
    problem = EnclosingEllipsoid((RECTANGLE.points @ rotation + 0.3) * units)
    matrix = rotation.T @ MATRIX @ rotation / np.outer(units, units)
    solvers = {
        "native": "native",
        "right": lambda _: (0.3 * units, matrix),
        "large": lambda _: (0.3 * units, matrix * 0.999),
        "small": lambda _: (0.3 * units, matrix * 1.001),
    }
    assert verdicts(problem, solvers) == ["agree", "agree", "wrong", "wrong"]
    assert verdicts(problem, solvers, exact=True)[:2] == ["unconfirmed", "unconfirmed"]


def test_an_answer_that_resolves_the_last_bits_is_not_wrong():
    step = math.ulp(1.0)
    problem = EnclosingEllipsoid([[-1, 1], [1, 1], [-1, 1 + 2 * step], [1, 1 + 2 * step]])
    true_one = [0, 1 + step], np.diag([1 / 2, 1 / 2 / step**2])
    assert problem.subspace.rank == 1
    assert verdicts(problem, {"native": "native", "true": lambda _: true_one})[1] == "inaccurate"


def test_rows_that_differ_at_all_are_not_one_point():
    check = EnclosingEllipsoid([[2.0**54], [2.0**54 + 8]]).check(([2.0**54 + 4], [[1 / 16]]))
    assert check.lower <= 4 <= check.upper
    assert check.proved


@pytest.mark.parametrize(
    ("points", "words"),
    [
        (np.zeros((3, 201)), "up to 200 columns"),
        ([[0, 0], [1, 1e-130], [2, 0]], "column 1 of points varies by less than"),
    ],
)
def test_what_doubles_or_memory_cannot_hold_is_refused(points, words):
    for call in (EnclosingEllipsoid, native.enclosing_ellipsoid):
        with pytest.raises(InputError, match=words):
            call(points)


@pytest.mark.parametrize("family", ["simplex", "parallelotope", "cross-polytope"])
def test_all_rows_of_the_own_families_lie_on_the_boundary(family):
    points = problems.generate(family, dim=5, seed=3).points
    edges = points - points.mean(axis=0)
    levels = ((edges @ np.linalg.inv(edges.T @ edges / len(edges))) * edges).sum(axis=1)
    assert levels == pytest.approx(5)


def test_exact_algebra_is_the_same_without_flint(monkeypatch):
    matrix = np.array([[0, 2, 1], [3, 0, 4], [5, 6, 0]], dtype=object)
    right = np.array([[1], [2], [3]], dtype=object)
    monkeypatch.setattr(integers, "_FEW", 0)
    for _ in range(2):
        solution, denominator = integers.solve(matrix, right)
        assert (matrix @ solution == right * denominator).all()
        assert integers.determinant(matrix) == 58
        assert integers.determinant(matrix[[0, 1, 1]]) == 0
        monkeypatch.setattr(integers, "flint", lambda: None)


@pytest.mark.parametrize(
    ("fields", "words"),
    [
        ({"volume": 4 * math.pi, "rank": 2, "semi_axes": [8**0.5, 2**0.5]}, ""),
        ({"volume": 4.0}, "its volume is 12.56637061, not 4"),
        ({"volume": -1.0}, "not -1"),
        ({"volume": math.inf}, "not inf"),
        ({"rank": 1}, "states the rank 1"),
        ({"semi_axes": [8.0, 2.0]}, "not those of its matrix"),
        ({"semi_axes": [2.0]}, "has 1 semi_axes"),
        ({"semi_axes": [-2.0, -2.0]}, "not 2 positive lengths"),
    ],
)
def test_a_false_description_of_the_right_ellipsoid_is_wrong(fields, words):
    answer = {"center": CENTER, "matrix": MATRIX} | fields
    assert words in RECTANGLE.check(answer).reason
    solvers = {"native": "native", "own": lambda _: answer}
    assert verdicts(RECTANGLE, solvers) == ["agree", "wrong" if words else "agree"]


def test_a_rank_that_the_doubles_have_is_not_wrong():
    problem = EnclosingEllipsoid(np.column_stack([RECTANGLE.points, 1 + 2.0**-52 * np.eye(5)[4]]))
    check = problem.check({"center": [0, 0, 1], "matrix": CYLINDER, "rank": 3})
    assert check.borderline
    assert TILTED.check({"center": [0, 0, 5], "matrix": CYLINDER, "rank": 3}).refuted


@pytest.mark.parametrize("fields", [{"mean_radius": 2.0}, {"volume": 4 * math.pi}])
def test_the_size_in_a_subspace_that_rounding_has_tilted(fields):
    """The answer is exact once the last column, which varies by one ulp, is constant."""

    def with_column(size):
        column = size + math.ulp(size) * np.array([0, 1, 0, 1, 0])
        problem = EnclosingEllipsoid(np.column_stack([RECTANGLE.points, column]))
        return problem, {"center": [0, 0, size], "matrix": CYLINDER}

    problem, answer = with_column(1e17)
    assert "last digits" in native.solve(problem).message
    assert problem.check(answer).proved
    assert problem.check(answer | fields).borderline
    problem, answer = with_column(1e3)
    assert "last digits" not in native.solve(problem).message
    assert problem.check(answer | fields).proved
    assert problem.check(answer | {name: 1.01 * size for name, size in fields.items()}).refuted


@pytest.mark.parametrize("points", [[[0, 0]], [[1, 0], [-1, 0], [0, 1], [0, -1]]])
def test_a_right_matrix_is_not_taken_for_its_inverse(points):
    check = EnclosingEllipsoid(points).check((CENTER, np.eye(2), 7.0))
    assert check.refuted
    assert "seems" not in check.reason
