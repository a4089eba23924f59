import os

import numpy as np
import pytest
from support import KINDS, bare, small, verdicts

from pivotlab import compare, problems
from pivotlab.problems import InputError


@pytest.mark.parametrize("kind", KINDS)
def test_any_instance_shrinks(kind):
    def wrong_beyond_four_rows(problem):
        right = bare(problem)  # Always, so that no later call is given up while it imports.
        return "infeasible" if problem.shape[0] > 4 else right

    problem = small(kind, points=12 if kind in ("k-ball", "colourful") else 300, dim=2, seed=0)
    shrunk = compare.shrink(problem, wrong_beyond_four_rows)
    assert shrunk.shape[0] == 5
    assert verdicts(shrunk, wrong_beyond_four_rows) == ["wrong"]
    points = shrunk.to_table()["points"]
    assert np.array_equal(points, points.round())
    with pytest.raises(InputError, match="does not fail here"):
        compare.shrink(small(kind), bare)


def test_a_clear_error_does_not_shrink_to_a_slight_one():
    def solver(problem):
        """Far off with 6 rows or more, and off in the fourth digit with fewer."""
        center = bare(problem)[0]
        spread = np.ptp(problem.points, axis=0).max()
        return center + spread * (0.3 if problem.shape[0] >= 6 else 1e-4)

    assert verdicts(small("points", points=5), ["native", solver]) == ["agree", "wrong"]
    assert compare.shrink(small("points"), solver).shape[0] == 6


def test_a_false_claim_does_not_shrink_onto_the_edge_of_feasibility():
    """Rounding would make the two discs touch, where the claim is nearly true."""
    discs = problems.InnerBall([[0.1, 0.2], [1.9, 0.3]], [1.2, 1.3])
    shrunk = compare.shrink(discs, lambda p: "infeasible" if p.shape[0] == 2 else bare(p))
    overlap = shrunk.radii.sum() - np.linalg.norm(shrunk.points[0] - shrunk.points[1])
    assert shrunk.shape == (2, 1)
    assert min(overlap, *shrunk.radii) >= 0.5


def raises_in_two_places(problem):
    if problem.shape[0] >= 6:
        raise ValueError("the same words")
    raise ValueError("the same words")


def exits_in_two_ways(problem):
    os._exit(3 if problem.shape[0] >= 6 else 4)


def raises_with_its_data(problem):
    if problem.shape[0] >= 6:
        raise ValueError("large" if problem.shape[0] > 8 else "small")
    return bare(problem)


@pytest.mark.parametrize("solver", [raises_in_two_places, exits_in_two_ways, raises_with_its_data])
def test_a_crash_shrinks_only_while_its_cause_stays(solver):
    line = problems.EnclosingBall([[0]] * 12)
    assert compare.shrink(line, solver, seconds=120).shape[0] == 6
