"""Cases of linear programming, solved by trying every vertex and every dual basis."""

import math
from dataclasses import dataclass
from fractions import Fraction

import numpy as np

from pivotlab import problems

from . import cases, oracle
from .cases import GROSS, STEPS, TOLERANCE, Answer, Case, Disguise, Expect

#: Whole rows this small leave more room than this, if they leave any.
_ROOM = Fraction(1, 2**30)
#: So many more variables take a check past the size up to which it pivots in rationals alone.
_IDLE = 8


class Solution:
    """The outcome of min c·x subject to Ax ≤ b, with its feasible corners, the best first."""

    def __init__(self, c, matrix, bounds):
        self.c = oracle.exact(c)
        self.matrix = [oracle.exact(row) for row in matrix]
        self.bounds = oracle.exact(bounds)
        self.corners = sorted(oracle.corners(self.matrix, self.bounds, len(c)), key=self.value)
        self.duals = {}
        self.ray = None
        if not self.corners:
            self.outcome = "infeasible"
            self.optimum = math.inf
            return
        descents = oracle.corners([*self.matrix, self.c], [0] * len(bounds) + [-1], len(c))
        self.ray = next(descents, None)
        if self.ray is not None:
            self.outcome = "unbounded"
            self.optimum = -math.inf
            return
        self.outcome = "optimal"
        self.optimum = self.value(self.corners[0])
        # Duals that reach the same value prove the oracle's own answer.
        candidates = oracle.conic_weights(self.matrix, [-entry for entry in self.c])
        self.duals = next(y for y in candidates if self._dual_value(y) == self.optimum)

    def value(self, x):
        return oracle.dot(self.c, x)

    def _dual_value(self, duals):
        return -sum(weight * self.bounds[row] for row, weight in duals.items())

    def terms(self, row, x):
        """|A_i||x| + |b_i|."""
        products = (abs(a * b) for a, b in zip(self.matrix[row], x, strict=True))
        return sum(products) + abs(self.bounds[row])

    def has_interior(self):
        return self._is_feasible([bound - _ROOM for bound in self.bounds])

    def is_barely_feasible(self):
        """Whether two roundings of each bound can leave no point. A bound of 0 does not move."""
        return not self._is_feasible([bound - abs(bound) / 2**51 for bound in self.bounds])

    def _is_feasible(self, bounds):
        return next(oracle.corners(self.matrix, bounds, len(self.c)), None) is not None


@dataclass
class Widened(Disguise):
    """A disguise with further variables x ≥ 0 of positive cost, which an optimum leaves at 0."""

    idle: int = 0

    def carry(self, fields):
        if "x" in fields:
            fields = fields | {"x": np.append(fields["x"], np.zeros(self.idle))}
        return super().carry(fields)

    def restore(self, result):
        """An idle variable that is not 0 shows as a value that the others do not give."""
        fields = super().restore(result)
        if "x" in fields and self.idle:
            fields["x"] = fields["x"][: -self.idle]
        return fields


def _with_idle_variables(table, count):
    """The rows [A, b], with so many more columns and a row −x ≤ 0 for each."""
    m, n = table[:, :-1].shape
    own = np.hstack([table[:, :-1], np.zeros((m, count)), table[:, -1:]])
    return np.vstack([own, -np.eye(count, n + count + 1, k=n)])


class Program(Case):
    def __init__(self, random):
        self._draw(random)
        self.unmoved = Solution(self.c, self.A, self.b)
        self.truth = self.unmoved
        self.has_interior = self.unmoved.has_interior()
        is_flat = bool(self.unmoved.corners) and not self.has_interior
        self.nudged = random.random() < (0.6 if is_flat else 0.2)
        if self.nudged:
            cases.nudge(random.choice([self.b, self.b, self.A, self.c]), random)
            self.truth = Solution(self.c, self.A, self.b)
        self.outcome = self.truth.outcome
        self.optimum = self.truth.optimum
        self.scale = abs(self.optimum)
        if self.outcome == "optimal":
            x = self.truth.corners[0]
            duals = self.truth.duals.items()
            self.magnitude = sum(weight * self.truth.terms(row, x) for row, weight in duals)
            self.size = self.magnitude + Fraction(np.abs(self.c).sum() or 1)

    def _draw(self, random):
        n = random.choice([1, 2, 2, 2, 3, 3])
        span = random.choice([1, 3, 7])
        self.A = cases.whole_points(random, random.randint(1, n + 3), n, span)
        self.A[~self.A.any(axis=1), 0] = 1
        least = random.choice([-span, 0, 0, 1])
        self.b = np.array([random.randint(least, 2 * span) for _ in self.A], dtype=float)
        self.c = cases.whole_points(random, 1, n, span)[0]
        if random.random() < 0.7:  # A cost that the rows bound, often with a whole face optimal.
            self.c = -np.array([random.choice([0, 1, 1, 2]) for _ in self.A]) @ self.A + 0.0
        count = random.randint(1, n)
        opposite = -self.A[:count].sum(axis=0)
        if random.random() < 0.3 and opposite.any():  # A row that leaves the first few no room.
            self.A = np.vstack([self.A, opposite])
            self.b = np.append(self.b, -self.b[:count].sum() - random.choice([0, 0, 0, 1]))
        self.b += self.A @ cases.whole_points(random, 1, n, random.choice([0, 0, 2, 100]))[0]

    @property
    def is_plain(self):
        return super().is_plain and self.has_interior

    def violation(self, x):
        """The worst row's excess, as a share of its terms at a point of the size of x or more."""
        truth = self.truth
        sizes = [abs(entry) + 1 for entry in x]
        rows = enumerate(zip(truth.matrix, truth.bounds, strict=True))
        return max((oracle.dot(row, x) - bound) / truth.terms(i, sizes) for i, (row, bound) in rows)

    def _value_error(self, fields):
        value = self.truth.value(oracle.exact(fields["x"]))
        stated = Fraction(fields.get("value", value))
        return max(abs(value - self.optimum), abs(stated - value))

    def error(self, fields):
        if self.violation(oracle.exact(fields["x"])) > 2 * TOLERANCE:
            return math.inf
        return self._value_error(fields)

    def is_gross(self, fields):
        is_outside = self.violation(oracle.exact(fields["x"])) > GROSS
        return is_outside or self._value_error(fields) > GROSS * self.size

    def point(self, x):
        x = cases.doubles(x)
        return {"x": x, "value": float(self.truth.value(oracle.exact(x)))}

    def answers(self, random):
        if self.outcome == "optimal":
            yield from self._near_the_optimum(random)
        else:
            yield cases.claim(self.outcome, Expect.RIGHT)
            for x in self.truth.corners[:2] or cases.whole_points(random, 2, len(self.c), 3):
                label = f"claims an optimum at {cases.doubles(x)}"
                yield Answer(label, self.point(x), self._false_optimum(x))
        if self.nudged and self.unmoved.outcome == "optimal":
            expect = Expect.CLOSE if self.outcome == "optimal" else Expect.EDGE
            yield Answer("optimal before the nudge", self.point(self.unmoved.corners[0]), expect)
        for status in ("infeasible", "unbounded"):
            if status != self.outcome:
                yield cases.claim(status, self._false_claim(status))

    def _near_the_optimum(self, random):
        best = self.truth.corners[0]
        right = {"x": cases.doubles(best), "value": float(self.optimum)}
        yield Answer("the exact answer", right, Expect.RIGHT)
        yield Answer("the exact x", {"x": right["x"]}, Expect.RIGHT)
        for step in STEPS:
            if len(self.truth.corners) > 1:
                weights = [1 - Fraction(step), Fraction(step)]
                inside = oracle.mixture(weights, [best, random.choice(self.truth.corners[1:])])
                yield self.planted(f"moved inwards by {step:g}", self.point(inside))
        for step in random.sample(STEPS, 4):
            moved = right["x"] + step * cases.some_direction(random, len(best))
            yield self.planted(f"moved by {step:g}", self.point(moved), feasible=False)
        blurred = right["x"] * (1 + 1e-9 * cases.some_direction(random, len(best)))
        if self.nudged:  # Its vertex may lie so far out that nine digits of x give none of c·x.
            yield self.planted("right to nine digits", self.point(blurred))
        else:
            yield Answer("right to nine digits", self.point(blurred), Expect.CLOSE)
        yield from self.misstated(right, "value", random)

    def _false_optimum(self, x):
        """What to expect of an optimum at x, where there is none."""
        if self.outcome == "infeasible":
            is_gross = self.violation(oracle.exact(x)) > GROSS
        else:
            is_gross = self.has_interior
        return Expect.GROSS if is_gross and not self.nudged else Expect.FALSE

    def _false_claim(self, status):
        if status == self.unmoved.outcome:
            return Expect.EDGE
        if status == "infeasible" and not self.has_interior and self.truth.is_barely_feasible():
            return Expect.EDGE
        if self.outcome == "unbounded":
            return Expect.GROSS if self.has_interior and not self.nudged else Expect.FALSE
        # With fewer duals than variables, a slightly different cost may be unbounded.
        is_firm = status == "infeasible" or len(self.truth.duals) == len(self.c)
        return Expect.GROSS if self.is_plain and is_firm else Expect.FALSE

    def _far_rows(self, random):
        """Wide boxes and other rows that cut off no corner and no ray, nudged or not."""
        n = len(self.c)
        corners = self.truth.corners + self.unmoved.corners
        widest = max((abs(entry) for x in corners for entry in x), default=0)
        rays = [ray for ray in (self.truth.ray, self.unmoved.ray) if ray is not None]
        for length in cases.far_lengths(random):
            if length < 1000 * (widest + 1):
                continue
            box = np.vstack([np.eye(n), -np.eye(n)])
            for row in box if random.random() < 0.5 else cases.whole_points(random, 1, n, 3):
                if all(oracle.dot(oracle.exact(row), ray) <= 0 for ray in rays):
                    yield [*row, length]

    def disguise(self, random):
        table = np.array([*np.column_stack([self.A, self.b]), *self._far_rows(random)])
        idle = _IDLE if random.random() < 0.1 else 0
        table = _with_idle_variables(table, idle)
        table = table[cases.shuffled_rows(random, len(table))]
        table *= cases.powers_of_two(random, len(table))[:, None]
        units = cases.powers_of_two(random, len(self.c) + idle)
        (factor,) = cases.powers_of_two(random, 1)
        if self.optimum == 0:  # There the objective's own unit is the scale (law 3).
            factor = 1.0
        cost = np.append(self.c, np.ones(idle)) * factor / units
        problem = problems.LinearProgram(cost, table[:, :-1] / units, table[:, -1])
        return Widened(problem, factor, {"x": units, "value": factor}, idle=idle)

    def forge(self, problem, random):
        """Multipliers and a ray that miss their equations by as little as least squares can."""
        m, n = problem.shape
        basis = random.sample(range(m), random.randint(1, min(m, n + 1)))
        rows = problem.A[basis]
        duals = np.linalg.lstsq(rows.T, -problem.c)[0]
        farkas = np.abs(np.linalg.svd(rows)[0][:, -1]) * random.choice([1, 1e30])
        ray = np.linalg.svd(rows[: max(n - 1, 1)])[2][-1]
        if ray @ problem.c > 0:
            ray = -ray
        if random.random() < 0.5:
            duals = np.abs(duals) + random.choice([0, 1]) * farkas
        return {"basis": basis, "duals": duals, "farkas": farkas, "ray": ray}
