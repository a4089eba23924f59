"""Near tangency, beside huge rows and in any units, the answer is the exact one, and is proved."""

import numpy as np
import pytest
from exact_optima import exact, least_level, root, share_a_point

from pivotlab import native, problems
from pivotlab.native.ball.finishing import finished_exactly
from pivotlab.native.control import Control

EPS = 2.0**-52
NAMES = ["ball", "touching-ball", "inner-ball", "cone"]
SEEDS = range(12)


def build(name, points, reach):
    if name == "ball":
        return problems.EnclosingBall(points, reach)
    if name == "touching-ball":
        return problems.TouchingBall(points, np.abs(reach), reach > 0)
    if name == "inner-ball":
        return problems.InnerBall(points, -reach)
    return problems.ConeInfimum(np.column_stack([-reach, points]))


def value_at(name, level):
    values = {"ball": level, "touching-ball": max(level, 0), "inner-ball": max(-level, 0)}
    return float(values.get(name, -level))


def directions(random, count, n):
    vectors = random.normal(size=(count, n))
    return vectors / np.linalg.norm(vectors, axis=1, keepdims=True)


def whole_rows(random, name):
    n = random.integers(1, 4)
    points = random.integers(-4, 5, size=(random.integers(2, 6), n)).astype(float)
    low, high = {"ball": (0, 4), "inner-ball": (-9, -2)}.get(name, (-4, 2))
    return points, random.integers(low, high, size=len(points)).astype(float)


def nearly_tangent_rows(random, name):
    """Balls whose boundaries all but pass through one point. For `ball`, they all but touch one."""
    n = random.integers(1, 4)
    count = random.integers(2, 6)
    lengths = random.uniform(1, 3, count)
    points = directions(random, count, n) * lengths[:, None]
    if random.random() < 0.5:
        points[1] = -points[0]
        lengths[1] = lengths[0]
    nudges = random.normal(size=count) * 10.0 ** random.integers(-17, -8)
    level = 3.5 if name == "ball" else 0.0
    return points + random.choice([0, 0, 1, 1000]), level - lengths + nudges


def huge_rows(random, name):
    """Small balls beside huge ones, whose boundaries pass nearby."""
    points, reach = whole_rows(random, name)
    for row in range(random.integers(1, 3)):
        length = 10.0 ** random.integers(5, 16)
        points[row] = length * directions(random, 1, points.shape[1])
        reach[row] = random.uniform(-5, 2) - length
    if name == "ball":
        reach -= reach.min()
    return points, reach


def disguised(random, name, points, reach, level, center):
    """The rows repeated and reordered, with others that are slack at the optimum."""
    n = points.shape[1]
    count = random.choice([3, 3, 700])
    if name == "ball":
        slack_points = np.tile(points[0], (count, 1))
        slack_reach = reach[0] * random.random(count)
    else:
        lengths = 10.0 ** random.choice([3, 9, 15, 15, 40], count)
        slack_points = center.astype(float) + lengths[:, None] * directions(random, count, n)
        shares = random.choice([1e-12, 1e-6, 1], count)
        slack_reach = min(float(level), 0) - lengths * (1 + shares) - 1
    rows = random.permutation(2 * len(points) + count)
    return (
        np.vstack([points, points, slack_points])[rows],
        np.concatenate([reach, reach, slack_reach])[rows],
    )


def rounding_of(points, reach, level, center):
    """What doubles cannot resolve of the rows that set the level, or all but do."""
    lengths = np.array([float(root(gap @ gap)) for gap in exact(points) - center])
    sets_level = lengths * (1 + 64 * EPS) + reach >= float(level) - 4 * EPS * abs(level)
    return 8 * EPS * (lengths[sets_level].max() + float(abs(center).max() + abs(level)))


def options_for(name):
    options = [{"method": "auto"}, {"method": "dual"}]
    if name != "inner-ball":
        options.append({"method": "dual", "factorisation": "qr"})
    if name == "ball":
        options.append({"method": "clarkson1"})
    return options


@pytest.mark.parametrize("seed", SEEDS)
@pytest.mark.parametrize("draw", [whole_rows, nearly_tangent_rows, huge_rows])
@pytest.mark.parametrize("name", NAMES)
def test_the_answer_is_the_exact_one_in_any_disguise(name, draw, seed):
    random = np.random.default_rng(seed)
    points, reach = draw(random, name)
    level, center = least_level(points, reach)
    is_feasible = name != "inner-ball" or share_a_point(points, -reach)
    expected = value_at(name, level)
    share = 1e-12 if draw is whole_rows else 2e-7
    allowed = share * abs(float(level)) + rounding_of(points, reach, level, center)

    other_points, other_reach = disguised(random, name, points, reach, level, center)
    other_unit = 2.0 ** random.integers(-100, 100)
    for problem, unit in (
        (build(name, points, reach), 1.0),
        (build(name, other_points * other_unit, other_reach * other_unit), other_unit),
    ):
        for options in options_for(name):
            result = native.solve(problem, **options)
            assert result.status == ("optimal" if is_feasible else "infeasible"), options
            if is_feasible:
                value = result.x[0] if name == "cone" else result.radius
                assert abs(value / unit - expected) <= allowed, options
            check = problem.check(result)
            assert check.proved, (options, check.reason)


@pytest.mark.parametrize("method", ["auto", "dual"])
@pytest.mark.parametrize(
    ("second_radius", "radius"),
    [(0.99999999999995, None), (1 - EPS / 2, None), (1.0, 0.0), (1 + 2**-44, 2**-45)],
)
def test_two_balls_that_barely_touch_or_barely_miss(method, second_radius, radius):
    problem = problems.InnerBall([[0], [2]], [1, second_radius])
    ball = native.solve(problem, method)
    assert ball.status == ("infeasible" if radius is None else "optimal")
    if radius is not None:
        assert (ball.radius, ball.center[0]) == (radius, 1 - radius)
    assert problem.check(ball).proved


def test_a_huge_ball_that_misses_by_less_than_its_rounding_is_noticed():
    # The second centre lies 1e-14 farther from the origin than its radius, which no double shows.
    problem = problems.InnerBall([[0, 0], [2.0**40, 0.15]], [1e-15, 2.0**40])
    assert not share_a_point(problem.points, problem.radii)
    assert native.solve(problem).status == "infeasible"


@pytest.mark.parametrize("name", NAMES[1:])
@pytest.mark.parametrize(("m", "n"), [(100, 3), (3000, 5), (600, 60)])
def test_far_rows_change_no_digit_that_is_certified_and_need_no_rationals(name, m, n):
    plain = problems.generate("normal", name, points=m, dim=n)
    far_points = 1e15 * directions(np.random.default_rng(0), *plain.centers.shape)
    points = np.vstack([far_points, plain.centers])
    problem = build(name, points, np.concatenate([np.full(m, -2e15), plain.reach]))
    result = native.solve(problem)
    check = problem.check(result)
    assert check.proved
    assert result.message == ""
    assert check.value == pytest.approx(plain.check(native.solve(plain)).value, rel=1e-12)


@pytest.mark.parametrize("name", NAMES)
@pytest.mark.parametrize("family", ["normal", "sphere", "thin"])
def test_each_method_solves_an_ordinary_instance_by_itself(name, family):
    problem = problems.generate(family, name, points=200, dim=6)
    for method in native.methods(problem):
        result = native.solve(problem, method)
        assert (result.status, result.message) == ("optimal", ""), method


def test_huge_balls_with_a_thin_intersection_need_no_rationals():
    problem = problems.generate("thin", "inner-ball", points=2000, dim=15, huge=1e6)
    ball = native.solve(problem)
    assert ball.message == ""
    assert problem.check(ball).proved


def test_each_group_of_huge_balls_is_as_exact_as_a_single_call():
    random = np.random.default_rng(0)
    groups = [huge_rows(random, "ball") for _ in range(40)]
    groups = [group for group in groups if group[0].shape[1] == 2]
    labels = np.repeat(np.arange(len(groups)), [len(reach) for _, reach in groups])
    points, radii = map(np.concatenate, zip(*groups, strict=True))
    balls = native.enclosing_ball_per_group(points, labels, radii)
    expected = [float(least_level(*group)[0]) for group in groups]
    assert balls.radius == pytest.approx(expected, rel=1e-12)
    assert not balls.messages


def test_rationals_keep_to_the_time_limit():
    problem = problems.generate("normal", "cone", points=30, dim=3)
    start = problems.ConeResult(status="stalled", support=np.array([0]), weights=np.ones(1))
    assert finished_exactly(problem, Control(1e-9), start).status == "time_limit"
    assert problem.check(finished_exactly(problem, Control(), start)).proved


def test_a_support_too_large_for_rationals_leaves_feasibility_open(monkeypatch):
    monkeypatch.setattr("pivotlab.problems.rational.linear.most_columns", lambda: 1)
    assert native.inner_ball([[0], [2]], [1, 0.99999999999995]).status == "stalled"


@pytest.mark.parametrize(
    ("points", "radii"),
    [
        ([[-1704, 238], [-1704, 250]], [5.999999999999999] * 2),
        ([[192], [384], [-128], [256], [384]], [64, 256, 319.99999999998545, 64, 192]),
    ],
)
def test_balls_that_miss_by_a_few_roundings_of_their_place_share_no_point(points, radii):
    assert not share_a_point(points, radii)
    assert native.inner_ball(points, radii).status == "infeasible"


def test_a_tiny_ball_between_two_large_ones_has_all_its_digits():
    points = [[-384, 192, -128], [768, -384, 256]]  # They are 448 + 896 apart.
    ball = native.touching_ball(points, [448 - 2**-35, 896 - 2**-36])
    assert ball.radius == pytest.approx(0.75 * 2**-35, rel=1e-9, abs=0)
    assert ball.message == "finished in rational arithmetic"
