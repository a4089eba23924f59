"""Near contact, beside far rows and in any units, the distance is the exact one, and is proved."""

import numpy as np
import pytest
from exact_optima import root, shortest_gap

from pivotlab import native, problems

EPS = 2.0**-52
SEEDS = range(25)


def whole_sets(random):
    n = random.integers(1, 4)
    a = random.integers(-3, 4, size=(random.integers(1, 5), n)).astype(float)
    b = random.integers(-3, 4, size=(random.integers(1, 5), n)).astype(float)
    b[:, 0] += random.choice([0, 3, 7])
    return a, b


def nearly_touching_sets(random):
    """b is moved along the shortest gap, until that is all but closed or just overshot."""
    a, b = whole_sets(random)
    if random.random() < 0.5:
        a += random.normal(size=a.shape) / 4
    b[:, 0] += 8
    left = random.choice([-1, 1, 1]) * 10.0 ** random.integers(-17, -5)
    return a, b - shortest_gap(a, b).astype(float) * (1 - left)


def long_sets(random):
    """One or two rows lie far away, in any direction, so they may well matter."""
    a, b = whole_sets(random)
    a = np.vstack([random.normal(size=a.shape[1]) * 10.0 ** random.integers(5, 16), a])
    if random.random() < 0.5:
        b = np.vstack([b, random.normal(size=a.shape[1]) * 10.0 ** random.integers(5, 16)])
    return a, b


def wide_sets(random):
    """a stands on a floor whose corners are far out to the sides."""
    a, b = whole_sets(random)
    a = np.column_stack([a, random.integers(-3, 1, len(a))])[:, -3:]
    b = np.column_stack([b, random.integers(0, 4, len(b))])[:, -3:]
    corner = random.normal(size=a.shape[1]) * 10.0 ** random.integers(8, 20)
    floor = np.array([corner, -corner])
    floor[:, -1] = -random.integers(0, 9)
    return np.vstack([floor, a]), b


def disguised(random, points, away):
    """The rows repeated and reordered, with far ones in about the direction `away`."""
    count = random.choice([2, 2, 400])
    asides = random.normal(size=(count, len(away)))
    asides *= 0.9 / np.linalg.norm(asides, axis=1, keepdims=True)
    lengths = 10.0 ** random.choice([3, 9, 15, 15, 40], (count, 1))
    nearest = points[np.abs(points).sum(axis=1).argmin()]
    return random.permutation(np.vstack([points, points, nearest + lengths * (away + asides)]))


@pytest.mark.parametrize("seed", SEEDS)
@pytest.mark.parametrize("draw", [whole_sets, nearly_touching_sets, long_sets, wide_sets])
def test_the_distance_is_the_exact_one_in_any_disguise(draw, seed):
    random = np.random.default_rng(seed)
    a, b = draw(random)
    gap = shortest_gap(a, b)
    distance = root(gap @ gap)
    away = (gap / distance).astype(float) if distance else np.eye(len(gap))[0]
    share = 1e-11 if draw is whole_sets else 2e-7
    allowed = share * distance

    other_unit = 2.0 ** random.integers(-100, 100)
    other_a = disguised(random, a, -away) * other_unit
    other_b = disguised(random, b, away) * other_unit
    for problem, unit in (
        (problems.PolytopeDistance(a, b), 1.0),
        (problems.PolytopeDistance(other_a, other_b), other_unit),
    ):
        for method in native.methods(problem):
            result = native.solve(problem, method)
            assert result.status == "optimal", method
            if result.distance == 0:
                # In a large input a gap of mere rounding is none. The sets are ten units wide.
                assert distance <= (10 * 16 * EPS if problem.shape[0] > 60 else 0), method
            else:
                assert abs(result.distance / unit - distance) <= allowed, method
            check = problem.check(result)
            assert check.proved, (method, check.reason)


SQUARE = np.array([[0.0, 0.0], [1.0, 0.0], [1.0, 1.0], [0.0, 1.0]])


@pytest.mark.parametrize("left_side", [1.00000001, 1 + 2**-45, 1 + EPS, 1.0, 1 - EPS])
def test_two_squares_that_barely_touch_or_barely_miss(left_side):
    b = np.array([[left_side, 0.5], [2, 0.5], [2, 1.5], [left_side, 1.5]])
    problem = problems.PolytopeDistance(SQUARE, b)
    result = native.solve(problem)
    assert result.distance == max(left_side - 1, 0)
    assert result.normal.tolist() == ([1, 0] if left_side > 1 else [])
    assert problem.check(result).proved


@pytest.mark.parametrize(("m", "n"), [(100, 3), (3000, 5), (600, 60)])
def test_far_rows_change_no_digit_that_is_certified_and_need_no_rationals(m, n):
    random = np.random.default_rng(0)
    plain = problems.generate("normal", "distance", points=m, dim=n)
    expected = native.solve(plain)
    a = disguised(random, plain.a, -expected.normal)
    b = disguised(random, plain.b, expected.normal)
    problem = problems.PolytopeDistance(a, b)
    result = native.solve(problem)
    assert problem.check(result).proved
    assert result.message == ""
    assert result.distance == pytest.approx(expected.distance, rel=1e-12)


@pytest.mark.parametrize(("family", "n"), [("normal", 3), ("flat", 3), ("thin", 40), ("cube", 100)])
@pytest.mark.parametrize("seed", range(4))
def test_large_sets_that_overlap_need_no_rationals(family, n, seed):
    cloud = problems.generate(family, "ball", points=1500, dim=n, seed=seed).points * 2.0**60
    problem = problems.PolytopeDistance(cloud[::2], cloud[1::2])
    result = native.solve(problem)
    assert (result.status, result.distance, result.message) == ("optimal", 0, "")
    assert problem.verify(result, 1e-6).ok
    assert n > 3 or problem.check(result).proved


@pytest.mark.parametrize("gap", [0.25, -1])
def test_each_method_solves_an_ordinary_instance_by_itself(gap):
    problem = problems.generate("normal", "distance", points=60, dim=3, gap=gap)
    for method in native.methods(problem):
        result = native.solve(problem, method)
        assert (result.status, result.message) == ("optimal", ""), method


def test_too_many_columns_for_rationals_leave_a_tiny_gap_open(monkeypatch):
    monkeypatch.setattr("pivotlab.problems.rational.linear.most_columns", lambda: 1)
    result = native.polytope_distance(SQUARE, SQUARE + np.array([1 + 2**-45, 0.5]))
    assert result.status == "stalled"
    assert "up to 1 columns" in result.message


def test_a_far_first_row_does_not_close_the_gap():
    b = [[1069931063788755.4, -295190143470060.4], [16, 8]]
    assert native.polytope_distance([[-8, -8], [0, 8], [0, -8]], b).distance == 16
