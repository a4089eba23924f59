"""Algorithm 4.4 of Cavaleiro (2020) in plain NumPy, on any of the factorisations of factors.py.

The pivots are those of pivot.py, which explains the curve search. Here the entering row stays
outside the factors until it is tight, as in the thesis.
"""

import math

import numpy as np

from ....problems.ball.levels import LevelProblem
from ....problems.contract.results import Result, Status
from ....problems.contract.scales import distances
from ....problems.contract.tolerances import CERTIFIED, VIOLATED
from ....problems.inputs import Floats, InputError, pick
from ...control import Control
from .factors import FACTORS, Cholesky


def factors_for(problem: LevelProblem, name: str) -> type[Cholesky]:
    """The factorisation of this name, if it takes the problem."""
    if problem.may_be:
        raise InputError(f"factorisation does not apply to {problem.name}")
    return pick(FACTORS, name, "factorisation")


class _Pair:
    """A dual feasible pair: tight rows, the centre's weights on them, and the level."""

    def __init__(self, points: Floats, reach: Floats, kind: type[Cholesky]) -> None:
        self.points, self.reach, self.kind = points, reach, kind
        self.begin(int(reach.argmax()))

    def begin(self, row: int) -> None:
        self.rows, self.weights, self.level = [row], np.ones(1), float(self.reach[row])
        self.factors = self.kind(self.points.shape[1])

    def center(self) -> Floats:
        return self.weights @ self.points[self.rows]

    def enter(self, row: int, length: float) -> bool:
        """Make the row tight, which is `length` from the centre. False if rounding prevents it."""
        excess, weight = length**2 - (self.level - self.reach[row]) ** 2, 0.0
        while len(self.rows) > 1:
            first, rest = self.rows[0], self.rows[1:]
            edges, edge = (
                self.points[rest] - self.points[first],
                self.points[row] - self.points[first],
            )
            extras, products = self.reach[rest] - self.reach[first], edges @ edge
            u, v = self.factors.solve(np.column_stack([products, extras])).T
            zeta = float(np.linalg.norm(edge - u @ edges) ** 2)
            zeta = 0.0 if len(rest) == len(edge) else zeta
            a = 1 - extras @ v
            b = self.level - self.reach[first] - extras @ (self.weights[1:] + weight * u)
            kappa = self.reach[row] - self.reach[first] - extras @ u
            values = np.array([*self.weights, excess])
            by_gain = np.array([u.sum() - 1, *-u, -2 * zeta])
            by_rise = np.array([-v.sum(), *v, 2 * kappa])
            event = _first_event(values, by_gain, by_rise, zeta, a, b, weight)
            if event is None:
                return False
            place, gain, rise = event
            values = (values + gain * by_gain + rise * by_rise).clip(min=0)
            self.weights, excess = values[:-1], values[-1]
            self.level, weight = self.level + rise, weight + gain
            if place == len(self.rows):
                self.factors.add(edge, products, math.sqrt(zeta))
                self.rows, self.weights = [*self.rows, row], np.append(self.weights, weight)
                return zeta > 0
            if len(rest) > 1:
                self.factors.remove(max(place - 1, 0), rebase=place == 0)
            del self.rows[place]
            self.weights = np.delete(self.weights, place)
        self._solve_pair(self.rows[0], row)
        return True

    def _solve_pair(self, first: int, second: int) -> None:
        """Theorem 4.20."""
        edge, extra = (
            self.points[second] - self.points[first],
            self.reach[second] - self.reach[first],
        )
        length = float(np.linalg.norm(edge))
        self.begin(second if length <= extra else first)
        if length > abs(extra):
            self.factors.add(edge, np.empty(0), length)
            self.rows, self.level = [first, second], self.level + (length + extra) / 2
            self.weights = np.array([length - extra, length + extra]) / (2 * length)


def _first_event(
    values: Floats, by_gain: Floats, by_rise: Floats, zeta: float, a: float, b: float, weight: float
) -> tuple[int, float, float] | None:
    """Which value falls to zero first on the curve, and the gain and the rise up to there."""
    bend, gain, rise = zeta * a, np.array([b, zeta * a * weight]), zeta * np.array([weight, b])
    linear = by_gain * gain[0] + by_rise * rise[0]
    square = 2 * (by_gain * gain[1] + by_rise * rise[1]) - values * bend
    with np.errstate(all="ignore"):
        root = np.sqrt(linear**2 - square * values)
        times = np.where(linear < 0, values / (root - linear), (root + linear) / -square)
        times[~((times >= 0) & (bend * times**2 < 1)) | ((linear >= 0) & (square >= 0))] = math.inf
    place = int(times.argmin())
    if (t := float(times[place])) == math.inf:
        return None
    scale = 2 * t / (1 - bend * t * t)
    return place, scale * float(gain @ [1, t]), scale * float(rise @ [1, t])


def factored(problem: LevelProblem, control: Control, name: str) -> Result:
    """Solve on the data centred and scaled, and let the certificate judge the outcome."""
    problem.validate()
    reach = problem.reach if problem.reach.size else np.zeros(len(problem.centers))
    origin = problem.centers[reach.argmax()]
    points, reach = problem.centers - origin, reach - reach.max()
    unit = 2.0 ** np.frexp(np.abs(points).max())[1]
    pair, pivots, largest = _Pair(points / unit, reach / unit, factors_for(problem, name)), 0, 1
    status = Status.OPTIMAL
    while status == Status.OPTIMAL:
        lengths = distances(pair.points, pair.center())
        row = int((lengths + pair.reach).argmax())
        tight = (lengths + pair.reach)[pair.rows].max()
        if lengths[row] + pair.reach[row] <= tight + VIOLATED * lengths[pair.rows].max():
            break
        if control.expired():
            status = Status.TIME_LIMIT
        elif pivots > 10_000 + 1000 * min(points.shape) or not pair.enter(row, lengths[row]):
            status = Status.STALLED
        pivots, largest = pivots + 1, max(largest, len(pair.rows))
    pair.weights /= pair.weights.sum()
    center, order = origin + unit * pair.center(), np.argsort(pair.rows)
    fields = {"support": np.array(pair.rows)[order], "weights": pair.weights[order]}
    fields |= {"iterations": pivots, "counts": {"largest_basis": largest}}
    level = problem.level_at(center)
    result = problem.result_at(center, level, status=status, **fields)
    if status != Status.OPTIMAL or (check := problem.verify(result, CERTIFIED)):
        return result
    return problem.result_at(center, level, status=Status.STALLED, message=check.reason, **fields)
