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
