"""The k-ball's MIQP on the rows that `presolve` keeps, with its box and its small big Ms."""

import math

import cvxpy as cp
import numpy as np

from ....problems.contract.results import Status
from ....problems.contract.scales import Frame, distances
from ....problems.inputs import Floats
from ....problems.k_ball.problem import KBallResult, KEnclosingBall
from ...model import Ending, Model, Units, hazard, named
from .big_m import read_ball
from .presolve import heuristic_ball, presolve


def miqp_tight(problem: KEnclosingBall, normalize: bool) -> Model:
    """`miqp` for the balls that are no larger than a heuristic one."""
    ball = heuristic_ball(problem)
    kept = presolve(problem, ball)
    frame = Frame(ball.center, ball.radius)
    units = Units.of(frame, normalize)
    points = units.to_model(problem.points[kept.rows])
    optional = np.flatnonzero(kept.big_m)
    certain = np.flatnonzero(kept.big_m == 0)

    box = [(ball.center - units.shift + corner) / units.factor for corner in (kept.low, kept.high)]
    center = cp.Variable(points.shape[1], name="center", bounds=box)
    # As w = radius² − ‖center‖², no better ball has a larger w than this.
    largest_w = (kept.max_radius / units.factor) ** 2
    w = cp.Variable(name="w", bounds=[None, largest_w])
    chosen = cp.Variable(max(len(optional), 1), name="chosen", boolean=True)
    slack = 2 * points @ center + w - (points**2).sum(axis=1)
    constraints = {}
    if optional.size:
        big_m = kept.big_m[optional] / units.factor / units.factor
        constraints["inside"] = slack[optional] + cp.multiply(big_m, 1 - chosen) >= 0
        constraints["count"] = cp.sum(chosen) >= len(optional) - kept.may_omit
    if certain.size:
        constraints["sure"] = slack[certain] >= 0

    def start(given: Floats | None) -> None:
        wanted = ball.center if given is None else given
        point = np.clip(units.to_model(wanted), *box)
        lengths = distances(problem.points, units.to_user(point))
        radius = problem.kth(lengths)
        center.value = point
        w.value = min((radius / units.factor) ** 2 - point @ point, largest_w)
        if optional.size:
            chosen.value = (lengths[kept.rows[optional]] <= radius).astype(np.float64)

    def read(ending: Ending, tolerance: float) -> KBallResult:
        # Without binaries there is no search, and so no bound but the optimum itself.
        if not optional.size and ending.status == Status.OPTIMAL:
            ending = ending._replace(bound=math.inf)
        return read_ball(problem, ending, units, center, squared=True)

    text = (
        "Minimise |center|^2 + w, with the centre in a box, and\n"
        "inside_i: 2 p_i . center + w + M_i (1 - chosen_i) >= |p_i|^2, chosen binary,\n"
        f"count: at most {kept.may_omit} are not chosen, and sure_i: the same with M_i = 0.\n"
        f"A heuristic ball of radius {ball.radius:.10g} leaves {len(points)} rows that matter,\n"
        f"{len(optional)} of them with a binary. The model holds for balls no larger than that.\n"
        "The objective is the square of the radius."
    )
    program = cp.Problem(cp.Minimize(cp.sum_squares(center) + w), named(**constraints))
    all_units = {"center": units, "objective": units.of_lengths(squared=True)}
    length = float(np.abs(points).max()) or 1.0
    return Model(program, text, read, all_units, start, hazard(frame, normalize), length)
