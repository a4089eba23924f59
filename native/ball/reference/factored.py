"""Algorithm 4.4 of Cavaleiro (2020) in plain NumPy, on any of the factorisations of factors.py.

The pivots are those of pivot.py, and the symbols those of curve.py, which explains the curve
search. Here the entering row stays outside the factors until it is tight, as in the thesis.
"""

import math
from typing import NamedTuple

import numpy as np

from ....problems.ball.levels import LevelProblem
from ....problems.contract.results import Result, Status
from ....problems.contract.scales import distances
from ....problems.contract.tolerances import VIOLATED
from ....problems.inputs import Floats, InputError, pick
from ...control import Control
from ..curve import Conic
from .factors import FACTORS, Factors
from .run import checked_result, iteration_limit, unit_of


def factors_for(problem: LevelProblem, name: str) -> type[Factors]:
    """The factorisation of this name. A problem that can be infeasible takes none."""
    if problem.may_be:
        raise InputError(f"factorisation does not apply to {problem.name}")
    return pick(FACTORS, name, "factorisation")


def factored(problem: LevelProblem, control: Control, name: str) -> Result:
    """Solve on the data centred and scaled, and let the certificate judge the outcome."""
    problem.validate()
    reach = problem.reach if problem.reach.size else np.zeros(len(problem.centers))
    origin = problem.centers[reach.argmax()]
    shifted = problem.centers - origin
    unit = unit_of(shifted)
    basis = _Basis(shifted / unit, (reach - reach.max()) / unit, factors_for(problem, name))

    pivots = 0
    largest_basis = 1
    status = Status.OPTIMAL
    while status == Status.OPTIMAL:
        lengths = distances(basis.points, basis.center())
        levels = lengths + basis.reach
        worst = int(levels.argmax())
        if levels[worst] <= levels[basis.rows].max() + VIOLATED * lengths[basis.rows].max():
            break
        if control.expired():
            status = Status.TIME_LIMIT
        elif pivots > iteration_limit(shifted) or not basis.enter(worst, lengths[worst]):
            status = Status.STALLED
        pivots += 1
        largest_basis = max(largest_basis, len(basis.rows))

    basis.weights /= basis.weights.sum()
    order = np.argsort(basis.rows)
    return checked_result(
        problem,
        control,
        origin + unit * basis.center(),
        status,
        support=np.array(basis.rows)[order],
        weights=basis.weights[order],
        iterations=pivots,
        counts={"largest_basis": largest_basis},
    )


class _Step(NamedTuple):
    """A step along the curve, up to where one value reaches zero."""

    position: int  # of that value
    gain: float  # of the entering row's weight
    rise: float  # of the level


class _Basis:
    """A dual feasible pair: tight rows, the centre's weights on them, and the level."""

    def __init__(self, points: Floats, reach: Floats, factorisation: type[Factors]) -> None:
        self.points = points
        self.reach = reach
        self.factorisation = factorisation
        self._restart(int(reach.argmax()))

    def center(self) -> Floats:
        return self.weights @ self.points[self.rows]

    def enter(self, row: int, distance: float) -> bool:
        """Make a row tight that is `distance` from the centre. False if rounding prevents it."""
        excess = distance**2 - (self.level - self.reach[row]) ** 2
        weight = 0.0
        while len(self.rows) > 1:
            first, *rest = self.rows
            edges = self.points[rest] - self.points[first]
            edge = self.points[row] - self.points[first]
            extra_reach = self.reach[rest] - self.reach[first]
            products = edges @ edge

            # The conic. u is the entering edge's projection on the others, in their coordinates.
            u, v = self.factors.solve(np.column_stack([products, extra_reach])).T
            spans_the_space = len(rest) == len(edge)
            zeta = 0.0 if spans_the_space else float(np.linalg.norm(edge - u @ edges) ** 2)
            big_a = 1 - extra_reach @ v
            big_b = self.level - self.reach[first] - extra_reach @ (self.weights[1:] + weight * u)
            kappa = self.reach[row] - self.reach[first] - extra_reach @ u
            conic = Conic(zeta * big_a, big_b, zeta * big_a * weight, zeta * weight, zeta * big_b)

            # Follow it until one of the weights, or the excess, reaches zero.
            values = np.array([*self.weights, excess])
            per_weight = np.array([u.sum() - 1, *-u, -2 * zeta])
            per_level = np.array([-v.sum(), *v, 2 * kappa])
            step = _first_zero(values, per_weight, per_level, conic)
            if step is None:
                return False
            values = (values + step.gain * per_weight + step.rise * per_level).clip(min=0)
            self.weights = values[:-1]
            excess = values[-1]
            self.level += step.rise
            weight += step.gain

            if step.position == len(self.rows):  # It was the excess, so the row is tight.
                self.factors.add(edge, products, math.sqrt(zeta))
                self.rows.append(row)
                self.weights = np.append(self.weights, weight)
                return zeta > 0
            self._drop(step.position)
        self._solve_pair(self.rows[0], row)
        return True

    def _restart(self, row: int) -> None:
        """Make the row the whole basis."""
        self.rows = [row]
        self.weights = np.ones(1)
        self.level = float(self.reach[row])
        self.factors = self.factorisation(self.points.shape[1])

    def _drop(self, position: int) -> None:
        if len(self.rows) > 2:  # With fewer, `_solve_pair` starts the factors afresh.
            self.factors.remove(max(position - 1, 0), rebase=position == 0)
        del self.rows[position]
        self.weights = np.delete(self.weights, position)

    def _solve_pair(self, first: int, second: int) -> None:
        """The closed form for two rows (Theorem 4.20)."""
        edge = self.points[second] - self.points[first]
        length = float(np.linalg.norm(edge))
        extra_reach = self.reach[second] - self.reach[first]
        self._restart(second if length <= extra_reach else first)
        if length > abs(extra_reach):  # Neither ball contains the other.
            self.factors.add(edge, np.empty(0), length)
            self.rows = [first, second]
            self.level += (length + extra_reach) / 2
            self.weights = np.array([length - extra_reach, length + extra_reach]) / (2 * length)


def _first_zero(
    values: Floats, per_weight: Floats, per_level: Floats, conic: Conic
) -> _Step | None:
    """The step after which the first of values + per_weight·Δ + per_level·h is zero, if any is."""
    # Multiplied by D, each is value + 2bt + ct² = 0.
    b = per_weight * conic.gain + per_level * conic.rise
    c = 2 * (per_weight * conic.gain_slope + per_level * conic.rise_slope) - values * conic.bend
    with np.errstate(all="ignore"):
        root = np.sqrt(b**2 - c * values)
        zeros = np.where(b < 0, values / (root - b), (root + b) / -c)
        is_on_curve = (zeros >= 0) & (conic.bend * zeros**2 < 1)
        never_falls = (b >= 0) & (c >= 0)
        zeros[~is_on_curve | never_falls] = math.inf
    position = int(zeros.argmin())
    t = float(zeros[position])
    if t == math.inf:
        return None
    scale = 2 * t / (1 - conic.bend * t * t)
    gain = scale * float(conic.gain + t * conic.gain_slope)
    rise = scale * float(conic.rise + t * conic.rise_slope)
    return _Step(position, gain, rise)
