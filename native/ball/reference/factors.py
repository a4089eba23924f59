"""The three factorisations that Cavaleiro (2020, §4.4.3) compares, for the edges M of a basis.

Each solves with MᵀM, and follows an edge that comes or goes by SciPy's updates.
"""

from typing import Any

import numpy as np
import scipy

from ....problems.inputs import Floats

_FAST: Any = {"check_finite": False}


class Cholesky:
    """MᵀM = RᵀR: two triangular systems for a solve, and O(s²) for an update."""

    def __init__(self, n: int) -> None:
        self.q, self.r = np.empty((0, 0)), np.empty((0, 0))

    def solve(self, right: Floats) -> Floats:
        """(MᵀM)⁻¹ times the columns of `right`."""
        r = self.r[: len(right)]
        return scipy.linalg.solve_triangular(
            r, scipy.linalg.solve_triangular(r, right, trans=1, **_FAST), **_FAST
        )

    def add(self, edge: Floats, products: Floats, height: float) -> None:
        """A new last edge, given Mᵀ·edge and its distance from the span of the others."""
        column = (
            scipy.linalg.solve_triangular(self.r, products, trans=1, **_FAST)
            if products.size
            else []
        )
        self.r = np.pad(self.r, (0, 1))
        self.r[:, -1] = [*column, height]

    def remove(self, place: int, rebase: bool) -> None:
        """Lose an edge. With `rebase` it is the first, and is taken from the others beforehand."""
        if rebase:
            self.r[0, 1:] -= self.r[0, 0]
        self.r = scipy.linalg.qr_delete(np.eye(len(self.r)), self.r, place, which="col", **_FAST)[
            1
        ][:-1]


class FullQR(Cholesky):
    """M = QR with a square Q, so that an update costs O(n²) however small the basis is."""

    def __init__(self, n: int) -> None:
        self.q, self.r = np.eye(n), np.empty((n, 0))

    def add(self, edge: Floats, products: Floats, height: float) -> None:
        self.q, self.r = scipy.linalg.qr_insert(
            self.q, self.r, edge, self.r.shape[1], which="col", **_FAST
        )

    def remove(self, place: int, rebase: bool) -> None:
        if rebase:
            self.r[0, 1:] -= self.r[0, 0]
        self.q, self.r = scipy.linalg.qr_delete(self.q, self.r, place, which="col", **_FAST)


class GramQR(Cholesky):
    """MᵀM = QR: one triangular system for a solve, but a row and a column for each update."""

    def solve(self, right: Floats) -> Floats:
        return scipy.linalg.solve_triangular(self.r, self.q.T @ right, **_FAST)

    def add(self, edge: Floats, products: Floats, height: float) -> None:
        count, row = len(products), np.append(products, edge @ edge)
        if count:
            wide = scipy.linalg.qr_insert(self.q, self.r, products, count, which="col", **_FAST)
            self.q, self.r = scipy.linalg.qr_insert(*wide, row, count, which="row", **_FAST)
        else:
            self.q, self.r = np.ones((1, 1)), row[None]

    def remove(self, place: int, rebase: bool) -> None:
        q, r, others = self.q, self.r, np.append(0.0, np.ones(len(self.r) - 1))
        if rebase:
            r[0, 1:] -= r[0, 0]
            q, r = scipy.linalg.qr_update(q, r, -others, q[0] @ r, **_FAST)
        q, r = scipy.linalg.qr_delete(q, r, place, which="row", **_FAST)
        self.q, self.r = scipy.linalg.qr_delete(q, r, place, which="col", **_FAST)


FACTORS: dict[str, type[Cholesky]] = {"cholesky": Cholesky, "gram-qr": GramQR, "qr": FullQR}
