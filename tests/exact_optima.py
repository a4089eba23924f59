"""The optima of small instances, by trying every support in fractions. No product code is used."""

import itertools
import math
from fractions import Fraction

import numpy as np

#: Square roots are taken to so many bits after the leading one.
_BITS = 400


def exact(array):
    """The same numbers, as an array of fractions."""
    return np.vectorize(Fraction, otypes=[object])(np.asarray(array, dtype=float))


def root(square):
    """The square root of a fraction, far more exactly than any test needs."""
    product = square.numerator * square.denominator
    return Fraction(math.isqrt(product << 2 * _BITS), square.denominator << _BITS)


def least_level(points, reach):
    """The least of max ‖p − c‖ + reach over all centres c, and its centre."""
    points = exact(points)
    reach = exact(reach)
    candidates = []
    for rows in _supports(*points.shape):
        for center in _tight_centers(points[rows], reach[rows]):
            levels = [root(square) for square in _squares(points - center)] + reach
            candidates.append((max(levels), center))
    return min(candidates, key=lambda candidate: candidate[0])


def share_a_point(points, radii):
    """Whether the balls do. If so, they share a point that has equal power in some of them."""
    points = exact(points)
    radii = exact(radii)
    for rows in _supports(*points.shape):
        center = _center_of_equal_power(points[rows], radii[rows])
        if center is not None and all(_squares(points - center) <= radii**2):
            return True
    return False


def least_k_radius(points, k):
    """The radius of the smallest ball around k of the points."""
    points = exact(points)
    squares = []
    for rows in _supports(*points.shape):
        center = _center_of_equal_power(points[rows], exact([0] * len(rows)))
        if center is not None:
            squares.append(sorted(_squares(points - center))[k - 1])
    return root(min(squares))


def shortest_gap(a, b):
    """The shortest vector from the hull of `a` to the hull of `b`."""
    a = exact(a)
    b = exact(b)
    n = a.shape[1]
    gaps = []
    for rows_a, rows_b in itertools.product(_supports(len(a), n), _supports(len(b), n)):
        if len(rows_a) + len(rows_b) > n + 2:
            continue
        first = b[rows_b[0]] - a[rows_a[0]]
        edges = np.vstack([a[rows_a[0]] - a[rows_a[1:]], b[rows_b[1:]] - b[rows_b[0]]])
        weights = _solve(edges @ edges.T, -edges @ first)
        if weights is None or any(weights < 0):
            continue
        on_a, on_b = np.split(weights, [len(rows_a) - 1])
        if sum(on_a) <= 1 and sum(on_b) <= 1:
            gaps.append(first + weights @ edges)
    return min(gaps, key=lambda gap: gap @ gap)


def _supports(m, n):
    for size in range(1, n + 2):
        yield from map(list, itertools.combinations(range(m), size))


def _squares(vectors):
    return (vectors * vectors).sum(axis=1)


def _center_of_equal_power(points, radii):
    """The c in the affine hull with the same ‖c − p‖² − r² for all rows, or None if it is flat."""
    edges = points[1:] - points[0]
    weights = _solve(2 * edges @ edges.T, _squares(edges) - radii[1:] ** 2 + radii[0] ** 2)
    return None if weights is None else points[0] + weights @ edges


def _tight_centers(points, reach):
    """The centres in the affine hull at which all these rows may have the same level."""
    # If the first row is at distance d, the centre is points[0] + start + d·slope.
    radii = reach[0] - reach
    at_zero = _center_of_equal_power(points, radii)
    if at_zero is None:
        return []
    start = at_zero - points[0]
    slope = _center_of_equal_power(points, radii + 1) - at_zero
    # Then ‖start + d·slope‖² = d².
    a = slope @ slope - 1
    b = start @ slope
    c = start @ start
    if a == 0:
        return [at_zero - c / (2 * b) * slope] if b else []
    if b * b < a * c:
        return []
    return [at_zero + (sign * root(b * b - a * c) - b) / a * slope for sign in (-1, 1)]


def _solve(matrix, right):
    """Gauss-Jordan elimination on a Gram matrix, which needs no exchanges. None if singular."""
    rows = np.column_stack([matrix, right])
    for i in range(len(rows)):
        if rows[i, i] == 0:
            return None
        rows[i] = rows[i] / rows[i, i]
        for j in range(len(rows)):
            if j != i:
                rows[j] = rows[j] - rows[j, i] * rows[i]
    return rows[:, -1]
