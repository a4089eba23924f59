"""What every problem's class declares is true of it, and `check` takes any form of answer."""

from collections import namedtuple
from dataclasses import fields

import numpy as np
import pandas as pd
import pytest
from support import KINDS, bare, small

from pivotlab import native, problems
from pivotlab.problems.catalogue import PROBLEMS


@pytest.mark.parametrize("kind", PROBLEMS.values())
def test_the_declarations_fit_the_class(kind):
    sample = kind.sample()
    assert {*kind.answer_fields, *kind.certificate_fields} <= {
        field.name for field in fields(kind.result_type)
    }
    assert sample.to_table().keys() <= {
        "points",
        *(p.argument for p in kind.columns + kind.options),
    }
    assert sample.check(native.solve(sample)).ok


@pytest.mark.parametrize("kind", KINDS)
def test_taking_all_rows_in_another_order_keeps_the_optimum(kind):
    problem = small(kind)
    m = problem.shape[0]
    turned = problem.take(np.arange(m)[::-1])
    assert turned.check(bare(turned)).value == pytest.approx(problem.check(bare(problem)).value)
    assert problem.take([0, 1, m - 1]).shape == (3, 2)
    with pytest.raises(problems.InputError, match="names row 99"):
        problem.take([99])


@pytest.mark.parametrize(
    "answer",
    [
        [3, 4],
        (3.0, 4.0),
        np.float32([3, 4]),
        np.array([[3], [4]]),
        np.array([[3, 4]]),
        pd.Series([3, 4]),
        ((3, 4), 5),
        [[3, 4], np.array([5])],
        {"center": [3, 4], "radius": None},
        namedtuple("Circle", "radius center")(5, [3, 4]),
        problems.BallResult(center=[3, 4]),
    ],
    ids=repr,
)
def test_any_form_of_a_right_answer_is_proved(answer):
    check = problems.EnclosingBall([[0, 0], [6, 8], [1, 1]]).check(answer)
    assert (check.proved, check.lower, check.upper) == (True, 5, 5)


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize(
    "answer",
    [None, 5.0, [], "fine", {"centre": [0, 0]}, [[1, 2], [3]], ["a", "b"], [1j, 0], [1e308, 1e308]],
    ids=repr,
)
def test_nonsense_fails_with_a_reason(kind, answer):
    for exact in (False, True):
        check = small(kind).check(answer, exact=exact)
        assert not check.ok
        assert check.reason


@pytest.mark.parametrize("family", ["normal", "lattice", "clusters", "far"])
@pytest.mark.parametrize("kind", [kind for kind in KINDS if kind not in ("k-ball", "colourful")])
def test_a_poor_point_leads_to_the_optimum(kind, family):
    problem = small(kind, family, points=40, dim=4)
    poor = (problem.a[0], problem.b[0]) if kind == "distance" else np.full(4, 1e-12)
    check, optimum = problem.check(poor), problem.check(bare(problem)).value
    bound = check.upper if problem.maximises else check.lower
    assert problem.error(bound, optimum) <= 1e-8
    assert problem.error(np.nan_to_num(check.better, nan=check.value), optimum) <= 1e-8
