"""Exact answers to small questions, by brute force over fractions. Nothing here is pivotlab's."""

import itertools
import math
from fractions import Fraction


def exact(numbers):
    """A vector of doubles as fractions."""
    return [Fraction(float(number)) for number in numbers]


def dot(u, v):
    return sum(a * b for a, b in zip(u, v, strict=True))


def minus(u, v):
    return [a - b for a, b in zip(u, v, strict=True)]


def mixture(weights, points):
    return [dot(weights, column) for column in zip(*points, strict=True)]


def squared_distance(u, v):
    return sum((a - b) ** 2 for a, b in zip(u, v, strict=True))


def root(square):
    """The square root: exact if it is rational, and else nearer to it than any double is.

    If the double d is not the root of p/q, then |d² − p/q| is at least 1/q of the last place of d².
    So some hundred bits more than q has leave no double between the root and what is returned.
    """
    numerator, denominator = Fraction(square).as_integer_ratio()
    bits = 300 + denominator.bit_length()
    return Fraction(math.isqrt((numerator * denominator) << (2 * bits)), denominator << bits)


def subsets(count, largest, smallest=0):
    """The subsets of range(count), the small ones first."""
    for size in range(smallest, min(largest, count) + 1):
        yield from itertools.combinations(range(count), size)


def solve(matrix, right, unknowns):
    """A solution of matrix @ x == right with its free unknowns at 0, or None if there is none."""
    rows = [_whole([*row, value]) for row, value in zip(matrix, right, strict=True)]
    pivots = {}
    for column in range(unknowns):
        unused = (i for i, row in enumerate(rows) if row[column] and i not in pivots)
        chosen = next(unused, None)
        if chosen is None:
            continue
        pivots[chosen] = column
        pivot = rows[chosen]
        for i, row in enumerate(rows):
            if i != chosen and row[column]:
                pairs = zip(row, pivot, strict=True)
                rows[i] = [a * pivot[column] - b * row[column] for a, b in pairs]
    if any(row[-1] for i, row in enumerate(rows) if i not in pivots):
        return None
    solution = [Fraction(0)] * unknowns
    for i, column in pivots.items():
        solution[column] = Fraction(rows[i][-1], rows[i][column])
    return solution


def _whole(row):
    """The equation in whole numbers, which are far quicker than fractions."""
    common = math.lcm(*(number.denominator for number in row))
    return [number.numerator * (common // number.denominator) for number in row]


def conic_weights(vectors, target):
    """Each way to make `target` of independent vectors with weights ≥ 0, as {index: weight}.

    By Carathéodory's theorem there is one if the target is in their cone at all.
    """
    for chosen in subsets(len(vectors), len(target)):
        matrix = [[vectors[i][axis] for i in chosen] for axis in range(len(target))]
        weights = solve(matrix, target, len(chosen))
        if weights is not None and all(weight > 0 for weight in weights):
            yield dict(zip(chosen, weights, strict=True))


def convex_weights(points, target):
    """The fewest points whose hull holds `target`, as {index: weight}; None if it is outside."""
    return next(conic_weights([[*point, 1] for point in points], [*target, 1]), None)


def corners(matrix, bounds, unknowns):
    """Points with matrix @ x <= bounds, among them one of each smallest face of that region."""
    for chosen in subsets(len(matrix), unknowns):
        x = solve([matrix[i] for i in chosen], [bounds[i] for i in chosen], unknowns)
        if x is None:
            continue
        if all(dot(row, x) <= bound for row, bound in zip(matrix, bounds, strict=True)):
            yield x


def circumcentres(points):
    """The centre of the smallest sphere through each few points, where there is such a sphere."""
    for chosen in subsets(len(points), len(points[0]) + 1, smallest=1):
        first = points[chosen[0]]
        edges = [minus(points[i], first) for i in chosen[1:]]
        gram = [[2 * dot(u, v) for v in edges] for u in edges]
        weights = solve(gram, [dot(edge, edge) for edge in edges], len(edges))
        if weights is not None:
            yield mixture([1, *weights], [first, *edges])


def closest_points(a, b):
    """A closest pair of the two hulls: the nearest points of two faces, which a slab confirms."""
    dimension = len(a[0])
    for on_a in subsets(len(a), dimension + 1, smallest=1):
        for on_b in subsets(len(b), dimension + 2 - len(on_a), smallest=1):
            pair = _closest_in_faces([a[i] for i in on_a], [b[i] for i in on_b])
            if pair is None:
                continue
            normal = minus(pair[1], pair[0])
            a_is_behind = all(dot(normal, minus(point, pair[0])) <= 0 for point in a)
            if a_is_behind and all(dot(normal, minus(point, pair[1])) >= 0 for point in b):
                return pair
    raise AssertionError("two hulls always have a closest pair")


def _closest_in_faces(a, b):
    """The closest points of the two affine hulls, if they lie in the convex ones."""
    edges = [minus(point, a[0]) for point in a[1:]] + [minus(b[0], point) for point in b[1:]]
    gap = minus(b[0], a[0])
    gram = [[dot(u, v) for v in edges] for u in edges]
    steps = solve(gram, [dot(edge, gap) for edge in edges], len(edges))
    along_a = steps[: len(a) - 1]
    along_b = steps[len(a) - 1 :]
    weights_a = [1 - sum(along_a), *along_a]
    weights_b = [1 - sum(along_b), *along_b]
    if min(weights_a + weights_b) < 0:
        return None
    return mixture(weights_a, a), mixture(weights_b, b)
