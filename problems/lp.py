"""Linear programs with few variables and many constraints: min c·x subject to Ax ≤ b."""

import math
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
from numpy.linalg import norm
from numpy.typing import ArrayLike

from .answers import read_point, read_rows
from .base import Problem
from .inputs import Floats, Rows, as_matrix, as_vector
from .results import Check, Result, Status, no_floats, no_rows
from .scales import Ruler, row_slices
from .tolerances import EPS, RESIDUAL

#: Rows that are looked at to find the typical size of b.
_SAMPLE = 1000


@dataclass(frozen=True, kw_only=True, repr=False, eq=False)
class LPResult(Result):
    """A solution, or the proof that there is none.

    - ``optimal``: `duals` ≥ 0 and ``duals @ A[basis] == -c``, with those rows tight at `x`.
    - ``infeasible``: `farkas` ≥ 0, ``farkas @ A[basis] == 0`` and ``farkas @ b[basis] < 0``.
    - ``unbounded``: `x` is feasible, ``A @ ray <= 0`` and ``c @ ray < 0``.
    """

    x: Floats = field(default_factory=no_floats)
    value: float = math.nan
    basis: Rows = field(default_factory=no_rows)
    duals: Floats = field(default_factory=no_floats)
    farkas: Floats = field(default_factory=no_floats)
    ray: Floats = field(default_factory=no_floats)


class Scaling(NamedTuple):
    """Units in which rows have length 1, columns weigh alike, and b and c are about 1."""

    rows: Floats  # (m,) a scaled row is rows[i] · A[i] · columns, with the bound rows[i] · b[i]
    columns: Floats  # (n,) x = columns · the scaled x
    cost: float  # the length of c · columns, or 1


class LinearProgram(Problem):
    """Minimise c·x subject to Ax ≤ b, with x free.

    Tolerances apply after rows and columns are brought to a common size, so that the units
    of a constraint or a variable do not change a verdict.

    Parameters
    ----------
    c : array_like, shape (n,)
    A : array_like, shape (m, n)
    b : array_like, shape (m,)
    """

    name = "lp"
    result_type = LPResult
    answer_fields = ("x", "value")
    may_be = (Status.INFEASIBLE, Status.UNBOUNDED)

    def __init__(self, c: ArrayLike, A: ArrayLike, b: ArrayLike) -> None:
        self.A = as_matrix(A, "A")
        self.b = as_vector(b, "b", self.A.shape[0], "row of A")
        self.c = as_vector(c, "c", self.A.shape[1], "column of A")

    @property
    def shape(self) -> tuple[int, int]:
        return self.A.shape[0], self.A.shape[1]

    @cached_property
    def scaling(self) -> Scaling:
        step, columns = 1 + len(self.b) // _SAMPLE, np.ones(self.A.shape[1])
        sample = self.A[::step] ** 2
        if not sample.any(axis=0).all():
            sample = self.A**2
        for _ in range(3):
            columns = _reciprocal(_reciprocal(sample @ columns) @ sample)
        columns = np.exp2(np.round(np.log2(columns) / 2))
        lengths = np.empty(len(self.b))
        for rows in row_slices(*self.shape):
            np.matmul(self.A[rows] ** 2, columns**2, out=lengths[rows])
        np.sqrt(lengths, out=lengths)
        unit = _typical(self.b[::step], lengths[::step]) or _typical(self.b, lengths) or 1.0
        lengths *= unit
        empty = np.flatnonzero(lengths == 0)
        lengths[empty] = np.where(self.b[empty], np.abs(self.b[empty]), 1.0)
        rows = np.reciprocal(lengths, out=lengths)
        return Scaling(rows, columns * unit, float(norm(self.c * columns)) * unit or 1.0)

    def scaled(self, rows: Rows | slice = slice(None)) -> tuple[Floats, Floats, Floats]:
        """c, and these rows of A and b, in the units of `scaling`."""
        factors, columns, cost = self.scaling
        matrix = self.A[rows] * factors[rows, None] * columns
        return self.c * columns / cost, matrix, self.b[rows] * factors[rows]

    def arguments(self) -> dict[str, Any]:
        return {"c": self.c, "A": self.A, "b": self.b}

    def ruler(self) -> Ruler:
        return Ruler(self.scaling.cost, relative=True)

    def _excesses(self, x: Floats, rows: Rows | slice) -> Floats:
        return (self.A[rows] @ x - self.b[rows]) * self.scaling.rows[rows]

    def _excess(self, x: Floats) -> tuple[int, float]:
        """The most violated row, and its violation against the size of x and of the data."""
        worst = [rows.start + self._excesses(x, rows).argmax() for rows in row_slices(*self.shape)]
        excess = self._excesses(x, np.array(worst))
        row = int(worst[excess.argmax()])
        # A huge x excuses its own rounding, and nothing more.
        size = float(norm(x / self.scaling.columns))
        along = abs(float(self.b[row] * self.scaling.rows[row]))
        return row, max(float(excess.max()) - 64 * EPS * size, 0.0) / (1 + along)

    def _combine(self, rows: Any, multipliers: Any, cost: Floats) -> tuple[float, float, float]:
        """For y ≥ 0 on `rows`: −y·b, its rounding, and what rounding leaves of yA + cost."""
        y, basis = np.zeros(0), no_rows()
        if np.size(rows) or np.size(multipliers):
            basis = read_rows(rows, len(self.b))
            y = None if basis is None else read_point(multipliers, len(basis))
            if basis is None or y is None:
                return math.nan, math.nan, math.nan
        y, matrix, columns = np.maximum(y, 0.0), self.A[basis], self.scaling.columns
        rounding = 8 * EPS * float(norm(y @ np.abs(matrix) * columns))
        residual = max(float(norm((y @ matrix + cost) * columns)) - rounding, 0.0)
        return -float(y @ self.b[basis]), 4 * EPS * float(y @ np.abs(self.b[basis])), residual

    def verify(self, result: Any, tolerance: float) -> Check:
        if result.status == Status.INFEASIBLE:
            gap, rounding, residual = self._combine(result.basis, result.farkas, 0 * self.c)
            if gap > rounding and residual <= tolerance * gap:
                return Check(True, lower=math.inf, upper=math.inf)
            return Check(False, "the Farkas vector is missing or proves no contradiction")
        x = read_point(result.x, len(self.c))
        if x is None:
            return Check(False, "the result has no finite x of the right dimension")
        row, violation = self._excess(x)
        if not violation <= tolerance:
            return Check(
                False, f"x violates row {row}", violation=violation, value=float(self.c @ x)
            )
        if result.status == Status.UNBOUNDED:
            return self._check_ray(read_point(result.ray, len(x)), violation, tolerance)
        return self._check_optimum(result, x, violation, tolerance)

    def _check_ray(self, ray: Floats | None, violation: float, tolerance: float) -> Check:
        if ray is not None:
            rounding = 64 * EPS * float(norm(ray / self.scaling.columns))
            descent = -float(self.c @ ray) / self.scaling.cost
            ascent = float((self.A @ ray * self.scaling.rows).max()) - rounding
            if descent > rounding and ascent <= tolerance * descent:
                return Check(True, "", -math.inf, -math.inf, violation)
        return Check(False, "the ray is missing, leaves the constraints or does not descend")

    def _check_optimum(self, result: Any, x: Floats, violation: float, tolerance: float) -> Check:
        value, size = float(self.c @ x), float(norm(x / self.scaling.columns))
        bound, rounding, residual = self._combine(result.basis, result.duals, self.c)
        rounding += 64 * EPS * size * self.scaling.cost
        misstated = (
            0.0 if abs(result.value - value) <= rounding else self.error(result.value, value)
        )
        balanced = residual <= tolerance * self.scaling.cost
        reason = ""
        if misstated > tolerance:
            reason = f"the value is {result.value:.12g}, but x gives {value:.12g}"
        elif not balanced:
            reason = "the duals are missing, negative, or do not cancel c"
        elif abs(bound - value) > rounding and self.error(bound, value) > tolerance:
            reason = f"x gives {value:.12g}, but the duals prove {bound:.12g}"
        # In an LP a slight violation can buy a great gain, so only near-exact ones give bounds.
        exact = residual <= RESIDUAL * self.scaling.cost
        lower = bound - residual * (1 + size) - rounding if exact else -math.inf
        upper = value if violation <= RESIDUAL else math.inf
        violation = max(violation, 0.0 if math.isnan(result.value) else misstated)
        return Check(not reason, reason, lower, upper, violation, value)


def _typical(bounds: Floats, lengths: Floats) -> float:
    """The power of two nearest the rows' median distance from the origin; 0 if all pass it."""
    counted = (bounds != 0) & (lengths != 0)
    sizes = np.sort(np.abs(bounds[counted]) / lengths[counted])
    return 2.0 ** round(math.log2(sizes[(len(sizes) - 1) // 2])) if sizes.size else 0.0


def _reciprocal(values: Floats) -> Floats:
    return 1 / np.where(values > 0, values, 1.0)
