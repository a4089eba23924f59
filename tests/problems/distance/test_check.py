"""The check of a distance, on instances whose answer is known by hand."""

import pytest

from pivotlab.problems import PolytopeDistance

FAR = [58174492614145.81, 23304632160656.64, 3882240378650.2554]


@pytest.mark.parametrize(
    ("a", "b", "ends"),
    [
        ([FAR, [-2, -2, -2]], [[-3, -1.5, -2], [-2.5, -2, -2]], ([-2, -2, -2], [-2.5, -2, -2])),
        ([FAR, [0, -1, 0], [0, 2, 0]], [[-1, 0, 0]], ([0, 0, 0], [-1, 0, 0])),
        ([[0, 0], [1e15, 0], [3e14, 1e15]], [[7, -1]], ([7, 0], [7, -1])),
        ([[-29998], [-4], [4], [-3e14], [2]], [[3 - 2**-38]], ([3 - 2**-38], [3 - 2**-38])),
    ],
)
def test_a_far_row_puts_no_right_point_outside_its_hull(a, b, ends):
    assert PolytopeDistance(a, b).check(ends).proved


def test_a_far_row_excuses_no_point_outside_its_hull():
    problem = PolytopeDistance([FAR, [0, -1, 0], [0, 2, 0]], [[-1, 0, 0]])
    assert problem.check(([-1e-3, 0, 0], [-1, 0, 0])).refuted
    assert problem.check(([0, 0.1, 0], [-1, 0, 0])).refuted


def test_where_hulls_meet_a_point_may_be_outside_by_the_tolerance():
    problem = PolytopeDistance([[0, 0], [2, 2]], [[0, 2], [2, 0]])
    assert problem.check(([1, 1 + 1e-9], [1, 1])).proved
    assert problem.check(([1, 1 + 1e-4], [1, 1])).refuted


PAIR = PolytopeDistance([[0, -1], [0, 1]], [[3, 0]])
ENDS = {"closest_a": [0, 0], "closest_b": [3, 0]}


@pytest.mark.parametrize(
    "mixture",
    [{"support_a": [0, 1]}, {"weights_a": [0.5, 0.5]}, {"support_a": [0], "weights_a": [2]}],
)
def test_half_a_mixture_is_named(mixture):
    assert PAIR.check(ENDS | mixture).reason == "weights_a are no convex combination"


def test_a_stated_distance_is_not_replaced_by_the_true_one():
    assert PAIR.check(ENDS | {"distance": 4}).refuted
    assert "no closest_a" in PAIR.check({"closest_b": [3, 0]}).reason


def test_hulls_that_meet_need_no_hyperplane_between_them():
    problem = PolytopeDistance([[0], [2]], [[1], [3]])
    assert problem.check({"closest_a": [1], "closest_b": [1], "normal": [1], "offset": 9}).proved


def test_when_time_is_up_the_answers_own_bounds_stand(monkeypatch):
    monkeypatch.setattr("pivotlab.problems.distance.problem.closest_mixtures", lambda *_: None)
    check = PAIR.check(ENDS | {"normal": [1, 0.1], "offset": 1.5}, exact=True)
    assert check.lower <= 3 <= check.upper


def test_a_bare_answer_is_not_blamed_for_the_hyperplane_fitted_to_it():
    a = [[1e-7, 3e6], [-1e-7, -3e6], [0, 0]]
    assert PolytopeDistance(a, [[-3e-7, 1e6], [-2e-7, 0], [-1e-7, 0]]).check((a[2], [-1e-7, 0])).ok
