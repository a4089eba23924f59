"""Linear programs with few variables and many constraints: min c·x subject to Ax ≤ b."""

import math
from dataclasses import replace
from functools import cached_property
from typing import Any, Self

import numpy as np
from numpy.random import Generator
from numpy.typing import ArrayLike

from ..ball.problem import random_radii
from ..contract.answers import read_point
from ..contract.problem import Column, Option, Problem
from ..contract.results import Findings, Status
from ..contract.scales import Ruler
from ..contract.tolerances import AGREEMENT
from ..inputs import (
    Floats,
    InputError,
    Rows,
    as_count,
    as_matrix,
    as_positive,
    as_vector,
    pick,
    require_finite,
)
from ..rational.linear import require_small
from . import edge, fitting
from .check import Checker
from .exact import rounded
from .program import LPResult, Program
from .saved import SavedLPFiles
from .scaling import Scaling

#: Up to so many columns, a certificate that floating point cannot fit is worked out exactly.
_QUICKLY_EXACT = 40


class LinearProgram(Problem[LPResult]):
    """Minimise c·x subject to Ax ≤ b, with x free.

    Its outcome is proved for the doubles as given, and each row is measured against its own
    terms. So neither the units of a row or a variable, nor a slack row, change a verdict.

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
    repeatable = True
    variants = (
        {},
        {},
        {"outcome": "infeasible"},
        {"outcome": "unbounded"},
        {"box": 1e15},
        {"units": 8},
    )
    coordinates = "A"
    columns = (
        Column("b", "b", "bound", aliases=("rhs",)),
        Column("sense", "senses", "sense", False, ("senses", "relation", "operator", "op")),
    )
    options = (Option("objective", "c", "vector", "the vector c"),)
    files = SavedLPFiles()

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
        rows = cls.table_rows(table)
        rest = super().table_arguments(table)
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
    def from_cloud(
        cls,
        random: Generator,
        points: Floats,
        *,
        outcome: str = "optimal",
        box: float | None = None,
        units: int = 0,
    ) -> Self:
        """The points as rows of A, with b and c chosen to give the outcome.

        With `box`, further rows keep each variable within ± that. With `units`, each row and each
        column is scaled by a random power of two, up to 2 to the ± that.
        """
        m, n = points.shape
        pick(dict.fromkeys(("optimal", "infeasible", "unbounded")), outcome, "outcome")
        bounds = 1 + random_radii(random, points)
        chosen = random.permutation(m)[: n + 1]
        cost = -random.integers(1, 4, len(chosen)) @ points[chosen]
        if outcome == "infeasible":
            points[chosen[0]] = -points[chosen[1:]].sum(axis=0)
            bounds[chosen[0]] = -3.0 * (n + 1)
        elif outcome == "unbounded":
            cost = random.choice([-1.0, 1.0], n) * math.sqrt(2) ** np.arange(n).clip(max=8)
            points = np.where((points @ cost < 0)[:, None], -points, points)
        if box is not None:
            points = np.vstack([points, np.eye(n), 0.0 - np.eye(n)])
            bounds = np.append(bounds, np.full(2 * n, as_positive(box, "box")))
        if as_count(units, "units", least=0) > 100:
            raise InputError(f"units must be at most 100, not {units}")
        if units:
            rows = np.exp2(random.integers(-units, units + 1, len(bounds)))
            columns = np.exp2(random.integers(-units, units + 1, n))
            return cls(cost * columns, points * rows[:, None] * columns, bounds * rows)
        return cls(cost, points, bounds)

    def moved(self, offset: float, scale: float) -> Self:
        """The region moved by `offset`, with its rows scaled from 1/`scale` to `scale`."""
        rows = scale ** np.linspace(-1, 1, len(self.b))
        bounds = self.b + offset * self.A.sum(axis=1)
        return type(self)(self.c, self.A * rows[:, None], bounds * rows)

    @cached_property
    def program(self) -> Program:
        """c, A and b."""
        return Program(self.c, self.A, self.b)

    @cached_property
    def _checker(self) -> Checker:
        return Checker(self.program, self._equations(), self.origin.labels)

    def _equations(self) -> Rows:
        """The pairs of rows, shape (k, 2), that were one equation in its file."""
        if self.origin.rows is None:
            return np.empty((0, 2), dtype=np.int64)
        order = np.argsort(self.origin.rows, kind="stable")
        pairs = np.column_stack([order[:-1], order[1:]])
        first, second = pairs.T
        are_one_row = self.origin.rows[first] == self.origin.rows[second]
        return pairs[are_one_row & (self.b[first] == -self.b[second])]

    @property
    def scaling(self) -> Scaling:
        """The units in which floating-point solvers work."""
        return self._checker.scaling

    def scaled(self, rows: Rows | slice = slice(None)) -> tuple[Floats, Floats, Floats]:
        """c, and these rows of A and b, in the units of `scaling`."""
        return fitting.scaled(self.program, self.scaling, rows)

    def ruler(self, result: Any = None) -> Ruler:
        with np.errstate(all="ignore"):
            if isinstance(result, LPResult):
                return self.measure(result, AGREEMENT).ruler or Ruler(1.0)
            return self._checker.ruler(self._checker.truth)

    def measure(self, result: Any, tolerance: float) -> Findings:
        return self._checker.measure(result, tolerance)

    def has_certificate(self, result: LPResult, tolerance: float) -> bool:
        """Whether a claim of no optimum comes with a Farkas vector, or with a point and a ray."""
        return self._checker.has_certificate(result, tolerance)

    def measure_exactly(self, result: Any, findings: Findings) -> Findings:
        """Pivots on from the basis until it is optimal, so both bounds are the optimum."""
        require_small(len(self.c))
        x = read_point(result.x, len(self.c))
        duals = self._checker.multipliers(result.basis, result.duals)
        if x is None or duals is None or findings.flaw:
            truth = self._checker.truth
        else:
            truth = self._checker.truth_from(self._checker.start_at(x, duals.rows), x)
        if truth.solution is None:
            return findings
        return findings._replace(bound=truth.lower, reached=truth.upper, tight=None, flaw="")

    def fit(self, result: Any, tolerance: float) -> LPResult:
        """In floating point; and where that fails on a true claim, in rationals."""
        with np.errstate(all="ignore"):
            fitted, holds = self._fit_in_floats(result, tolerance)
            if holds:
                return fitted
            if len(self.c) > _QUICKLY_EXACT and result.status != Status.UNBOUNDED:
                return result
            solution = self._checker.truth.solution
        if solution is None:
            return fitted
        exact = rounded(self.program, solution)
        if result.status == Status.UNBOUNDED:
            x = result.x if np.size(result.x) else exact.x
            return replace(fitted, x=x, ray=exact.ray) if exact.ray.size else fitted
        return replace(result, basis=exact.basis, duals=exact.duals, farkas=exact.farkas)

    def _fit_in_floats(self, result: Any, tolerance: float) -> tuple[LPResult, bool]:
        """The result with a certificate, and whether that holds within the tolerance."""
        program = self.program
        x = read_point(result.x, len(self.c))
        if result.status == Status.INFEASIBLE:
            farkas = fitting.farkas_or_point(program, self.scaling)[0]
            fitted = replace(result, basis=farkas.rows, farkas=farkas.values)
            return fitted, self.has_certificate(fitted, tolerance)
        if result.status == Status.UNBOUNDED:
            x = fitting.farkas_or_point(program, self.scaling)[1] if x is None else x
            fitted = replace(result, x=x, ray=fitting.descent(program, self.scaling))
            return fitted, self.has_certificate(fitted, tolerance)
        if x is None:
            return result, True
        duals = fitting.duals_at(program, self.scaling, x)
        if edge.residual_share(program, duals, self.c) > tolerance / 1000:
            duals = fitting.without_noise(duals, self.scaling)
        fitted = replace(result, basis=duals.rows, duals=duals.values)
        return fitted, edge.residual_share(program, duals, self.c) <= tolerance / 1000

    def improve(self, result: Any, tolerance: float) -> LPResult:
        if solution := self._checker.truth.solution:
            return rounded(self.program, solution)
        guess = fitting.guess(self.program, self.scaling)
        rows, values = guess.multipliers
        if guess.status == Status.OPTIMAL:
            return LPResult(x=guess.x, basis=rows, duals=values)
        if guess.status == Status.INFEASIBLE:
            return LPResult(status=guess.status, basis=rows, farkas=values)
        return self.fit(LPResult(status=Status.UNBOUNDED), tolerance)

    def without_optimum(self, tolerance: float) -> LPResult:
        """The claim of infeasibility unless that is false by a margin; else of unboundedness."""
        infeasible = self.fit(LPResult(status=Status.INFEASIBLE), tolerance)
        check = self.verify(infeasible, tolerance)
        if check.ok or check.lower == math.inf or (check.borderline and check.better > -math.inf):
            return infeasible
        return self.fit(LPResult(status=Status.UNBOUNDED), tolerance)
