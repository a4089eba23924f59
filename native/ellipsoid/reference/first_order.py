"""Khachiyan's method (1996), and that of Todd and Yıldırım (2007), which adds away steps.

Both keep convex weights u on the lifted rows q = (x, 1), and raise log det M, for M = Σ u q qᵀ.
A row's leverage is κ = qᵀ M⁻¹ q, and its mean under u is d = n + 1. A step moves weight to or from
one row, u ← (1 − β) u + β e, where β = (κ − d) / (d (κ − 1)) is the best length. It changes M by
rank one, and so costs m n.

Khachiyan starts from equal weights, and moves weight to the row of highest leverage. It needs about
d / gap steps. Todd and Yıldırım start on at most 2n rows, as Kumar and Yıldırım (2005) do, and also
take weight from the row of lowest leverage that has any. Near the optimum that converges linearly.
"""

import math
from collections.abc import Callable

import numpy as np

from ....problems.contract.results import Status
from ....problems.contract.tolerances import CERTIFIED
from ....problems.ellipsoid.factors import ellipsoid_of, factor_rounding
from ....problems.ellipsoid.problem import EnclosingEllipsoid
from ....problems.ellipsoid.result import EllipsoidResult, result_in
from ....problems.ellipsoid.subspace import find_subspace
from ....problems.inputs import Floats
from ...control import Control
from ..auto import single_point

#: After so many updates of rank one, the inverse is worked out anew.
_REFRESH = 200


def khachiyan(
    problem: EnclosingEllipsoid,
    control: Control,
    *,
    gap: float = 1e-3,
    max_iterations: int = 1_000_000,
) -> EllipsoidResult:
    """Stop once the lower bound is within the share `gap` of the mean radius."""
    return _run(problem, control, gap, max_iterations, away_steps=False)


def todd_yildirim(
    problem: EnclosingEllipsoid,
    control: Control,
    *,
    gap: float = 0.0,
    max_iterations: int = 1_000_000,
) -> EllipsoidResult:
    """The same with away steps. By default it goes on until the bounds meet."""
    return _run(problem, control, gap, max_iterations, away_steps=True)


class Iterate:
    """The weights, with M⁻¹ and all leverages."""

    def __init__(self, lifted: Floats, weights: Floats) -> None:
        self.lifted = lifted
        self.weights = weights
        self.refresh()

    def refresh(self) -> None:
        """Shed the rounding that the updates have gathered."""
        self.weights /= self.weights.sum()
        self.inverse = np.linalg.inv((self.lifted.T * self.weights) @ self.lifted)
        self.leverages = np.einsum("ij,ij->i", self.lifted @ self.inverse, self.lifted)

    def gap(self) -> float:
        """One less the ratio of the bounds. A row's squared radius is (κ − 1) / n."""
        n = self.lifted.shape[1] - 1
        return 1 - math.sqrt(n / (self.leverages.max() - 1))

    def step(self, away_steps: bool) -> str:
        """Take one step, and say of which kind: "toward", "away" or "drop"."""
        d = self.lifted.shape[1]
        row = int(self.leverages.argmax())
        kind = "toward"
        if away_steps:
            lowest = int(np.where(self.weights > 0, self.leverages, np.inf).argmin())
            if d - self.leverages[lowest] > self.leverages[row] - d:
                row = lowest
                kind = "away"
        leverage = self.leverages[row]
        length = (leverage - d) / (d * (leverage - 1)) if leverage > 1 else -math.inf
        to_zero = -self.weights[row] / (1 - self.weights[row])
        if length <= to_zero:
            length = to_zero
            kind = "drop"

        # Sherman and Morrison's formula.
        direction = self.inverse @ self.lifted[row]
        share = length / (1 - length + length * leverage)
        self.inverse = (self.inverse - share * np.outer(direction, direction)) / (1 - length)
        self.leverages = (self.leverages - share * (self.lifted @ direction) ** 2) / (1 - length)
        self.weights *= 1 - length
        self.weights[row] = 0.0 if kind == "drop" else self.weights[row] + length
        return kind


def extreme_rows(points: Floats) -> Floats:
    """Equal weights on the two extreme rows in each of n directions (Kumar and Yıldırım).

    Each direction is orthogonal to the differences of the pairs before it.
    """
    weights = np.zeros(len(points))
    rest = np.eye(points.shape[1])
    while len(rest):
        heights = points @ rest[0]
        pair = [int(heights.argmax()), int(heights.argmin())]
        weights[pair] = 1.0
        difference = rest @ (points[pair[0]] - points[pair[1]])
        rest = np.linalg.qr(difference[:, None], mode="complete").Q[:, 1:].T @ rest
    return weights


def _run(
    problem: EnclosingEllipsoid, control: Control, gap: float, most: int, away_steps: bool
) -> EllipsoidResult:
    subspace = find_subspace(problem.points)
    if not subspace.rank:
        return single_point(subspace)
    # The steps are the same under any affine map, and round rows keep M well conditioned.
    points = subspace.coordinates(slice(None))
    center, factor = ellipsoid_of(points, np.ones(len(points)))
    rounded = (points - center) @ factor
    lifted = np.column_stack([rounded, np.ones(len(points))])
    iterate = Iterate(lifted, extreme_rows(rounded) if away_steps else np.ones(len(points)))

    def blur() -> float:
        """The share of a radius that the rounding of the rows explains."""
        squares = ((factor @ iterate.inverse[:-1, :-1]) * factor).sum(axis=1) / subspace.rank
        return factor_rounding(np.sqrt(squares), subspace.magnitudes[subspace.columns])

    kinds = {"toward": 0, "away": 0, "drop": 0}
    status = _ascend(iterate, kinds, control, max(gap, CERTIFIED / 2), most, away_steps, blur)
    support = np.flatnonzero(iterate.weights)
    weights = iterate.weights[support] / iterate.weights.sum()
    counts = {f"{kind}_steps": kinds[kind] for kind in ("away", "drop")} if away_steps else {}
    return result_in(
        subspace,
        *ellipsoid_of(points[support], weights),
        status=status,
        iterations=sum(kinds.values()),
        counts=counts,
        support=support,
        weights=weights,
    )


def _ascend(
    iterate: Iterate,
    kinds: dict[str, int],
    control: Control,
    gap: float,
    most: int,
    away_steps: bool,
    blur: Callable[[], float],
) -> Status:
    """Step until there is a reason to stop, and count the steps in `kinds`.

    Where rounding alone has moved rows off the boundary, the steps that would sort them out are as
    short as that rounding. So a gap that it explains ends the method once it has ceased to fall.
    """
    earlier = math.inf
    for iteration in range(most + 1):
        if iterate.gap() <= gap or iteration % _REFRESH == 0:
            iterate.refresh()
            if iterate.gap() <= gap:
                return Status.OPTIMAL if iterate.gap() <= CERTIFIED else Status.WITHIN_GAP
            if away_steps and earlier / 2 < iterate.gap() <= blur():
                return Status.OPTIMAL
            earlier = iterate.gap()
        if control.is_late():
            return Status.TIME_LIMIT
        if iteration < most:
            kinds[iterate.step(away_steps)] += 1
    return Status.ITERATION_LIMIT
