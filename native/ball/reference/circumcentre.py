"""What the reference methods for points share: their frame, and the affine hull of a support."""

from typing import Any

import numpy as np

from ....problems.ball.problem import EnclosingBall
from ....problems.contract.results import Result, Status
from ....problems.contract.tolerances import CERTIFIED
from ....problems.inputs import Floats, InputError
from ...control import Control


class Run:
    """The points relative to the first and scaled to size 1, and the limits of a solve."""

    def __init__(self, problem: EnclosingBall, control: Control) -> None:
        if problem.radii is not None and np.ptp(problem.radii) > 0:
            raise InputError("this method is for points or equal radii; use auto or dual")
        self.problem, self.control, self.iterations = problem, control, 0
        shifted = problem.points - problem.points[0]
        self.scale = 2.0 ** np.frexp(np.abs(shifted).max())[1]
        self.points = shifted / self.scale
        self.trace: list[dict[str, Any]] = []

    def squares(self, center: Floats) -> Floats:
        """The squared distance of every point from `center`."""
        gaps = self.points - center
        return np.einsum("ij,ij->i", gaps, gaps)

    def step(self, support: list[int], center: Floats, trace: bool) -> Status | None:
        """Count an iteration; return the limit that is reached, if any."""
        self.iterations += 1
        if trace:
            radius = float(np.linalg.norm(self.points[support[0]] - center) * self.scale)
            self.trace.append({"support": sorted(support), "radius": radius})
        if self.control.expired():
            return Status.TIME_LIMIT
        finite = self.iterations < 10_000 + 1000 * min(self.points.shape)
        return None if finite else Status.ITERATION_LIMIT

    def result(
        self, support: list[int], center: Floats, weights: Floats, limit: Status | None
    ) -> Result:
        """The ball at `center`: optimal if the weights prove it."""
        problem, kept = self.problem, weights > 0
        rows, weights = np.array(support)[kept], weights[kept] / weights[kept].sum()
        center = problem.points[0] + center * self.scale
        fields = {"support": np.sort(rows), "weights": weights[rows.argsort()]}
        fields |= {"iterations": self.iterations, "trace": tuple(self.trace)}
        level = problem.level_at(center)
        result = problem.result_at(center, level, status=limit or Status.OPTIMAL, **fields)
        if limit or (check := problem.verify(result, CERTIFIED)):
            return result
        return problem.result_at(
            center, level, status=Status.STALLED, message=check.reason, **fields
        )


class Hull:
    """An affinely independent support, with QR factors of its edges that SciPy updates."""

    def __init__(self, points: Floats, first: int) -> None:
        self.points, self.support = points, [first]
        self.q, self.r = np.empty((points.shape[1], 0)), np.empty((0, 0))

    def project(self, point: Floats) -> tuple[Floats, Floats]:
        """The affine weights of the hull's point nearest to `point`, and the way from it there."""
        from scipy.linalg import solve_triangular

        height = point - self.points[self.support[0]]
        shares = self.q.T @ height
        height = height - self.q @ shares
        height -= self.q @ (self.q.T @ height)
        weights = solve_triangular(self.r, shares, check_finite=False) if shares.size else shares
        return np.concatenate([[1 - weights.sum()], weights]), height

    def add(self, row: int) -> None:
        """Add a point off the hull."""
        edge = self.points[row] - self.points[self.support[0]]
        height = self.project(self.points[row])[1]
        self.q = np.column_stack([self.q, height / np.linalg.norm(height)])
        self.r = np.column_stack([np.vstack([self.r, np.zeros(len(self.r))]), self.q.T @ edge])
        self.support.append(row)

    def remove(self, position: int) -> None:
        """Remove the point at this place of the support."""
        import scipy

        del self.support[position]
        edges = len(self.support) - 1
        if position == 0:  # Edges now start at the second point, which lies along Q's first column.
            self.r[0, 1:] -= self.r[0, 0]
        if edges:
            column = max(position - 1, 0)
            self.q, self.r = scipy.linalg.qr_delete(
                self.q, self.r, column, which="col", check_finite=False
            )
        self.q, self.r = self.q[:, :edges], self.r[:edges, :edges]
