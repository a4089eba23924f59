"""Cases of the smallest ellipsoid, solved to 40 digits by a barrier method in decimals.

Its weights are then held to John's conditions in fractions, so nothing rests on that method. A
volume in a subspace comes from Gram determinants of edges, and never from picked columns.
"""

import itertools
import math
from decimal import Decimal, localcontext
from fractions import Fraction

import numpy as np

from pivotlab import problems

from . import cases, oracle
from .cases import STEPS, Answer, Case, Disguise, Expect

#: The oracle's optimum is this close to the true one, as a share.
ACCURACY = Fraction(1, 10**40)


def determinant(matrix):
    """By Leibniz's formula."""
    total = 0
    for order in itertools.permutations(range(len(matrix))):
        swaps = sum(a > b for a, b in itertools.combinations(order, 2))
        total += (-1) ** swaps * math.prod(row[j] for row, j in zip(matrix, order, strict=True))
    return Fraction(total)


def inverse(matrix):
    """Of a positive definite matrix of fractions or decimals, which needs no exchange of rows."""
    size = len(matrix)
    table = np.hstack([matrix, np.eye(size, dtype=int).astype(object)])
    for j in range(size):
        pivot = table[j] / table[j, j]
        table = table - np.outer(table[:, j], pivot)
        table[j] = pivot
    return table[:, size:]


def root(power, degree):
    """To 70 digits; or the double that it is within the oracle's accuracy."""
    with localcontext(prec=70):
        value = Fraction((Decimal(power.numerator) / power.denominator) ** (Decimal(1) / degree))
    near = Fraction(float(value))
    return near if abs(near - value) <= ACCURACY * value else value


def fractions(array):
    return np.vectorize(Fraction, otypes=[object])(np.asarray(array, dtype=float))


def independent(vectors):
    """The first of the vectors that span them all."""
    chosen = vectors[:0]
    for vector in vectors:
        more = np.vstack([chosen, vector])
        if len(more) <= vectors.shape[1] and determinant(more @ more.T):
            chosen = more
    return chosen


def best_weights(points):
    """Maximise log det Σ u q qᵀ − Σ u + μ Σ log u while μ falls, with μ/u as a variable."""
    with localcontext(prec=90):
        lifted = [[Decimal(x.numerator) / x.denominator for x in (*row, 1)] for row in points]
        lifted = np.array(lifted, dtype=object)
        weights = np.full(len(points), Decimal(1))
        slacks = np.full(len(points), Decimal(1))
        for _ in range(200):
            kernel = lifted @ inverse((lifted.T * weights) @ lifted) @ lifted.T
            gap = kernel.diagonal().max() * weights.sum() / lifted.shape[1] - 1
            if gap < Decimal("1e-44"):
                break
            mu = max(weights @ slacks, gap) * max(min(gap, Decimal("0.1")), Decimal("1e-4"))
            mu /= len(points)
            system = kernel * kernel + np.diag(slacks / weights)
            step = inverse(system) @ (mu / weights + kernel.diagonal() - 1)
            change = (mu - slacks * (weights + step)) / weights
            most = 1 - max(min(gap, Decimal("0.1")), Decimal("1e-5"))
            length = most / max(*(-step / weights), *(-change / slacks), most)
            weights = weights + length * step
            slacks = slacks + length * change
    shares = np.array([round(Fraction(weight) * 2**180) for weight in weights], dtype=object)
    return shares * Fraction(1, shares.sum())


class Ellipsoids(Case):
    """Whole points, mapped exactly into a space that may have more dimensions, or be sheared."""

    def __init__(self, random):
        dimension = random.choice([1, 2, 2, 2, 3, 3])
        own = random.choice([dimension, dimension, random.randint(1, dimension)])
        span = random.choice([1, 2, 9])
        points = cases.whole_points(random, random.randint(1, 7), own, span)
        if own < dimension:
            points = points @ cases.whole_points(random, own, dimension, 3)
        elif dimension > 1 and random.random() < 0.3:
            points[:, -1] = points[:, 0] + points[:, -1] * 2.0 ** -random.randint(3, 9)
        self.points = points + cases.some_offset(random, dimension)
        self.rows = fractions(self.points)
        self.edges = independent(self.rows - self.rows[0])
        self.rank = len(self.edges)
        self.center = self.rows[0]
        self.matrix = fractions(np.zeros((dimension, dimension)))
        self.optimum = self.magnitude = Fraction(0)
        if self.rank:
            self._solve()
        self.scale = self.optimum
        self.size = self.optimum or Fraction(1)

    def _solve(self):
        dual_edges = self.edges.T @ inverse(self.edges @ self.edges.T)
        distinct = fractions(np.unique(self.points, axis=0))
        own = (distinct - self.rows[0]) @ dual_edges
        weights = best_weights(own)
        centred = own - weights @ own
        spread = self.rank * (centred.T * weights) @ centred
        form = inverse(spread)
        assert ((centred @ form) * centred).sum(axis=1).max() <= 1 + ACCURACY
        self.center = weights @ distinct
        self.matrix = dual_edges @ form @ dual_edges.T
        self.volume = determinant(spread)
        self.optimum = self.optimum_for(self.edges)
        lengths = np.sqrt(self.matrix.diagonal().astype(float))
        terms = lengths @ np.ptp(self.points, axis=0)
        blur = lengths @ np.abs(self.points).max(axis=0) + terms**2
        self.magnitude = self.optimum * Fraction(blur)

    def optimum_for(self, edges):
        return root(self.volume * determinant(edges @ edges.T), 2 * self.rank)

    def radius(self, center, matrix):
        """By what factor an ellipsoid must grow to hold all rows."""
        edges = self.rows - fractions(center)
        return oracle.root(max(((edges @ fractions(matrix)) * edges).sum(axis=1).max(), 0))

    def error(self, fields):
        matrix = fractions(fields["matrix"])
        within = self.edges @ matrix @ self.edges.T
        minors = [determinant(within[:size, :size]) for size in range(1, self.rank + 1)]
        if any(minor <= 0 for minor in minors) or (matrix != matrix.T).any():
            return math.inf
        value = Fraction(0)
        if self.rank:
            value = root(determinant(self.edges @ self.edges.T) / minors[-1], 2 * self.rank)
        outside = (self.radius(fields["center"], fields["matrix"]) - 1) * self.optimum
        stated = Fraction(fields.get("mean_radius", value))
        return max(abs(value - self.optimum), abs(stated - value), outside)

    def around(self, center, matrix):
        """The ellipsoid, grown until it holds all rows."""
        return {"center": center, "matrix": matrix / float(self.radius(center, matrix)) ** 2}

    def answers(self, random):
        center = self.center.astype(float)
        matrix = self.matrix.astype(float)
        bare = {"center": center, "matrix": matrix}
        right = bare | {"mean_radius": float(self.optimum)}
        yield Answer("the exact ellipsoid", right, Expect.RIGHT)
        yield Answer("the exact centre and matrix", bare, Expect.RIGHT)
        yield from self.misstated(right, "mean_radius", random)
        yield cases.claim(random.choice(["infeasible", "unbounded"]), Expect.GROSS)
        if not self.rank:
            return
        yield self.planted("negated", bare | {"matrix": -matrix})
        for step in STEPS:
            toward = self.points[random.randrange(len(self.points))] - center
            normal = matrix @ self.edges[random.randrange(self.rank)].astype(float)
            squeeze = np.outer(normal, normal) / (normal @ np.linalg.pinv(matrix, 1e-12) @ normal)
            changes = {
                "grown": bare | {"matrix": matrix / (1 + step) ** 2},
                "shrunk": bare | {"matrix": matrix * (1 + step) ** 2},
                "moved": bare | {"center": center + step * toward},
                "moved and grown": self.around(center + step * toward, matrix),
                "squeezed and grown": self.around(center, matrix + step * squeeze),
            }
            for label in random.sample(list(changes), 2):
                yield self.planted(f"{label} by {step:g}", changes[label])

    def disguise(self, random):
        """Each column gets a unit of its own, and rows inside the hull are added."""
        units = cases.powers_of_two(random, self.points.shape[1])
        points = list(self.points[cases.shuffled_rows(random, len(self.points))])
        for _ in range(random.choice([0, 0, 1, 20])):
            points.append(sum(random.choices(list(self.points), k=4)) / 4)
        random.shuffle(points)
        factor = Fraction(1)
        if self.rank:
            factor = self.optimum_for(self.edges * fractions(units)) / self.optimum
        scales = {"center": units, "matrix": 1 / np.outer(units, units)}
        problem = problems.EnclosingEllipsoid(np.array(points) * units)
        return Disguise(problem, factor, scales | {"mean_radius": float(factor)})

    def forge(self, problem, random):
        support, weights = cases.forged_weights(random, problem.shape[0])
        return {"support": support, "weights": weights}

    def must_solve(self, methods):
        """Khachiyan's method stops at a gap."""
        return [method for method in methods if method != "khachiyan"]
