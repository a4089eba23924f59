"""The checks of the ball family, on instances whose answer is known by hand."""

import pytest

from pivotlab.problems import ConeInfimum


@pytest.mark.parametrize("slack", [[], [[1004, 0]], [[1e15, 7]]])
def test_a_slack_row_sets_no_tolerance_for_a_cone(slack):
    problem = ConeInfimum([[1003, 3], [1003, -3], *slack])
    assert problem.check([1000 - 1e-6, 1e-6]).proved
    assert problem.check([1000 - 5e-4, 5e-4]).refuted


def test_a_cone_whose_optimum_is_a_row():
    problem = ConeInfimum([[1000, 0], [1005, 3]])
    assert problem.check([1000 - 1e-7, 1e-7]).proved
    assert problem.check([1000 - 1e-4, 1e-4]).borderline
    assert problem.check([1000 - 1e-2, 1e-2]).refuted
