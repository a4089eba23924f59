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
from .circumcentre import Hull, Run


def primal(problem: EnclosingBall, control: Control, *, trace: bool = False) -> Result:
    """Shrink a ball that holds all points."""
    run = Run(problem, control)
    center = run.points[0].copy()
    hull = Hull(run.points, int(run.squares(center).argmax()))
    standing, limit = 0, None
    while not limit:
        weights, height = hull.project(center)
        # Bland's rule is slow, so it waits until more steps stand still than a support has places.
        bland = standing > 2 * len(center) + 2
        if np.linalg.norm(height) > VIOLATED:
            stopper, step = _walk(run, hull, center, -height, bland)
            center -= step * height
            standing = 0 if step * np.linalg.norm(height) > VIOLATED else standing + 1
            if stopper is not None:
                hull.add(stopper)
        elif (negative := np.flatnonzero(weights < -VIOLATED)).size:
            lowest = min(negative, key=lambda place: hull.support[place])
            hull.remove(int(lowest if bland else weights.argmin()))
        else:
            break
        limit = run.step(hull.support, center, trace)
    return run.result(hull.support, center, hull.project(center)[0], limit)


def _walk(
    run: Run, hull: Hull, center: Floats, way: Floats, bland: bool
) -> tuple[int | None, float]:
    """The point that first reaches the boundary as the centre goes `way`, and the share gone."""
    squares, first = run.squares(center), hull.support[0]
    approach = 2 * (run.points[first] - run.points) @ way
    approach[hull.support] = 0.0
    rows = np.flatnonzero(approach > VIOLATED * np.linalg.norm(way))
    slack = squares[first] - squares[rows]
    # Harris's test: of the points that stop the walk at about the same time, any may be taken.
    longest = ((slack + VIOLATED).clip(min=0) / approach[rows]).min(initial=np.inf)
    if longest >= 1:
        return None, 1.0
    steps = slack.clip(min=0) / approach[rows]
    tied = np.flatnonzero(steps <= longest)
    chosen = tied[0] if bland else tied[approach[rows[tied]].argmax()]
    return int(rows[chosen]), float(steps[chosen])
