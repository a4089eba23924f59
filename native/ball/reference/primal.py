"""The primal method of Fischer, Gärtner and Kutz (2003); Cavaleiro 2020, §2.3.

Invariant: the ball holds all points, and has the affinely independent support on its boundary.
The centre walks towards the support's affine hull until another point stops it. On the hull, a
point of negative weight is dropped; with none the ball is optimal. A walk costs O(mn). The radius
never grows, and while it stands still Bland's rule picks the lowest rows, so nothing cycles.
"""

import numpy as np

from ....problems.ball.problem import EnclosingBall
from ....problems.contract.results import Result
from ....problems.contract.tolerances import VIOLATED
from ....problems.inputs import Floats
from ...control import Control
from .hull import Hull
from .run import Run


def primal(problem: EnclosingBall, control: Control, *, trace: bool = False) -> Result:
    """Shrink a ball that holds all points."""
    run = Run(problem, control, trace)
    center = run.points[0].copy()
    hull = Hull(run.points, int(run.squares(center).argmax()))
    degenerate_steps = 0  # Walks in a row that have not moved the centre.
    limit = None
    while not limit:
        weights, height = hull.project(center)
        # Bland's rule is slow, so it waits for twice as many such steps as a support has points.
        use_bland = degenerate_steps > 2 * (len(center) + 1)
        distance_to_hull = np.linalg.norm(height)
        if distance_to_hull > VIOLATED:
            blocking_row, step = _ratio_test(run, hull, center, -height, use_bland)
            center -= step * height
            if step * distance_to_hull > VIOLATED:
                degenerate_steps = 0
            else:
                degenerate_steps += 1
            if blocking_row is not None:
                hull.add(blocking_row)
        else:
            negative = np.flatnonzero(weights < -VIOLATED)
            if not negative.size:
                break
            if use_bland:
                leaving = min(negative, key=lambda position: hull.support[position])
            else:
                leaving = weights.argmin()
            hull.remove(int(leaving))
        limit = run.count_iteration(hull.support, center)
    return run.result(hull.support, center, hull.weights_of(center), limit)


def _ratio_test(
    run: Run, hull: Hull, center: Floats, direction: Floats, use_bland: bool
) -> tuple[int | None, float]:
    """The point that first reaches the boundary as the centre moves, and the step up to there.

    The step is a share of `direction`. If no point blocks the whole of it, the row is None.
    """
    squares = run.squares(center)
    first = hull.support[0]
    # How fast each point's slack, the squared radius less its squared distance, falls.
    rates = 2 * (run.points[first] - run.points) @ direction
    rates[hull.support] = 0.0
    rows = np.flatnonzero(rates > VIOLATED * np.linalg.norm(direction))
    rates = rates[rows]
    slack = squares[first] - squares[rows]
    # Harris's test: of the points that block at about the same step, any may be taken.
    longest = ((slack + VIOLATED).clip(min=0) / rates).min(initial=np.inf)
    if longest >= 1:
        return None, 1.0
    steps = slack.clip(min=0) / rates
    tied = np.flatnonzero(steps <= longest)
    chosen = tied[0] if use_bland else tied[rates[tied].argmax()]
    return int(rows[chosen]), float(steps[chosen])
