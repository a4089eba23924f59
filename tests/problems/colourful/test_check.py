"""The check of a simplex, on instances whose answer is known by hand."""

import math

import numpy as np
import pytest

from pivotlab.problems import ColourfulLP
from pivotlab.problems.colourful.hulls import column_scales


def test_a_miss_by_the_rounding_of_a_large_coordinate_is_borderline():
    high = -103079215104.0
    points = [[0, math.nextafter(high, 0)], [0, 0], [2.0**-34, high], [-(2.0**-34), high / 2]]
    assert ColourfulLP(points, range(4), [0, high]).check([0, 1, 2, 3]).borderline
    points[0][1] = high + 1
    assert ColourfulLP(points, range(4), [0, high]).check([0, 1, 2, 3]).refuted


@pytest.mark.parametrize(
    ("target", "simplex", "infeasible"),
    [
        ([1, 2], "proved", "refuted"),
        ([1, 1], "proved", "borderline"),
        ([1, math.nextafter(1, 0)], "borderline", "proved"),
        ([1, 0.999], "refuted", "proved"),
    ],
)
def test_the_two_claims_near_a_facet(target, simplex, infeasible):
    problem = ColourfulLP([[-1, -1], [2, 2], [0, 5]], [0, 1, 2], target)
    assert getattr(problem.check([0, 1, 2]), simplex)
    assert getattr(problem.check("infeasible"), infeasible)


def test_a_target_on_a_facet_that_two_simplices_share_is_firmly_held():
    problem = ColourfulLP([[-1, -1], [2, 2], [0, 5], [5, 0]], [0, 1, 2, 2], [1, 1])
    assert problem.check("infeasible").refuted


def test_a_far_corner_without_weight_excuses_no_miss():
    problem = ColourfulLP([[-1, 1e-3], [1, 1e-3], [0, 1e15]], [0, 1, 2])
    assert problem.check(([0, 1, 2], [0.5, 0.5, 0])).refuted


def test_columns_are_scaled_only_if_they_differ_much():
    points = np.random.default_rng(0).normal(size=(20, 2))
    assert column_scales(points, np.zeros(2)) is None
    assert column_scales(np.vstack([points, [1e15, 1]]), np.zeros(2)) is None
    first, second = column_scales(points * [1, 2.0**40], np.zeros(2))
    assert 2.0**37 <= first / second <= 2.0**43


def test_a_miss_by_a_rounding_beside_a_low_face_is_borderline():
    points = [[10, 1.125, -0.125], [-2, 0.375, -0.1875], [-4, 0, -0.3125], [4, 0.375 - 2**-54, 0]]
    assert ColourfulLP(points, range(4), [0, 0.375, -0.125]).check([1, 2, 0, 3]).borderline


def test_repeated_rows_do_not_put_a_proof_out_of_reach():
    points = np.repeat([[1, 1], [-1, 1], [1, -2], [-1, -2]], 200, axis=0)
    assert ColourfulLP(points, np.arange(800) // 400).check("infeasible").proved


SQUARE = ColourfulLP([[-1, -1], [1, 1], [-1, 1], [1, -1]], [0, 0, 1, 1])


@pytest.mark.parametrize("rows", [[0, 1], [0, 9], [0], [0, 1, 2]])
def test_a_simplex_has_one_row_of_each_colour(rows):
    """Rows 0 and 1 hold the target, but have the same colour."""
    for claim in (rows, (rows, np.full(len(rows), 1 / len(rows)))):
        check = SQUARE.check(claim)
        assert (check.refuted, check.reason) == (True, "its simplex is not one row of each colour")


def test_wrong_weights_prove_no_point():
    check = ColourfulLP([[-1], [1]], [0, 1]).check(([0, 1], [0.9, 0.1]))
    assert (check.refuted, check.borderline) == (True, False)
    assert "misses the target by 0.8" in check.reason


def test_weights_are_fitted_exactly_where_floating_point_fails(monkeypatch):
    def poor(vectors):
        return np.eye(len(vectors))[0]

    monkeypatch.setattr("pivotlab.problems.colourful.problem.shortest_mixture", poor)
    monkeypatch.setattr("pivotlab.problems.colourful.hulls.shortest_mixture", poor)
    assert ColourfulLP([[-1, -1], [2, 0], [0, 5]], [0, 1, 2]).check([0, 1, 2]).proved


def test_one_hyperplane_proves_infeasibility_among_any_number_of_simplices():
    points = np.random.default_rng(0).random((200, 9)) + 1
    assert ColourfulLP(points, np.arange(200) % 10).check("infeasible").proved


def test_past_the_limit_of_rationals_nothing_is_proved(monkeypatch):
    monkeypatch.setattr("pivotlab.problems.colourful.hulls.most_columns", lambda: 2)
    corners = [[-1, -1], [2, 2], [0, 5]]
    on_a_facet = ColourfulLP(corners, [0, 1, 2], [1, 1])
    for claim in ([0, 1, 2], "infeasible"):
        check = on_a_facet.check(claim)
        assert (check.proved, check.refuted) == (False, False)
    # Floating point still decides where there is room, in whatever units.
    assert (
        ColourfulLP(np.multiply(corners, [1, 1e20]), [0, 1, 2], [1, 2e20]).check([0, 1, 2]).proved
    )
    outside = ColourfulLP(corners, [0, 1, 2], [1, 1 - 1e-13])
    assert outside.check("infeasible").proved
