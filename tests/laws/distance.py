"""Cases of the distance between two hulls, solved by trying every pair of faces."""

from fractions import Fraction

import numpy as np

from pivotlab import problems

from . import cases, oracle
from .cases import STEPS, Answer, Case, Disguise, Expect


class Hulls(Case):
    def __init__(self, random):
        dimension = random.choice([1, 2, 2, 2, 3, 3])
        span = random.choice([1, 2, 6])
        self.a = cases.whole_points(random, random.randint(1, 4), dimension, span)
        self.b = cases.whole_points(random, random.randint(1, 4), dimension, span)
        self.b[:, 0] += random.choice([0, span, 2 * span, 3 * span])
        self.nudged = random.random() < 0.3
        if self.nudged or random.random() < 0.1:
            self._make_touch(random)
        self.size = Fraction(np.ptp(np.vstack([self.a, self.b]), axis=0).sum() or 1)
        offset = cases.some_offset(random, dimension)
        self.a += offset
        self.b += offset
        if self.nudged and random.random() < 0.5:
            cases.nudge(self.b, random)
        elif self.nudged:
            self.b[:, 0] += random.choice([-1, 1]) * 2.0 ** -random.randint(20, 50)
        self.rows_a = [oracle.exact(point) for point in self.a]
        self.rows_b = [oracle.exact(point) for point in self.b]
        self.ends = oracle.closest_points(self.rows_a, self.rows_b)
        self.optimum = oracle.root(oracle.squared_distance(*self.ends))
        self.scale = self.optimum
        self.magnitude = Fraction(np.abs(np.vstack([self.a, self.b])).max())

    def _make_touch(self, random):
        """Put the leftmost point of b on the middle of two points of a."""
        middle = (self.a[self.a[:, 0].argmax()] + random.choice(self.a)) / 2
        self.b += middle - self.b[self.b[:, 0].argmin()]

    def error(self, fields):
        ends = oracle.exact(fields["closest_a"]), oracle.exact(fields["closest_b"])
        length = oracle.root(oracle.squared_distance(*ends))
        stated = Fraction(fields.get("distance", length))
        # Every row of a, far or not, lies behind the plane through its closest point.
        beyond = oracle.dot(self.outward, oracle.minus(ends[0], self.outermost))
        outside = beyond / oracle.root(oracle.dot(self.outward, self.outward))
        return max(abs(length - self.optimum), abs(stated - length), outside)

    @property
    def outward(self):
        """A direction in which no far row of a lies: towards b, or else along the first axis."""
        if self.optimum:
            return oracle.minus(self.ends[1], self.ends[0])
        return [1] + [0] * (self.a.shape[1] - 1)

    @property
    def outermost(self):
        return self.ends[0] if self.optimum else max(self.rows_a)

    def segment(self, end_a, end_b):
        length = oracle.root(oracle.squared_distance(end_a, end_b))
        ends = {"closest_a": cases.doubles(end_a), "closest_b": cases.doubles(end_b)}
        return ends | {"distance": float(length)}

    def answers(self, random):
        end_a, end_b = self.ends
        right = self.segment(end_a, end_b)
        yield Answer("the exact segment", right, Expect.RIGHT)
        ends = {name: right[name] for name in ("closest_a", "closest_b")}
        yield Answer("the exact ends", ends, Expect.RIGHT)
        for step in STEPS:
            weights = [1 - Fraction(step), Fraction(step)]
            inside_a = oracle.mixture(weights, [end_a, random.choice(self.rows_a)])
            inside_b = oracle.mixture(weights, [end_b, random.choice(self.rows_b)])
            yield self.planted(f"moved inwards by {step:g}", self.segment(inside_a, inside_b))
        for step in random.sample(STEPS, 3):
            outside = oracle.mixture([1, Fraction(step)], [self.outermost, self.outward])
            fields = self.segment(outside, end_b if self.optimum else outside)
            yield self.planted(f"moved outwards by {step:g}", fields, feasible=False)
        yield self.planted("claims that they meet", self.segment(end_b, end_b), feasible=False)
        yield from self.misstated(right, "distance", random)
        yield cases.claim(random.choice(["infeasible", "unbounded"]), Expect.GROSS)

    def disguise(self, random):
        sets = [list(self.a), list(self.b)]
        outward = cases.doubles(self.outward)
        outward /= np.linalg.norm(outward)
        for length in cases.far_lengths(random):
            side = random.randrange(2)
            aside = cases.some_direction(random, len(outward))
            away = (outward if side else -outward) + aside / (2 * np.linalg.norm(aside))
            sets[side].append(sets[side][0] + length * away)
        (unit,) = cases.powers_of_two(random, 1)
        a, b = (np.array(rows)[cases.shuffled_rows(random, len(rows))] * unit for rows in sets)
        units = dict.fromkeys(("closest_a", "closest_b", "distance"), unit)
        return Disguise(problems.PolytopeDistance(a, b), unit, units)

    def forge(self, problem, random):
        forged = {"normal": cases.some_direction(random, problem.shape[1]), "offset": 0.0}
        if random.random() < 0.7:
            forged["support_a"], forged["weights_a"] = cases.forged_weights(random, len(problem.a))
            forged["support_b"], forged["weights_b"] = cases.forged_weights(random, len(problem.b))
        return forged
