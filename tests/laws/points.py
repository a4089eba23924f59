"""Cases of the ball of points and of the k-ball, solved by trying every circumcentre."""

from dataclasses import replace
from fractions import Fraction

import numpy as np

from pivotlab import problems

from . import cases, oracle
from .cases import STEPS, Answer, Case, Disguise, Expect


class Points(Case):
    """The smallest ball around all points."""

    def __init__(self, random):
        dimension = random.choice([1, 2, 2, 2, 3, 3])
        count = random.randint(1, 7)
        self.points = cases.whole_points(random, count, dimension, random.choice([1, 2, 9]))
        if random.random() < 0.05:
            self.points[:] = self.points[0]
        self.size = Fraction(np.ptp(self.points, axis=0).sum() or 1)
        self.points += cases.some_offset(random, dimension)
        self.nudged = random.random() < 0.2
        if self.nudged:
            cases.nudge(self.points, random)
        self.k = self.draw_k(random)
        self.rows = [oracle.exact(point) for point in self.points]
        self.centers = sorted(oracle.circumcentres(self.rows), key=self.squared_radius)
        self.optimum = oracle.root(self.squared_radius(self.centers[0]))
        self.scale = self.optimum
        self.magnitude = Fraction(np.abs(self.points).max()) + self.optimum

    def draw_k(self, random):
        return len(self.points)

    def squared_radius(self, center):
        return sorted(oracle.squared_distance(row, center) for row in self.rows)[self.k - 1]

    def radius(self, center):
        return oracle.root(self.squared_radius(oracle.exact(center)))

    def error(self, fields):
        radius = self.radius(fields["center"])
        stated = Fraction(fields.get("radius", radius))
        return max(radius - self.optimum, abs(stated - radius))

    def ball_at(self, center):
        return {"center": center, "radius": float(self.radius(center))}

    def answers(self, random):
        center = cases.doubles(self.centers[0])
        right = {"center": center, "radius": float(self.optimum)}
        yield Answer("the exact ball", right, Expect.RIGHT)
        yield Answer("the exact centre", {"center": center}, Expect.RIGHT)
        for step in STEPS:
            length = step * float(self.optimum or self.size)
            moved = center + length * cases.some_direction(random, len(center))
            yield self.planted(f"moved by {step:g}", self.ball_at(moved))
        # The runners-up are the best balls of other rows, which no local step need improve.
        for place, other in enumerate(self.centers[1:8:3]):
            yield self.planted(f"runner-up {place}", self.ball_at(cases.doubles(other)))
        yield from self.misstated(right, "radius", random)
        yield cases.claim(random.choice(["infeasible", "unbounded"]), Expect.GROSS)

    def disguise(self, random):
        (unit,) = cases.powers_of_two(random, 1)
        points = self.points[cases.shuffled_rows(random, len(self.points))]
        problem = problems.EnclosingBall(points * unit)
        return Disguise(problem, unit, {"center": unit, "radius": unit})

    def forge(self, problem, random):
        support, weights = cases.forged_weights(random, problem.shape[0])
        return {"support": support, "weights": weights}


class KPoints(Points):
    """The smallest ball around k of the points."""

    def draw_k(self, random):
        return random.randint(1, len(self.points))

    def disguise(self, random):
        """No small ball holds two far rows. For k = 1 there are none, as each would be optimal."""
        (unit,) = cases.powers_of_two(random, 1)
        points = list(self.points)
        for length in cases.far_lengths(random) if self.k > 1 else []:
            direction = cases.some_direction(random, self.points.shape[1])
            points.append(self.points[0] + length * direction / np.abs(direction).max())
        random.shuffle(points)
        problem = problems.KEnclosingBall(np.array(points) * unit, self.k)
        return Disguise(problem, unit, {"center": unit, "radius": unit})

    def forge(self, problem, random):
        return {"inside": random.sample(range(problem.shape[0]), self.k)}


def overstated_proof(result, random):
    """A k-ball's true proof, relabelled to show more than it does."""
    bound = result.radius * (1 + random.choice([1e-14, 1e-9, 0.5]))
    return replace(result, proof=replace(result.proof, bound=bound))
