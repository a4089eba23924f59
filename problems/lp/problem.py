"""Linear programs with few variables and many constraints: min c·x subject to Ax ≤ b."""

import math
from dataclasses import dataclass, field, replace
from fractions import Fraction
from functools import cached_property
from typing import Any, NamedTuple, Self

import numpy as np
from numpy.linalg import norm
from numpy.random import Generator
from numpy.typing import ArrayLike

from ..ball.problem import random_radii
from ..contract.answers import no_point, read_point, read_rows
from ..contract.problem import Column, Option, Problem
from ..contract.results import Findings, Result, Status, no_floats, no_rows
from ..contract.scales import Ruler, row_slices
from ..contract.tolerances import CERTIFIED, EPS, RESIDUAL
from ..inputs import Floats, InputError, Rows, as_matrix, as_vector, pick, require_finite
from ..rational.numbers import above, below
from ..rational.simplex import MOST_COORDINATES
from . import fitting as programs
from .exact import proved_value, solve_program

#: Rows that are looked at to find the typical size of b.
_SAMPLE = 1000
#: A scaled x longer than this excuses no more rounding in its value.
_FAR = 1e6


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


class _Combination(NamedTuple):
    """What multipliers y ≥ 0 make of some rows."""

    bound: float  # −y·b
    rounding: float  # of that
    residual: float  # the length of yA + c, beyond rounding
    hidden: float  # what rounding may hide of that


class LinearProgram(Problem[LPResult]):
    """Minimise c·x subject to Ax ≤ b, with x free.

    Tolerances apply after rows and columns are brought to a common size, so that the units
    of a constraint or a variable do not change a verdict.

    Parameters
    ----------
    c : array_like, shape (n,)
    A : array_like, shape (m, n)
    b : array_like, shape (m,)
        A row with an infinite bound is kept as 0 ≤ 0 or as 0 ≤ −1, and no row at all as 0 ≤ 0.
    """

    name = "lp"
    result_type = LPResult
    answer_fields = ("x", "value")
    may_be = (Status.INFEASIBLE, Status.UNBOUNDED)
    certificate_fields = ("basis", "duals", "farkas", "ray")
    variants = ({}, {}, {"outcome": "infeasible"}, {"outcome": "unbounded"})
    coordinates = "A"
    columns = (
        Column("b", "b", "bound", aliases=("rhs",)),
        Column("sense", "senses", "sense", False, ("senses", "relation", "operator", "op")),
    )
    options = (Option("objective", "c", "vector", "the vector c"),)

    def __init__(self, c: ArrayLike, A: ArrayLike, b: ArrayLike) -> None:
        if np.size(c) and hasattr(b, "__len__") and not np.size(b) and not np.size(A):
            A, b = np.zeros((1, np.size(c))), [0.0]
        self.A = as_matrix(A, "A")
        self.b = as_vector(b, "b", self.A.shape[0], "row of A", scan=False)
        if (infinite := np.isinf(self.b)).any():
            self.A = as_matrix(np.where(infinite[:, None], 0.0, self.A), "A")
            bounds = np.where(infinite, np.minimum(np.sign(self.b), 0.0), self.b)
            self.b = as_vector(bounds, "b", len(bounds), "row of A", scan=False)
        require_finite(self.b, "b", smallest=0.0)
        self.c = as_vector(c, "c", self.A.shape[1], "column of A")

    @classmethod
    def table_rows(cls, table: dict[str, Any]) -> Rows | None:
        """An equation is two rows, of which the second comes at the end."""
        if "senses" not in table:
            return None
        return np.append(np.arange(len(table["senses"])), np.flatnonzero(table["senses"] == "="))

    @classmethod
    def table_arguments(cls, table: dict[str, Any]) -> dict[str, Any]:
        rows, rest = cls.table_rows(table), super().table_arguments(table)
        if rows is None:
            return rest
        senses = np.asarray(rest.pop("senses"))
        if not np.isin(senses, ("<=", ">=", "=")).all() or len(senses) != len(rest.get("b", ())):
            raise InputError("senses needs <=, >= or = for each row of A and b")
        signs = np.where(senses[rows] == ">=", -1.0, 1.0)
        signs[len(senses) :] = -1.0
        return rest | {
            "A": rest["A"][rows] * signs[:, None] + 0.0,
            "b": rest["b"][rows] * signs + 0.0,
        }

    @classmethod
    def from_cloud(cls, random: Generator, points: Floats, *, outcome: str = "optimal") -> Self:
        """The points as rows of A, with b and c chosen to give the outcome."""
        m, n = points.shape
        pick(dict.fromkeys(("optimal", "infeasible", "unbounded")), outcome, "outcome")
        bounds, chosen = 1 + random_radii(random, points), random.permutation(m)[: n + 1]
        cost = -random.integers(1, 4, len(chosen)) @ points[chosen]
        if outcome == "infeasible":
            points[chosen[0]], bounds[chosen[0]] = -points[chosen[1:]].sum(axis=0), -3.0 * (n + 1)
        elif outcome == "unbounded":
            cost = random.choice([-1.0, 1.0], n) * math.sqrt(2) ** np.arange(n).clip(max=8)
            points = np.where((points @ cost < 0)[:, None], -points, points)
        return cls(cost, points, bounds)

    def moved(self, offset: float, scale: float) -> Self:
        """The region moved by `offset`, with its rows scaled from 1/`scale` to `scale`."""
        rows = scale ** np.linspace(-1, 1, len(self.b))
        bounds = self.b + offset * self.A.sum(axis=1)
        return type(self)(self.c, self.A * rows[:, None], bounds * rows)

    @cached_property
    def scaling(self) -> Scaling:
        """The units in which tolerances apply."""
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

    def ruler(self, result: Any = None) -> Ruler:
        x = read_point(getattr(result, "x", None), len(self.c))
        size = 0.0 if x is None else min(float(norm(x / self.scaling.columns)), _FAR)
        return Ruler(self.scaling.cost, 64 * EPS * (1 + size) * self.scaling.cost, relative=True)

    def measure(self, result: Any, tolerance: float) -> Findings:
        if result.status == Status.INFEASIBLE:
            return self._measure_farkas(result, tolerance)
        x = read_point(result.x, len(self.c))
        if x is None:
            return Findings(violation=math.inf, fault=no_point("x", result.x, len(self.c)))
        row, violation = self._excess(x)
        fault = f"its x violates row {row} by {self.A[row] @ x - self.b[row]:.3g}"
        if result.status == Status.UNBOUNDED:
            findings = Findings(violation=violation, fault=fault)
            if violation <= tolerance and self._is_ray(result.ray, tolerance):
                return findings._replace(reached=-math.inf)
            flaw = "its ray is missing, leaves the constraints or does not descend"
            return findings._replace(flaw=flaw)
        value, size = float(self.c @ x), float(norm(x / self.scaling.columns))
        # In an LP a slight violation can buy a great gain, so only near-exact ones give bounds.
        cost = self.scaling.cost
        reached = (
            value + 64 * EPS * max(size - _FAR, 0) * cost if violation <= RESIDUAL else math.nan
        )
        findings = Findings(value, math.nan, result.value, violation, fault, reached=reached)
        total = self._combine(result.basis, result.duals, self.c)
        if not total.residual <= tolerance * cost:
            return findings._replace(flaw="its duals are missing, negative, or do not cancel c")
        close = abs(total.bound - value) <= total.rounding + 64 * EPS * size * cost
        findings = findings._replace(tight=value if close else total.bound)
        if total.residual > CERTIFIED * cost:
            return findings
        doubt = (total.residual + total.hidden) * (1 + size) + total.rounding
        return findings._replace(bound=total.bound - doubt)

    def measure_exactly(self, result: Any, findings: Findings) -> Findings:
        """Pivots on from the basis until it is optimal, so both bounds are the optimum."""
        start = read_rows(result.basis, len(self.b))
        found = solve_program(self.c, self.A, self.b, no_rows() if start is None else start)
        value = proved_value(self.c, self.A, self.b, found)
        ends = (below(value), above(value)) if isinstance(value, Fraction) else (value, value)
        return findings._replace(bound=ends[0], reached=ends[1], tight=None, flaw="")

    def fit(self, result: Any, tolerance: float) -> LPResult:
        (c, matrix, b), (rows, columns, cost) = self.scaled(), self.scaling
        x = read_point(result.x, len(self.c))
        if result.status == Status.INFEASIBLE:
            y = programs.farkas_or_point(matrix, b)[0]
            return replace(result, basis=np.flatnonzero(y), farkas=(y * rows)[y > 0])
        if result.status == Status.UNBOUNDED:
            x = programs.farkas_or_point(matrix, b)[1] * columns if x is None else x
            return replace(result, x=x, ray=programs.descent(c, matrix) * columns)
        if x is None:
            return result
        y = programs.duals_at(c, matrix, b, x / columns)
        return replace(result, basis=np.flatnonzero(y), duals=(y * rows * cost)[y > 0])

    def improve(self, result: Any, tolerance: float) -> LPResult:
        if found := programs.vertex(*self.scaled()):
            (x, y), (rows, columns, cost) = found, self.scaling
            duals = (y * rows * cost)[y > 0]
            return LPResult(x=x * columns, basis=np.flatnonzero(y > 0), duals=duals)
        return self.without_optimum(tolerance)

    def without_optimum(self, tolerance: float) -> LPResult:
        """The claim of infeasibility if a Farkas vector is found, and else of unboundedness."""
        infeasible = self.fit(LPResult(status=Status.INFEASIBLE), tolerance)
        if self.verify(infeasible, tolerance):
            return infeasible
        return self.fit(LPResult(status=Status.UNBOUNDED), tolerance)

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

    def _combine(self, rows: Any, multipliers: Any, cost: Floats) -> _Combination:
        y, basis = np.zeros(0), no_rows()
        if np.size(rows) or np.size(multipliers):
            basis = read_rows(rows, len(self.b))
            y = None if basis is None else read_point(multipliers, len(basis))
            if basis is None or y is None:
                return _Combination(math.nan, math.nan, math.nan, math.nan)
        y, matrix, columns = np.maximum(y, 0.0), self.A[basis], self.scaling.columns
        hidden = 8 * EPS * float(norm(y @ np.abs(matrix) * columns))
        residual = max(float(norm((y @ matrix + cost) * columns)) - hidden, 0.0)
        rounding = 4 * EPS * float(y @ np.abs(self.b[basis]))
        return _Combination(-float(y @ self.b[basis]), rounding, residual, hidden)

    def _measure_farkas(self, result: Any, tolerance: float) -> Findings:
        gap, rounding, residual, hidden = self._combine(result.basis, result.farkas, 0 * self.c)
        if not (gap > rounding and residual <= tolerance * gap):
            return Findings(flaw="its Farkas vector is missing or proves no contradiction")
        proved = residual + hidden <= CERTIFIED * gap
        if not proved and len(self.c) <= MOST_COORDINATES:  # Its few rows can settle it exactly.
            part = 0 * self.c, self.A[result.basis], self.b[result.basis]
            proved = proved_value(*part, solve_program(*part, no_rows())) == math.inf
        return Findings(bound=math.inf if proved else math.nan, tight=math.inf)

    def _is_ray(self, given: Any, tolerance: float) -> bool:
        if (ray := read_point(given, len(self.c))) is None:
            return False
        rounding = 64 * EPS * float(norm(ray / self.scaling.columns))
        descent = -float(self.c @ ray) / self.scaling.cost
        ascent = float((self.A @ ray * self.scaling.rows).max()) - rounding
        return descent > rounding and ascent <= min(tolerance, RESIDUAL) * descent


def _typical(bounds: Floats, lengths: Floats) -> float:
    """The power of two nearest the rows' median distance from the origin; 0 if all pass it."""
    counted = (bounds != 0) & (lengths != 0)
    sizes = np.sort(np.abs(bounds[counted]) / lengths[counted])
    return 2.0 ** round(math.log2(sizes[(len(sizes) - 1) // 2])) if sizes.size else 0.0


def _reciprocal(values: Floats) -> Floats:
    return 1 / np.where(values > 0, values, 1.0)
