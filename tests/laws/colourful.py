"""Cases of colourful linear programming, solved by trying every simplex."""

import itertools
import math
from fractions import Fraction

import numpy as np

from pivotlab import problems

from . import cases, oracle
from .cases import Answer, Case, Disguise, Expect

#: The methods that need only a pair of colours to hold the target, and not each by itself.
_PAIRWISE = ("simplex", "meunier-deza")


class Colours(Case):
    """A simplex that holds the target has the value 0. Any other is infinitely far off."""

    scale = size = magnitude = 1

    def __init__(self, random):
        self.dimension = random.choice([1, 2, 2, 2, 3])
        count = random.choice([self.dimension + 1] * 4 + [self.dimension, self.dimension + 2])
        surround = random.random() < 0.4
        groups = [self._draw_colour(random, surround) for _ in range(count)]
        self.colours = np.repeat(range(count), [len(group) for group in groups])
        self.groups = [np.flatnonzero(self.colours == colour).tolist() for colour in range(count)]
        self.nudged = random.random() < 0.35
        self.target = cases.whole_points(random, 1, self.dimension, random.choice([0, 0, 3]))[0]
        self.points = np.vstack(groups) + self.target
        if self.nudged:
            # A simplex with the target on an edge, which the nudge may move off it.
            self.points[self.groups[-1][0]] = 3 * self.target - 2 * self.points[0]
        self.unmoved = self.points.copy()
        if self.nudged:
            cases.nudge(self.points[random.choice([0, self.groups[-1][0]])], random)
        self.simplices = list(itertools.product(*self.groups))
        random.shuffle(self.simplices)
        self.solution = self._first_solution(self.points)
        self.outcome = "optimal" if self.solution else "infeasible"
        self.optimum = Fraction(0) if self.solution else math.inf
        self.in_core = all(self._weights(self.points, rows) for rows in self.groups)
        pairs = itertools.combinations(self.groups, 2)
        self.in_pairs = all(self._weights(self.points, one + other) for one, other in pairs)

    def _draw_colour(self, random, surround):
        most = 2 if self.dimension == 3 else 3
        span = random.choice([1, 3, 7])
        points = cases.whole_points(random, random.randint(1, most), self.dimension, span)
        if surround:
            return np.vstack([points, -points.sum(axis=0)])
        return points

    def _weights(self, points, rows):
        corners = [oracle.exact(points[row]) for row in rows]
        return oracle.convex_weights(corners, oracle.exact(self.target))

    def _first_solution(self, points):
        return next((rows for rows in self.simplices if self._weights(points, rows)), None)

    def must_solve(self, methods):
        """The papers' methods need d + 1 colours and their theorem. One of them can cycle."""
        if len(self.groups) == self.dimension + 1 and self.in_core:
            return [method for method in methods if method != "max-volume"]
        if len(self.groups) == self.dimension + 1 and self.in_pairs:
            return ["auto", "search", *_PAIRWISE]
        return ["auto", "search"]

    def allowance(self, factor):
        return 0

    def error(self, fields):
        rows = fields["simplex"]
        is_colourful = sorted(self.colours[list(rows)]) == list(range(len(self.groups)))
        return 0 if is_colourful and self._weights(self.points, rows) else math.inf

    def answers(self, random):
        nearby = self._first_solution(self.unmoved)
        if self.solution:
            yield Answer("a simplex that holds it", {"simplex": self.solution}, Expect.RIGHT)
            yield cases.claim("infeasible", self._infeasibility(nearby))
        else:
            yield cases.claim("infeasible", Expect.RIGHT)
        misses = (rows for rows in self.simplices if not self._weights(self.points, rows))
        for place, rows in enumerate(itertools.islice(misses, 3)):
            yield Answer(f"miss {place}", {"simplex": rows}, self._miss(rows))
        if nearby and not self._weights(self.points, nearby):
            yield Answer("misses by an ulp", {"simplex": nearby}, self._miss(nearby))
        if len(self.groups) > 1:
            twice = [self.groups[1][0], *self.simplices[0][1:]]
            yield Answer("a colour twice", {"simplex": twice}, Expect.FALSE)
        yield cases.claim("unbounded", Expect.GROSS)

    def _miss(self, rows):
        if self._weights(self.unmoved, rows):
            return Expect.CLOSE if self.solution else Expect.EDGE
        return Expect.FALSE if self.nudged else Expect.GROSS

    def _infeasibility(self, nearby):
        if not nearby:
            return Expect.EDGE
        is_interior = len(self._weights(self.points, self.solution)) == self.dimension + 1
        return Expect.GROSS if is_interior and not self.nudged else Expect.FALSE

    def disguise(self, random):
        """A far row lies on the ray from the target through a row of its colour."""
        # A proof of infeasibility may try every simplex, and repeats multiply their number.
        rows = cases.shuffled_rows(random, len(self.points), most_repeats=len(self.points))
        points = list(self.points[rows])
        for length in cases.far_lengths(random):
            row = random.choice(rows)
            stretch = 2 ** int(math.log2(length / 8))
            ends = [oracle.exact(self.points[row]), oracle.exact(self.target)]
            far = oracle.mixture([stretch, 1 - stretch], ends)
            if oracle.exact(far) == far:
                rows.append(row)
                points.append(cases.doubles(far))
        units = cases.powers_of_two(random, self.dimension)
        points = np.array(points) * units
        problem = problems.ColourfulLP(points, self.colours[rows], self.target * units)
        return Disguise(problem, 1.0, {}, {"simplex": rows})

    def forge(self, problem, random):
        weights = np.array([random.uniform(-0.3, 1) for _ in self.groups])
        return {"weights": weights / weights.sum()}
