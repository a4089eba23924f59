"""The affine hull of a support, for the reference methods for points.

SciPy is imported where it is used, since importing it takes longer than a small solve.
"""

import numpy as np

from ....problems.inputs import Floats


class Hull:
    """An affinely independent support, with QR factors of the edges from its first point."""

    def __init__(self, points: Floats, first: int) -> None:
        self.points = points
        self.support = [first]
        self.q = np.empty((points.shape[1], 0))
        self.r = np.empty((0, 0))

    def project(self, point: Floats) -> tuple[Floats, Floats]:
        """The affine weights of the hull's point nearest to `point`, and the vector from there."""
        from scipy.linalg import solve_triangular

        edge = point - self.points[self.support[0]]
        coefficients = self.q.T @ edge
        height = edge - self.q @ coefficients
        height -= self.q @ (self.q.T @ height)  # A second pass makes even a short one orthogonal.
        if not coefficients.size:
            return np.ones(1), height
        weights = solve_triangular(self.r, coefficients, check_finite=False)
        return np.concatenate([[1 - weights.sum()], weights]), height

    def weights_of(self, point: Floats) -> Floats:
        """The affine weights of the hull's point nearest to `point`."""
        weights, _ = self.project(point)
        return weights

    def add(self, row: int) -> None:
        """Add a point that lies off the hull."""
        edge = self.points[row] - self.points[self.support[0]]
        _, height = self.project(self.points[row])
        self.q = np.column_stack([self.q, height / np.linalg.norm(height)])
        with_zero_row = np.vstack([self.r, np.zeros(len(self.r))])
        self.r = np.column_stack([with_zero_row, self.q.T @ edge])
        self.support.append(row)

    def remove(self, position: int) -> None:
        """Remove the point at this position of the support."""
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
        self.q = self.q[:, :edges]
        self.r = self.r[:edges, :edges]
