"""One call for each problem. Each passes further keywords on to `solve`."""

from typing import Any

from numpy.typing import ArrayLike

from ..problems import (
    BallResult,
    ColourfulLP,
    ColourfulResult,
    ConeInfimum,
    ConeResult,
    DistanceResult,
    EllipsoidResult,
    EnclosingBall,
    EnclosingEllipsoid,
    InnerBall,
    KBallResult,
    KEnclosingBall,
    LinearProgram,
    LPResult,
    PolytopeDistance,
    TouchingBall,
)
from .ball.compact import ball_of
from .ball.in_place import ball_problem
from .table import solve


def enclosing_ball(
    points: ArrayLike, radii: ArrayLike | None = None, *, method: str = "auto", **options: Any
) -> BallResult:
    """The smallest ball that contains given points or balls.

    Parameters
    ----------
    points : array_like, shape (m, n)
    radii : array_like, shape (m,), optional
    method : str
    **options
        As for `solve`: ``time_limit``, ``threads``, ``seed``; ``warm_start``, an earlier result
        or its support; and with ``method="dual"``, ``trace=True`` for an iteration log.

    Examples
    --------
    >>> ball = enclosing_ball([[0, 0], [4, 0], [1, 1]])
    >>> ball.center, ball.radius, ball.support
    (array([2., 0.]), 2.0, array([0, 1]))
    """
    if radii is None and method == "auto" and not options:
        # On a small input, building the problem would take longer than solving it.
        ball = ball_of(points)
        if ball is not None:
            return ball
    problem = ball_problem(points, radii) if method == "auto" else EnclosingBall(points, radii)
    return solve(problem, method, **options)


def touching_ball(
    points: ArrayLike,
    radii: ArrayLike,
    enclose: ArrayLike | None = None,
    *,
    method: str = "auto",
    **options: Any,
) -> BallResult:
    """The smallest ball that meets all given balls, and contains those marked in `enclose`.

    Shapes are (m, n), (m,) and (m,). Options are those of `enclosing_ball`.

    Examples
    --------
    >>> touching_ball([[0, 0], [6, 0]], [1, 1]).radius
    2.0
    """
    return solve(TouchingBall(points, radii, enclose), method, **options)


def inner_ball(
    points: ArrayLike, radii: ArrayLike, *, method: str = "auto", **options: Any
) -> BallResult:
    """The largest ball inside all given balls, or status ``infeasible``.

    Shapes are (m, n) and (m,). Options are those of `enclosing_ball`.

    Examples
    --------
    >>> inner_ball([[0, 0], [2, 0]], [3, 3]).radius
    2.0
    """
    return solve(InnerBall(points, radii), method, **options)


def cone_infimum(points: ArrayLike, *, method: str = "auto", **options: Any) -> ConeResult:
    """The highest x such that every row lies in x plus the second-order cone.

    `points` has shape (m, n), with the heights in column 0. Options are those of `enclosing_ball`.

    Examples
    --------
    >>> cone_infimum([[0, -1], [0, 1]]).x
    array([-1.,  0.])
    """
    return solve(ConeInfimum(points), method, **options)


def k_enclosing_ball(
    points: ArrayLike, k: int | str, *, method: str = "auto", **options: Any
) -> KBallResult:
    """The smallest ball that contains k of the points.

    Parameters
    ----------
    points : array_like, shape (m, n)
    k : int or str
        A count, or a percentage such as ``"90%"``.
    method : {"auto", "subsets", "cells"}
    **options
        As for `solve`. ``start`` is ``"ordering"``, ``"peeling"``, ``"neighbours"``, a ball or a
        centre. ``gap=0.01`` stops at a proved gap (radius − lower_bound) / radius of 1%, with the
        status ``within_gap``. ``progress(radius, lower_bound, nodes)`` is called at the first ball
        and then at least ten times a second, and stops the search by returning True. For
        ``subsets``, ``order`` is ``"distance"``, ``"radius"`` or ``"lexicographic"``. With
        ``proof=True`` the result carries a proof of its lower bound, which
        ``KEnclosingBall.check`` verifies.

    Examples
    --------
    >>> ball = k_enclosing_ball([[0], [1], [2], [9]], 3)
    >>> ball.radius, ball.inside
    (1.0, array([0, 1, 2]))
    """
    return solve(KEnclosingBall(points, k), method, **options)


def colourful_simplex(
    points: ArrayLike,
    colours: ArrayLike,
    target: ArrayLike | None = None,
    *,
    method: str = "auto",
    **options: Any,
) -> ColourfulResult:
    """One point of each colour, with the target in their convex hull.

    Parameters
    ----------
    points : array_like, shape (m, d)
    colours : array_like, shape (m,)
    target : array_like, shape (d,), optional
    method : str
    **options
        As for `solve`. All methods but ``search`` take ``start``, a row of each colour, and
        ``trace``. The published ones also take ``start="a4"``, ``normalize`` and
        ``max_iterations``.

    Examples
    --------
    >>> found = colourful_simplex([[1], [2], [-3]], ["red", "blue", "blue"])
    >>> found.simplex, found.weights
    (array([0, 2]), array([0.75, 0.25]))
    """
    return solve(ColourfulLP(points, colours, target), method, **options)


def polytope_distance(
    a: ArrayLike, b: ArrayLike, *, method: str = "auto", **options: Any
) -> DistanceResult:
    """The distance between the convex hulls of `a`, shape (m, n), and `b`, shape (k, n).

    Examples
    --------
    >>> polytope_distance([[0, -1], [0, 1]], [[3, 0], [5, 5]]).distance
    3.0
    """
    return solve(PolytopeDistance(a, b), method, **options)


def linear_program(
    c: ArrayLike, A: ArrayLike, b: ArrayLike, *, method: str = "auto", **options: Any
) -> LPResult:
    """Minimise c·x subject to Ax ≤ b, with x free. Shapes are (n,), (m, n) and (m,).

    Examples
    --------
    >>> linear_program([1, 1], [[-1, 0], [0, -1]], [-2, -3]).x
    array([2., 3.])
    """
    return solve(LinearProgram(c, A, b), method, **options)


def enclosing_ellipsoid(
    points: ArrayLike, *, method: str = "auto", **options: Any
) -> EllipsoidResult:
    """The ellipsoid of least volume that contains the points, in the subspace that they span.

    Parameters
    ----------
    points : array_like, shape (m, n), n ≤ 200
    method : {"auto", "khachiyan", "todd-yildirim"}
    **options
        As for `solve`. The two published methods take ``max_iterations``, and ``gap``: the share
        of the mean radius by which the lower bound may fall short.

    Examples
    --------
    >>> shape = enclosing_ellipsoid([[-3, 0], [3, 0], [0, -1], [0, 1], [1, 0]])
    >>> shape.semi_axes.round(9), shape.support
    (array([3., 1.]), array([0, 1, 2, 3]))
    """
    return solve(EnclosingEllipsoid(points, scan=method != "auto"), method, **options)
