"""Measuring an answer to a linear program.

The bounds never come from the answer's own multipliers, since a small residual proves nothing.
Its rows only say where to look: the outcome is proved from them by enclosures.py if it can be, and
by exact.py otherwise. The multipliers are then held to the tolerance, as a courtesy to their user.
"""

import math
from fractions import Fraction
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from ..contract.answers import no_point, read_point, read_rows
from ..contract.results import FINISHED, Findings, Status, no_floats, no_rows
from ..contract.scales import Ruler, length_of
from ..contract.tolerances import CERTIFIED, DIGITS, EPS, FEW_ROUNDINGS
from ..inputs import Floats, Rows
from ..rational.deadline import deadline
from ..rational.linear import dot, most_columns, to_floats, to_rationals
from ..rational.numbers import above, below
from ..rational.simplex import Solution
from . import edge, enclosures, fitting
from .exact import proved_value, solve_exactly
from .feasibility import Violation, natural_value, rounding_of, violation_at
from .fitting import Multipliers
from .program import Program
from .scaling import Scaling, scaling_of

#: Up to so many columns, rational pivots from nothing are quicker than asking HiGHS for a start.
_COLD_START = 8


class Truth(NamedTuple):
    """What is proved of a program."""

    lower: float = -math.inf
    upper: float = math.inf
    #: An optimal vertex to working precision, and its duals' Σ y·|b|.
    vertex: Floats | None = None
    terms: float = 0.0
    solution: Solution | None = None


class Checker:
    """A program, with what has been worked out about it."""

    def __init__(self, program: Program, equations: Rows | None = None, labels: Any = None) -> None:
        """`equations` are the pairs of rows that were given as one, and so cannot move apart.

        `labels` are the names of the rows, for messages.
        """
        self.program = program
        self.equations = no_rows() if equations is None else equations
        self.labels = labels

    @cached_property
    def scaling(self) -> Scaling:
        """The units of the floating-point solvers."""
        return scaling_of(self.program)

    @cached_property
    def model_scaling(self) -> Scaling:
        """The units in which back ends get the program."""
        from .units import unit_free_scaling  # It needs SciPy, which is slow to import.

        return unit_free_scaling(self.program)

    @cached_property
    def truth(self) -> Truth:
        """The outcome, found with no hint."""
        if len(self.program.c) <= _COLD_START:
            return self.truth_from(no_rows(), None)
        if not self.can_be_exact:
            return Truth()
        guess = fitting.guess(self.program, self.scaling)
        start = guess.start
        if guess.status == Status.INFEASIBLE:
            # The rows that contradict each other are found far sooner with an objective to lead.
            least = Checker(self._least_violation()).truth_from(start, np.append(guess.x, 0.0))
            start = start if least.solution is None else least.solution.basis
            start = start[start < len(self.program.b)]
        return self.truth_from(start, guess.x)

    def _least_violation(self) -> Program:
        """Minimise t ≥ −1 subject to Ax − t ≤ b, with t in the units of each row."""
        A, b = self.program.A, self.program.b
        last = np.eye(A.shape[1] + 1)[-1]
        matrix = np.vstack([np.column_stack([A, -1 / self.scaling.rows]), -last])
        return Program(last, matrix, np.append(b, 1.0))

    @property
    def can_be_exact(self) -> bool:
        """Whether it has few enough columns for rational arithmetic."""
        return len(self.program.c) <= most_columns()

    def truth_from(self, start: Rows, near: Floats | None) -> Truth:
        """The outcome in rationals, from these rows. It says nothing if that takes too long."""
        if not self.can_be_exact:
            return Truth()
        found = solve_exactly(self.program, start, near, deadline())
        value = proved_value(self.program, found)
        if not isinstance(value, Fraction):
            return Truth() if math.isnan(value) else Truth(value, value, solution=found)
        terms = float(to_floats(found.multipliers) @ np.abs(self.program.b[found.basis]))
        return Truth(below(value), above(value), to_floats(found.x), terms, found)

    def ruler(self, truth: Truth, x: Floats | None = None) -> Ruler:
        """An error is a share of the optimum; at zero, of the terms that cancel there."""
        terms = truth.terms
        if truth.vertex is None and x is not None:  # Nothing is known but the point.
            terms = abs(float(self.program.c @ x))
        near = terms or min(natural_value(self.program), 1.0)
        # A value is worked out exactly, so terms that cancel hide no digit of it.
        blur = 16 * EPS * terms
        size = min(abs(truth.lower), abs(truth.upper))
        rounding = min(blur, DIGITS / 8 * size if size > CERTIFIED else CERTIFIED)
        return Ruler(near, rounding, near=near, terms=terms or 1.0, blur=blur)

    def measure(self, result: Any, tolerance: float) -> Findings:
        """The findings on a result."""
        if result.status == Status.INFEASIBLE:
            return self._on_infeasibility(result, tolerance)
        x = read_point(result.x, len(self.program.c))
        if result.status == Status.UNBOUNDED:
            return self._on_unboundedness(result, x, tolerance)
        if x is None:
            return Findings(fault=no_point("x", result.x, len(self.program.c)), ruler=Ruler(1.0))
        return self._on_point(result, x, tolerance)

    def _on_point(self, result: Any, x: Floats, tolerance: float) -> Findings:
        program = self.program
        duals = self.multipliers(result.basis, result.duals)
        share = math.inf if duals is None else edge.residual_share(program, duals, program.c)
        truth, doubtful = self._truth_at(x, duals if share <= tolerance else None)
        ruler = self.ruler(truth, x)
        value, stated = self._value_at(x, result.value, truth)
        between = ruler.between(truth.lower, truth.upper)
        violation = violation_at(program, x, doubtful, between.size or ruler.spread, tolerance)
        findings = self._with_violation(Findings(value, truth.lower, stated), x, violation)
        findings = findings._replace(better=truth.upper, ruler=ruler, reached=math.nan)
        if violation.strict <= tolerance:
            findings = findings._replace(reached=max(value, truth.upper))
        is_known = truth.lower > -math.inf or truth.upper < math.inf
        if is_known and between.error(value, truth.upper) > tolerance:
            findings = self._with_excuses(findings, x, violation, tolerance)
        elif violation.strict > tolerance:
            findings = self._with_extent(findings, x)
        if duals is None or (share > tolerance and not self._nearly_cancel(duals, tolerance)):
            flaw = "its duals are missing, negative, or do not cancel c"
            return findings._replace(flaw=flaw, tight=-math.inf)
        return findings._replace(tight=self._shown_by(duals, x, value))

    def _truth_at(self, x: Floats, duals: Multipliers | None) -> tuple[Truth, Rows]:
        """The outcome, sought from the rows of these duals; and the rows that x may violate."""
        program = self.program
        if duals is None:
            return self.truth, program.rows_in_doubt(x)
        if optimum := enclosures.optimum_at(program, duals.rows, x):
            terms = float(optimum.duals @ np.abs(program.b[duals.rows]))
            return Truth(optimum.lower, optimum.upper, optimum.vertex, terms), optimum.doubtful
        return self.truth_from(self.start_at(x, duals.rows), x), program.rows_in_doubt(x)

    def start_at(self, x: Floats, rows: Rows) -> Rows:
        """These rows; and unless they are enough for a basis, others that are tight at x."""
        if len(rows) >= len(x):
            return rows
        tight = self.program.rows_in_doubt(x, 1e-9 * np.abs(x))
        return np.concatenate([rows, np.setdiff1d(tight, rows)[: 4 * len(x)]])

    def _value_at(self, x: Floats, stated: float, truth: Truth) -> tuple[float, float]:
        """c·x, and the stated value unless that differs only as floating point may."""
        c = self.program.c
        value = float(c @ x)
        doubt = self.program.rounding * float(np.abs(c) @ np.abs(x))
        if not doubt < 1e-12 * abs(value):
            value = float(to_floats([dot(to_rationals(c), to_rationals(x))])[0])
            # No double may be nearer to the optimal vertex, so it has that vertex's value.
            if truth.vertex is not None and (np.abs(x - truth.vertex) <= 2 * EPS * np.abs(x)).all():
                value = truth.lower / 2 + truth.upper / 2
        return value, value if abs(stated - value) <= 2 * doubt else stated

    def _with_violation(self, findings: Findings, x: Floats, violation: Violation) -> Findings:
        if not violation.strict:
            return findings
        row = violation.row
        name = "" if self.labels is None else f" ({str(self.labels[row]).strip()})"
        excess = self.program.A[row] @ x - self.program.b[row]
        fault = f"its x violates row {row}{name} by {excess:.3g}"
        return findings._replace(
            violation=violation.strict, least_violation=violation.lenient, fault=fault
        )

    def _with_excuses(
        self, findings: Findings, x: Floats, violation: Violation, tolerance: float
    ) -> Findings:
        """The findings on a point whose value is off, with what may explain that."""
        if violation.strict <= tolerance and findings.bound < math.inf:
            moved = edge.of_optimality(self.program, x, tolerance)
            if findings.value > findings.better:
                findings = findings._replace(backward_error=max(moved, violation.strict))
        return self._with_extent(findings, x)

    def _with_extent(self, findings: Findings, x: Floats) -> Findings:
        """The findings with the sizes that a back end's tolerances refer to."""
        assert findings.ruler
        rows, _, cost = self.model_scaling
        excess = self.program.A @ x - self.program.b
        residual = float((excess * rows / (1 + np.abs(self.program.b) * rows)).max(initial=0.0))
        size = abs(findings.bound) if math.isfinite(findings.bound) else 0.0
        return findings._replace(
            residual=residual,
            raw_residual=float(excess.max(initial=0.0)),
            ruler=findings.ruler._replace(extent=cost + size),
        )

    def _nearly_cancel(self, duals: Multipliers, tolerance: float) -> bool:
        """Whether they cancel c in the units of a solver, which leaves noise on idle rows."""
        residual = duals.values @ self.program.A[duals.rows] + self.program.c
        return length_of(residual * self.scaling.columns) <= tolerance * self.scaling.cost

    def _shown_by(self, duals: Multipliers, x: Floats, value: float) -> float:
        """The duals' bound −y·b, with its rounding forgiven."""
        b = self.program.b[duals.rows]
        terms = duals.values @ (np.abs(self.program.A[duals.rows]) @ np.abs(x) + np.abs(b))
        shown = -float(duals.values @ b)
        return value if abs(shown - value) <= rounding_of(self.program, terms) else shown

    def multipliers(self, rows: Any, values: Any) -> Multipliers | None:
        """A result's multipliers, if they are such. Negative ones are dropped."""
        if not np.size(rows) and not np.size(values):
            return Multipliers(no_rows(), no_floats())
        rows = read_rows(rows, len(self.program.b))
        values = None if rows is None else read_point(values, len(rows))
        if rows is None or values is None:
            return None
        return Multipliers(rows[values > 0], values[values > 0])

    def is_farkas(self, farkas: Multipliers, tolerance: float) -> bool:
        """Whether they add up to a contradiction, within the tolerance."""
        b = self.program.b[farkas.rows]
        if not farkas.values @ b < FEW_ROUNDINGS * (farkas.values @ np.abs(b)):
            return False
        return edge.residual_share(self.program, farkas, 0 * self.program.c) <= tolerance

    def is_ray(self, ray: Floats, tolerance: float) -> bool:
        """Whether it descends and stays within the rows, within the tolerance."""
        c, A = self.program.c, self.program.A
        if not c @ ray < FEW_ROUNDINGS * (np.abs(c) @ np.abs(ray)):
            return False
        slopes = A @ ray
        rising = np.flatnonzero(~(slopes <= 0))
        return bool((slopes[rising] <= tolerance * (np.abs(A[rising]) @ np.abs(ray))).all())

    def has_certificate(self, result: Any, tolerance: float) -> bool:
        """Whether the Farkas vector, or the point and the ray, hold within the tolerance."""
        if result.status == Status.INFEASIBLE:
            farkas = self.multipliers(result.basis, result.farkas)
            return farkas is not None and self.is_farkas(farkas, tolerance)
        is_feasible = self._violation_of(result.x, tolerance).strict <= tolerance
        return is_feasible and self.is_ray(result.ray, tolerance)

    def _violation_of(self, x: Floats, tolerance: float) -> Violation:
        """For a point that claims to be no more than feasible."""
        program = self.program
        value_scale = float(np.abs(program.c) @ np.abs(x)) or 1.0
        return violation_at(program, x, program.rows_in_doubt(x), value_scale, tolerance)

    def _on_infeasibility(self, result: Any, tolerance: float) -> Findings:
        farkas = self.multipliers(result.basis, result.farkas)
        findings = Findings(tight=math.inf, ruler=Ruler(1.0))
        if farkas is None or not self.is_farkas(farkas, tolerance):
            flaw = "its Farkas vector is missing or proves no contradiction"
            findings = findings._replace(tight=-math.inf, flaw=flaw)
            truth = self.truth
        elif enclosures.surely_contradict(self.program, farkas.rows):
            truth = Truth(math.inf, math.inf)
        else:
            truth = self._contradiction_among(farkas.rows) or self.truth
        findings = findings._replace(bound=truth.lower, better=truth.upper)
        if truth.upper == math.inf:
            return findings
        nearest, point = fitting.farkas_or_point(self.program, self.scaling)
        moved = edge.of_farkas_vector(self.program, nearest, tolerance)
        if math.isnan(moved) and self.equations.size:
            moved = edge.of_infeasibility_with(self.equations, self.program, point, _outcome)
        elif math.isnan(moved):
            moved = edge.of_infeasibility(self.program, _outcome)
        return findings._replace(backward_error=moved, ruler=self.ruler(truth))

    def _contradiction_among(self, rows: Rows) -> Truth | None:
        c, A, b = self.program.c, self.program.A, self.program.b
        used = A[rows].any(axis=0) | (np.arange(len(c)) == 0)
        part = Checker(Program(0 * c[used], A[rows][:, used], b[rows]))
        truth = part.truth_from(np.arange(len(rows)), None)
        return Truth(math.inf, math.inf) if truth.lower == math.inf else None

    def _on_unboundedness(self, result: Any, x: Floats | None, tolerance: float) -> Findings:
        program = self.program
        ray = read_point(result.ray, len(program.c))
        findings = Findings(reached=math.nan, ruler=Ruler(1.0))
        if x is None:
            fault = no_point("x", result.x, len(program.c))
            findings = findings._replace(violation=math.inf, fault=fault)
        else:
            findings = self._with_violation(findings, x, self._violation_of(x, tolerance))
        if ray is None or not self.is_ray(ray, tolerance):
            flaw = "its ray is missing, leaves the constraints or does not descend"
            findings = findings._replace(flaw=flaw)
        elif enclosures.surely_unbounded(program, ray):
            return findings._replace(reached=-math.inf)
        truth = self.truth
        findings = findings._replace(bound=truth.lower, better=truth.upper)
        if truth.lower == -math.inf:
            return findings._replace(reached=truth.upper)
        directions = [fitting.descent(program, self.scaling), ray, truth.vertex]
        directions = [direction for direction in directions if direction is not None]
        moved = edge.of_unboundedness(program, directions, _outcome)
        return findings._replace(backward_error=moved, ruler=self.ruler(truth))


def _outcome(program: Program) -> Status | None:
    solution = Checker(program).truth.solution
    return solution.status if solution and solution.status in FINISHED else None
