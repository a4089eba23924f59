"""Cases of the ball of balls, the touching ball, the inner ball and the cone, by construction.

Each asks for the centre c with the least level, max ‖p − c‖ + reach over the rows (p, reach).
A centre is optimal if the directions to the rows of the highest level surround it. So the centre,
those directions and the level are chosen first, and the reach of each row follows.
"""

import functools
import itertools
import math
from abc import abstractmethod
from fractions import Fraction

import numpy as np

from pivotlab import problems

from . import cases, oracle
from .cases import GROSS, ROUNDINGS, STEPS, Answer, Case, Disguise, Expect


@functools.cache
def _whole_lengths(dimension):
    """Whole vectors whose lengths are whole too, such as (3, 4) and (1, 2, 2)."""
    vectors = itertools.product(range(-12, 13), repeat=dimension)
    return [v for v in vectors if any(v) and math.hypot(*v).is_integer()]


def _surrounding(random, dimension):
    """Vectors of whole length with the origin in their hull."""
    if random.random() < 0.1:
        return [(0,) * dimension]
    vectors = random.sample(_whole_lengths(dimension), random.randint(1, dimension + 2))
    if oracle.convex_weights(vectors, [0] * dimension) is None:
        stretch = random.choice([1, 1, 2])
        vectors.append(tuple(-stretch * entry for entry in vectors[0]))
    return vectors


class Levels(Case):
    #: The reach that a row may have.
    least_reach = -math.inf
    most_reach = math.inf

    def __init__(self, random):
        dimension = random.choice([1, 2, 2, 2, 3, 3])
        self.nudged = random.random() < 0.35
        if random.random() < 0.3:
            self._draw_pair(random, dimension)
        else:
            self._draw_surrounded(random, dimension)
        self._add_slack_rows(random, dimension)
        self.size = Fraction(np.abs(self.points).max() + np.abs(self.reach).max() or 1)
        offset = cases.some_offset(random, dimension)
        self.points += offset
        self.center = [a + b for a, b in zip(self.center, oracle.exact(offset), strict=True)]
        self.rows = [oracle.exact(point) for point in self.points]
        self.magnitude = Fraction(np.abs(offset).max()) + self.size
        self.optimum = self.value_at(self.level)
        assert abs(self.level_at(self.center) - self.level) < 1e-60

    @abstractmethod
    def draw_level(self, random, lengths):
        """A whole level at which rows at these distances get a reach that is allowed."""

    @abstractmethod
    def value_at(self, level):
        """The problem's objective."""

    @abstractmethod
    def build(self, points, reach):
        """The problem with these rows."""

    def _draw_surrounded(self, random, dimension):
        self.points = np.array(_surrounding(random, dimension), dtype=float)
        lengths = np.sqrt((self.points**2).sum(axis=1))
        level = self.draw_level(random, lengths)
        self.reach = level - lengths
        self.level = Fraction(level)
        self.center = [Fraction(0)] * dimension
        shift = self._draw_shift(random)
        shifted = self.reach + shift
        is_exact = oracle.minus(oracle.exact(shifted), oracle.exact(self.reach))
        if set(is_exact) == {shift} and self._is_allowed(shifted):
            self.reach = shifted
            self.level += Fraction(shift)

    def _draw_pair(self, random, dimension):
        """Two rows at a distance that need not be rational, with the centre between them."""
        first = cases.whole_points(random, 1, dimension, 6)[0]
        first[0] = random.randint(2, 7)
        self.points = np.array([first, -first])
        half = oracle.root(int(first @ first))
        length = float(half) if self.nudged else round(half)
        lengths = np.array([length - 1.0, length + 1.0])
        self.reach = self.draw_level(random, lengths) - lengths
        self.reach[1] += self._draw_shift(random)
        self.reach = self.reach.clip(self.least_reach, self.most_reach)
        near, far = oracle.exact(self.reach)
        self.level = half + (near + far) / 2
        self.center = [entry * (near - far) / (2 * half) for entry in oracle.exact(first)]

    def _draw_shift(self, random):
        """For a nudged case: an ulp of the reach, or a little more, up or down."""
        if not self.nudged:
            return 0.0
        ulp = math.ulp(np.abs(self.reach).max() or 1.0)
        return random.choice([-1, 1]) * ulp * random.choice([1, 1, 1, 2**8, 2**24])

    def _is_allowed(self, reach):
        return self.least_reach <= np.min(reach) and np.max(reach) <= self.most_reach

    def _add_slack_rows(self, random, dimension):
        """Rows with a whole reach that stay at the level or below it."""
        for point in cases.whole_points(random, random.randint(0, 4), dimension, 5):
            length = oracle.root(oracle.squared_distance(oracle.exact(point), self.center))
            reach = math.floor(self.level - length) - random.choice([0, 0, 1, 3])
            if self._is_allowed(reach):
                self.points = np.vstack([self.points, point])
                self.reach = np.append(self.reach, reach)

    def level_at(self, center):
        lengths = (oracle.root(oracle.squared_distance(row, center)) for row in self.rows)
        return max(a + b for a, b in zip(lengths, oracle.exact(self.reach), strict=True))

    def fields_at(self, center, value):
        return {"center": center, "radius": float(value)}

    def ball_at(self, center):
        return self.fields_at(center, self.value_at(self.level_at(oracle.exact(center))))

    def error(self, fields):
        value = self.value_at(self.level_at(oracle.exact(fields["center"])))
        stated = Fraction(fields.get("radius", value))
        return max(abs(value - self.optimum), abs(stated - value))

    def answers(self, random):
        center = cases.doubles(self.center)
        yield Answer("the exact answer", self.fields_at(center, self.optimum), Expect.RIGHT)
        for step in STEPS:
            length = step * float(random.choice([abs(self.optimum) or self.size, self.size]))
            moved = center + length * cases.some_direction(random, len(center))
            yield self.planted(f"moved by {step:g}", self.ball_at(moved))
        yield self.planted("at a row", self.ball_at(random.choice(self.points)))
        for step in random.sample(STEPS, 3):
            change = random.uniform(-1, 1) * step * float(abs(self.optimum) or self.size)
            fields = self.fields_at(center, self.optimum + change)
            yield self.planted(f"misstated by {step:g}", fields)
        yield self.false_claim(random)

    def false_claim(self, random):
        return cases.claim(random.choice(["infeasible", "unbounded"]), Expect.GROSS)

    def disguise(self, random):
        points = list(self.points)
        reach = list(self.reach)
        # A far row has a reach of twice its distance. No such ball can be enclosed.
        for length in cases.far_lengths(random) if self.least_reach < 0 else []:
            direction = cases.some_direction(random, len(self.center))
            distance = random.choice([0, length / 2])
            points.append(points[0] + distance * direction / np.linalg.norm(direction))
            reach.append(-length)
        rows = cases.shuffled_rows(random, len(points))
        (unit,) = cases.powers_of_two(random, 1)
        problem = self.build(np.array(points)[rows] * unit, np.array(reach)[rows] * unit)
        return Disguise(problem, unit, dict.fromkeys(problem.answer_fields, unit))

    def forge(self, problem, random):
        support, weights = cases.forged_weights(random, problem.shape[0])
        return {"support": support, "weights": weights}


class Balls(Levels):
    least_reach = 0

    @property
    def scale(self):
        return self.optimum

    def draw_level(self, random, lengths):
        return math.ceil(lengths.max()) + random.choice([0, 0, 1, 5])

    def value_at(self, level):
        return level

    def build(self, points, reach):
        return problems.EnclosingBall(points, reach)


class TouchingBalls(Levels):
    @property
    def scale(self):
        return self.optimum + Fraction(np.abs(self.reach).min())

    def draw_level(self, random, lengths):
        return random.choice([0, 0, -2, 1, 2, 7])

    def value_at(self, level):
        return max(level, 0)

    def build(self, points, reach):
        enclose = reach > 0
        return problems.TouchingBall(points, np.abs(reach), enclose if enclose.any() else None)


class InnerBalls(Levels):
    most_reach = 0

    def __init__(self, random):
        super().__init__(random)
        if self.level > 0:
            self.outcome = "infeasible"
            self.optimum = -math.inf
        self.scale = Fraction(np.abs(self.reach).min())
        # Within two roundings of every radius, the opposite outcome is one of nearby data.
        self.on_edge = abs(self.level) <= ROUNDINGS / 16 * Fraction(np.abs(self.reach).min())

    def draw_level(self, random, lengths):
        return min(random.choice([0, 0, 0, 1, -1, -2, -7]), math.floor(lengths.min()))

    def value_at(self, level):
        """Negative for a centre outside some ball, so that its error counts the violation."""
        return -level

    def fields_at(self, center, value):
        return {"center": center, "radius": float(max(value, 0))}

    def answers(self, random):
        if self.outcome == "optimal":
            yield from super().answers(random)
            return
        yield cases.claim("infeasible", Expect.RIGHT)
        center = cases.doubles(self.center)
        expect = Expect.EDGE if self.on_edge else Expect.FALSE
        if self.scale and self.level > GROSS * self.size:
            expect = Expect.GROSS
        yield Answer("the least violated centre", self.fields_at(center, 0), expect)
        yield self.planted("at a row", self.fields_at(random.choice(self.points), 0))
        yield cases.claim("unbounded", Expect.GROSS)

    def false_claim(self, random):
        if self.on_edge:
            return cases.claim("infeasible", Expect.EDGE)
        return cases.claim("infeasible", Expect.GROSS if self.is_plain else Expect.FALSE)

    def build(self, points, reach):
        return problems.InnerBall(points, np.abs(reach))


class Cones(Levels):
    @property
    def scale(self):
        """How high the lowest row lies above the answer. If it is the answer, its own height.

        The other rows are then slack, and so may set no tolerance.
        """
        return Fraction(-self.reach.max()) - self.optimum or abs(self.optimum)

    def draw_level(self, random, lengths):
        return random.choice([0, 0, -3, 1, 8, 1000])

    def value_at(self, level):
        return -level

    def fields_at(self, center, value):
        return {"x": np.array([float(value), *center])}

    def error(self, fields):
        return super().error({"center": fields["x"][1:], "radius": fields["x"][0]})

    def build(self, points, reach):
        return problems.ConeInfimum(np.column_stack([-reach, points]))
