"""A simplex method for colourful programs, with complementary pivoting where it would stop.

Invariant: a facet of at most d unit vectors of different colours meets a fixed ray x, with
x = Σ z_j p_j and z ≥ 0. A missing colour's point on the origin's side enters by the ratio test,
which raises Σ z_j: the facet meets the ray closer to the origin, so none comes twice. When no
weight falls, the facet and the point hold the origin (Meunier and Sarrabezolles 2018).

If no such point exists, any point of the missing colour enters, and then always the twin of the
point that left: its colour's point on the origin's side of the old facet. That path cannot cycle,
and ends at a solution or, when the first point leaves, at a closer facet.

The ray is random within the first facet, so that ties in the ratio test have probability zero.
A pivot prices one colour and updates an inverse, O(d²) each.
"""

import math
from typing import Any, NamedTuple

import numpy as np

from ...problems.colourful.problem import ColourfulLP, ColourfulResult
from ...problems.contract.results import Status
from ...problems.contract.tolerances import PIVOT, RESIDUAL
from ...problems.inputs import Floats, Rows
from ...problems.memory import require_memory
from ..control import Control
from ..linalg.qr import add_multiple, dot
from ..runtime.jit import inlined, kernel, slice_size, summing
from .reference.walk import start_rows

# Entries of `Facet.counters`.
_PIVOTS = 0
_NEXT = 1  # the colour that enters next
_GUEST = 2  # on a complementary path, the colour that began it; else −1
_ENTERING = 3  # the row that was priced last
# Ways in which `_pivot` ends.
_PAUSED, _FOUND, _NO_TWIN, _FLAT = range(4)
#: Fresh inverses that may follow a solution which rounding has spoilt.
_REPAIRS = 5


class Colours(NamedTuple):
    """The problem as kernels need it."""

    points: Floats
    target: Floats
    members: Rows
    starts: Rows


class Facet(NamedTuple):
    """The basis. A place without a colour holds a unit vector, and no weight."""

    counters: Rows
    chosen: Rows  # (colours,) each colour's row in the facet, or its last one
    twins: Rows  # (colours,) on a complementary path, each colour's other row, or −1
    places: Rows  # (colours,) each colour's place, or −1
    owners: Rows  # (d,) each place's colour, or −1
    inverse: Floats  # (d, d) takes a vector to its shares of the places
    weights: Floats  # (d,) z
    normal: Floats  # (d,) the facet lies in normal · x = 1; frozen on a complementary path
    shares: Floats  # (d,) of the entering vector
    vector: Floats  # (d,) the entering vector


def simplex(
    problem: ColourfulLP, control: Control, *, start: Any = None, trace: bool = False
) -> ColourfulResult:
    """Pivot to a solution, or stall where neither sufficient condition helps."""
    colours = Colours(problem.points, problem.target, problem.members, problem.starts)
    d, facet = problem.shape[1], _first_facet(problem, colours, control, start)
    budget = (
        1 if trace else 1 + slice_size() // (d * (2 * d + problem.shape[0] // len(facet.chosen)))
    )
    log, repairs = [{"iteration": 0, "simplex": facet.chosen.tolist()}], 0
    fields: dict[str, Any] = {}
    while not fields:
        outcome = _pivot(colours, facet, budget)
        if trace:
            log.append({"iteration": len(log), "simplex": facet.chosen.tolist()})
        if outcome == _FOUND and (weights := _weights(problem, facet)) is not None:
            fields.update(weights=weights)
        elif outcome == _FOUND and repairs < _REPAIRS:
            repairs += 1
            facet = _facet_of(problem, facet.chosen, control, facet.counters[_PIVOTS])
        elif outcome != _PAUSED:
            fields.update(status=Status.STALLED, message=_why(problem, facet, outcome))
        elif control.expired():
            fields.update(status=Status.TIME_LIMIT)
        elif facet.counters[_PIVOTS] > 10_000 + 1000 * d:
            fields.update(status=Status.ITERATION_LIMIT)
    pivots, log = int(facet.counters[_PIVOTS]), tuple(log if trace else ())
    return ColourfulResult(simplex=facet.chosen, iterations=pivots, trace=log, **fields)


def _why(problem: ColourfulLP, facet: Facet, outcome: int) -> str:
    if outcome == _NO_TWIN:
        label = problem.labels[facet.counters[_NEXT]]
        return f"the Meunier–Deza condition fails: colour {label!r} has no twin"
    return (
        "rounding spoils the solution" if outcome == _FOUND else "too few colours span the points"
    )


def _first_facet(problem: ColourfulLP, colours: Colours, control: Control, start: Any) -> Facet:
    chosen = problem.members[problem.starts[:-1]]
    if start is not None:
        chosen = start_rows(problem, start)
    return _facet_of(problem, chosen, control, 0)


def _facet_of(problem: ColourfulLP, chosen: Rows, control: Control, pivots: int) -> Facet:
    """The facet of the first d colours' rows; if they are dependent, an empty one."""
    count, d = len(chosen), problem.shape[1]
    require_memory(32 * d * d, f"a facet in {d:,} dimensions")
    places, owners, inverse = np.full(count, -1), np.full(d, -1), np.eye(d)
    if count > d:
        try:
            fresh = np.ascontiguousarray(np.linalg.inv(problem.directions(chosen[:d])[0].T))
            if np.abs(fresh).max() < 1 / RESIDUAL:
                inverse, places[:d], owners[:] = fresh, range(d), range(d)
        except np.linalg.LinAlgError:
            pass
    weights, counters = 1 + control.random().random(d), np.array([pivots, count - 1, -1, 0])
    normal, twins = (owners >= 0) @ inverse, np.full(count, -1)
    return Facet(
        counters, chosen, twins, places, owners, inverse, weights, normal, *np.empty((2, d))
    )


def _weights(problem: ColourfulLP, facet: Facet) -> Floats | None:
    """The weights of the solution that the kernel has found, if they hold."""
    vectors, lengths = problem.directions(facet.chosen)
    used, weights = facet.owners >= 0, np.zeros(len(facet.chosen))
    weights[facet.counters[_NEXT]] = 1.0
    for _ in range(3):  # Solve, and refine twice.
        weights[facet.owners[used]] -= (facet.inverse @ (weights @ vectors))[used]
    weights = weights.clip(min=0) / lengths
    weights /= weights.sum()
    return weights if problem.miss(facet.chosen, weights) <= PIVOT else None


@kernel
def _pivot(colours: Colours, facet: Facet, budget: int) -> int:
    counters, d = facet.counters, len(facet.normal)
    for _ in range(budget):
        if counters[_GUEST] < 0:
            _choose(colours, facet)
        elif not _choose_twin(colours, facet):
            return _NO_TWIN
        colour, row = counters[_NEXT], counters[_ENTERING]
        if facet.places[colour] >= 0:
            return _FLAT
        counters[_PIVOTS] += 1
        facet.twins[colour], facet.chosen[colour] = facet.chosen[colour], row
        _express(colours, facet, row)
        place = _empty_place(facet)
        if place < 0:
            place = _ratio_test(facet)
            if place < 0:
                return _FOUND
            step = facet.weights[place] / facet.shares[place]
            for i in range(d):
                facet.weights[i] -= step * facet.shares[i] if facet.owners[i] >= 0 else 0.0
            facet.weights[place] = step
        elif counters[_GUEST] >= 0 and counters[_GUEST] != colour:
            return _FLAT
        _exchange(facet, place, colour)
    return _PAUSED


@inlined
def _choose(colours: Colours, facet: Facet) -> None:
    """Find an improving point of a missing colour, or else begin a complementary path."""
    counters, count = facet.counters, len(facet.chosen)
    first, least = counters[_NEXT], math.inf
    for turn in range(count):
        colour = (first + turn) % count
        if facet.places[colour] < 0:
            row, level = _lowest(colours, colour, facet.normal)
            if level < least:
                least, counters[_NEXT], counters[_ENTERING] = level, colour, row
            if level < 1 - RESIDUAL:
                return
    counters[_GUEST] = counters[_NEXT]
    for colour in range(count):
        facet.twins[colour] = -1


@inlined
def _choose_twin(colours: Colours, facet: Facet) -> bool:
    colour = facet.counters[_NEXT]
    row, level = facet.twins[colour], 0.0
    if row < 0:
        row, level = _lowest(colours, colour, facet.normal)
    facet.counters[_ENTERING] = row
    return level < 1 - RESIDUAL


@kernel
def _lowest(colours: Colours, colour: int, normal: Floats) -> tuple[int, float]:
    """The colour's row whose unit vector has the least product with `normal`, and that product."""
    best, least = -1, math.inf
    for row in colours.members[colours.starts[colour] : colours.starts[colour + 1]]:
        product, square = _product_and_square(colours.points[row], colours.target, normal)
        level = product / math.sqrt(square) if square else -math.inf
        if level < least or best < 0:
            best, least = row, level
    return best, least


@summing
def _product_and_square(point: Floats, target: Floats, normal: Floats) -> tuple[float, float]:
    product = square = 0.0
    for j in range(len(normal)):
        product += (point[j] - target[j]) * normal[j]
        square += (point[j] - target[j]) * (point[j] - target[j])
    return product, square


@inlined
def _express(colours: Colours, facet: Facet, row: int) -> None:
    vector, d = facet.vector, len(facet.vector)
    for j in range(d):
        vector[j] = colours.points[row, j] - colours.target[j]
    length = math.sqrt(dot(vector, vector, d))
    for i in range(d):
        facet.shares[i] = dot(facet.inverse[i], vector, d) / length if length else 0.0


@inlined
def _empty_place(facet: Facet) -> int:
    """The empty place that the entering vector takes if it is outside the facet's span, or −1."""
    place, largest = -1, PIVOT
    for i, share in enumerate(facet.shares):
        if facet.owners[i] < 0 and abs(share) > largest:
            place, largest = i, abs(share)
    return place


@inlined
def _ratio_test(facet: Facet) -> int:
    """The place whose weight reaches zero first, or −1 if none falls."""
    size = 1.0
    for share in facet.shares:
        size = max(size, abs(share))
    place, least = -1, math.inf
    for i, share in enumerate(facet.shares):
        if facet.owners[i] >= 0 and share > PIVOT * size / 8 and facet.weights[i] < least * share:
            place, least = i, facet.weights[i] / share
    return place


@inlined
def _exchange(facet: Facet, place: int, colour: int) -> None:
    """Put the entering vector in `place`, and note which colour enters next."""
    inverse, counters, d = facet.inverse, facet.counters, len(facet.normal)
    leaving, pivot_row = facet.owners[place], inverse[place]
    facet.owners[place], facet.places[colour] = colour, place
    if leaving >= 0:
        facet.places[leaving], counters[_NEXT] = -1, leaving
    if leaving < 0 or leaving == counters[_GUEST]:
        counters[_GUEST] = -1
    for j in range(d):
        pivot_row[j] /= facet.shares[place]
        facet.normal[j] *= counters[_GUEST] >= 0
    for i in range(d):
        if i != place:
            add_multiple(inverse[i], -facet.shares[i], pivot_row, d)
        if counters[_GUEST] < 0 and facet.owners[i] >= 0:
            add_multiple(facet.normal, 1.0, inverse[i], d)
