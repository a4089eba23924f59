"""The least ‖Σ wᵢvᵢ‖² + Σ wᵢgᵢ over convex weights w, in rationals.

With g = 0 that is the nearest point of a hull, and with gᵢ = rᵢ² − ‖vᵢ‖² it says whether balls
share a point. The method is an active-set one, as Wolfe's.

Invariant: the support is affinely independent, and its rows have the same gradient. A term with a
lower gradient gains weight until it has that too, and the rows whose weight reaches zero on the
way leave. The objective falls each time, so no support comes twice.
"""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from ..contract.tolerances import EPS
from ..inputs import Floats
from .linear import (
    Rational,
    SingularError,
    SquareSystem,
    Vector,
    dot,
    to_floats,
    to_rational,
    to_rationals,
)

#: Covers what products lose when they underflow.
_UNDERFLOW = 1e-280


class Term(NamedTuple):
    """A vector v with its cost g, and what the caller knows it by."""

    key: Any
    vector: Vector
    cost: Rational

    def gradient(self, x: Vector) -> Rational:
        """The objective's derivative by this term's weight, at the mixture x."""
        return 2 * dot(self.vector, x) + self.cost


class Minimum(NamedTuple):
    """The optimal support with its weights, their mixture, and the objective."""

    terms: list[Term]
    weights: Vector
    x: Vector
    value: Rational


def least_mixture(
    start: list[Term], lowest: Callable[[Vector], Term], expired: Callable[[], bool]
) -> Minimum | None:
    """The minimum; None if `expired` says so first.

    `start` is a guess at the support. `lowest` gives the term with the least gradient at x.
    """
    terms, weights = _first_support(start)
    while True:
        x = _mixture(terms, weights)
        entering = lowest(x)
        if entering.gradient(x) >= terms[0].gradient(x):
            value = dot(x, x) + dot([term.cost for term in terms], weights)
            return Minimum(terms, weights, x, value)
        if expired():
            return None
        terms, weights = _enter(terms, weights, entering)


def _first_support(terms: list[Term]) -> tuple[list[Term], Vector]:
    """The guess, less the terms that get no positive weight."""
    while True:
        try:
            weights = _affine_weights(terms, [-term.cost / 2 for term in terms])
        except SingularError:
            terms = terms[:-1]
            continue
        if min(weights) > 0:
            return terms, weights
        terms = [term for term, weight in zip(terms, weights, strict=True) if weight > 0]


def _affine_weights(terms: list[Term], levels: Vector) -> Vector:
    """Weights of sum 1 whose mixture x makes vᵢ·x − levelᵢ the same for all terms."""
    count = len(terms)
    one = to_rational(1)
    rows = [{count: one} for _ in terms]
    for i, first in enumerate(terms):
        for j, second in enumerate(terms[: i + 1]):
            if product := dot(first.vector, second.vector):
                rows[i][j] = rows[j][i] = product
    rows.append(dict.fromkeys(range(count), one))
    return SquareSystem(rows).solve([*levels, one])[:count]


def _mixture(terms: list[Term], weights: Vector) -> Vector:
    return [dot(column, weights) for column in zip(*(term.vector for term in terms), strict=True)]


def _enter(terms: list[Term], weights: Vector, entering: Term) -> tuple[list[Term], Vector]:
    """Move weight to `entering`, along directions that keep the support's gradients equal."""
    gained = to_rational(0)
    while terms:
        x = _mixture([*terms, entering], [*weights, gained])
        shares = _affine_weights(terms, [dot(term.vector, entering.vector) for term in terms])
        height = _mixture([*terms, entering], [*(-share for share in shares), to_rational(1)])
        steps = [weight / share for weight, share in zip(weights, shares, strict=True) if share > 0]
        if curvature := dot(height, height):
            full_step = (terms[0].gradient(x) - entering.gradient(x)) / (2 * curvature)
            steps.append(full_step)
        step = min(steps)
        gained += step
        weights = [weight - step * share for weight, share in zip(weights, shares, strict=True)]
        terms = [term for term, weight in zip(terms, weights, strict=True) if weight]
        weights = [weight for weight in weights if weight]
        if curvature and step == steps[-1]:
            break
    return [*terms, entering], [*weights, gained]


def relative_to(origin: Floats, point: Floats) -> Vector:
    """`point` less `origin`, exactly."""
    return [p - o for p, o in zip(to_rationals(point), to_rationals(origin), strict=True)]


def maybe_lowest(
    vectors: Floats, x: Vector, costs: Floats | float = 0.0, cost_terms: Floats | float = 0.0
) -> list[int]:
    """The rows whose gradient 2·v·x + g may be the least.

    `vectors` and `costs` may be rounded. `cost_terms` is the size of what makes up each cost.
    """
    near = 2 * to_floats(x)
    gradients = vectors @ near + costs
    terms = np.abs(vectors) @ (np.abs(near) + _UNDERFLOW) + cost_terms
    error = (len(x) + 8) * EPS * terms + _UNDERFLOW
    return np.flatnonzero(gradients - error <= (gradients + error).min()).tolist()
