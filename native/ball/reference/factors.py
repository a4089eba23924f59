"""The three factorisations that Cavaleiro (2020, §4.4.3) compares, for the edges M of a basis.

Each solves with MᵀM, and uses SciPy's updates to follow an edge that comes or goes.
"""

from functools import partial
from typing import Any, Protocol

import numpy as np
import scipy

from ....problems.inputs import Floats

# The data has been validated, so SciPy need not look for NaN again.
_solve_triangular: Any = partial(scipy.linalg.solve_triangular, check_finite=False)
_qr_insert: Any = partial(scipy.linalg.qr_insert, check_finite=False)
_qr_delete: Any = partial(scipy.linalg.qr_delete, check_finite=False)
_qr_update: Any = partial(scipy.linalg.qr_update, check_finite=False)


class Factors(Protocol):
    """A factorisation of edges in n dimensions. It starts with none."""

    def __init__(self, n: int) -> None: ...

    def solve(self, right: Floats) -> Floats:
        """(MᵀM)⁻¹ times the columns of `right`."""
        ...

    def add(self, edge: Floats, products: Floats, height: float) -> None:
        """Add a last edge, given also Mᵀ·edge and its distance from the span of the others."""
        ...

    def remove(self, place: int, rebase: bool) -> None:
        """Remove an edge. With `rebase` it is the first, and is subtracted from the others."""
        ...


class Cholesky:
    """MᵀM = RᵀR: two triangular systems for a solve, and O(s²) for an update."""

    def __init__(self, n: int) -> None:
        self.r = np.empty((0, 0))

    def solve(self, right: Floats) -> Floats:
        return _solve_normal_equations(self.r, right)

    def add(self, edge: Floats, products: Floats, height: float) -> None:
        above_diagonal = _solve_triangular(self.r, products, trans=1) if products.size else []
        self.r = np.pad(self.r, (0, 1))
        self.r[:, -1] = [*above_diagonal, height]

    def remove(self, place: int, rebase: bool) -> None:
        if rebase:
            self.r[0, 1:] -= self.r[0, 0]
        _, r = _qr_delete(np.eye(len(self.r)), self.r, place, which="col")
        self.r = r[:-1]


class FullQR:
    """M = QR with a square Q, so that an update costs O(n²) however small the basis is."""

    def __init__(self, n: int) -> None:
        self.q = np.eye(n)
        self.r = np.empty((n, 0))

    def solve(self, right: Floats) -> Floats:
        return _solve_normal_equations(self.r[: len(right)], right)

    def add(self, edge: Floats, products: Floats, height: float) -> None:
        self.q, self.r = _qr_insert(self.q, self.r, edge, self.r.shape[1], which="col")

    def remove(self, place: int, rebase: bool) -> None:
        if rebase:
            self.r[0, 1:] -= self.r[0, 0]
        self.q, self.r = _qr_delete(self.q, self.r, place, which="col")


class GramQR:
    """MᵀM = QR: one triangular system for a solve, but a row and a column for each update."""

    def __init__(self, n: int) -> None:
        self.q = np.empty((0, 0))
        self.r = np.empty((0, 0))

    def solve(self, right: Floats) -> Floats:
        return _solve_triangular(self.r, self.q.T @ right)

    def add(self, edge: Floats, products: Floats, height: float) -> None:
        count = len(products)
        last_row = np.append(products, edge @ edge)
        if count:
            q, r = _qr_insert(self.q, self.r, products, count, which="col")
            self.q, self.r = _qr_insert(q, r, last_row, count, which="row")
        else:
            self.q = np.ones((1, 1))
            self.r = last_row[None]

    def remove(self, place: int, rebase: bool) -> None:
        q, r = self.q, self.r
        if rebase:
            # Subtract the first column of MᵀM from the others, and then its first row likewise.
            r[0, 1:] -= r[0, 0]
            is_other_row = np.append(0.0, np.ones(len(r) - 1))
            q, r = _qr_update(q, r, -is_other_row, q[0] @ r)
        q, r = _qr_delete(q, r, place, which="row")
        self.q, self.r = _qr_delete(q, r, place, which="col")


def _solve_normal_equations(r: Floats, right: Floats) -> Floats:
    """(RᵀR)⁻¹ times the columns of `right`."""
    return _solve_triangular(r, _solve_triangular(r, right, trans=1))


FACTORS: dict[str, type[Factors]] = {"cholesky": Cholesky, "gram-qr": GramQR, "qr": FullQR}
