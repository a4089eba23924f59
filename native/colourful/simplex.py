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
from ...problems.contract.tolerances import CERTIFIED, EPS, PIVOT, RESIDUAL
from ...problems.inputs import Floats, Rows
from ...problems.memory import require_memory
from ..control import Control
from ..linalg.qr import add_multiple, dot
from ..runtime.jit import inlined, kernel, slice_size, summing
from .finishing import verified
from .reference.walk import start_rows

# Entries of `Facet.counters`.
_PIVOTS = 0
_NEXT = 1  # the colour that enters next
_PATH_START = 2  # on a complementary path, the colour that began it; else −1
_ENTERING = 3  # the row that was priced last
# Ways in which `_pivot` ends.
_PAUSED = 0  # its budget of pivots is used up
_FOUND = 1
_NO_TWIN = 2  # a colour has no point on the origin's side
_FLAT = 3  # the colours do not span the space
#: Fresh inverses that may follow a solution which rounding has spoilt.
_REPAIRS = 5
#: A weight is beyond doubt at this many times its error bound, which rests on an updated inverse.
_MARGIN = 100.0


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
    return pivot_to_solution(problem.balanced, control, start, trace)


def pivot_to_solution(
    problem: ColourfulLP, control: Control, start: Any, trace: bool
) -> ColourfulResult:
    """The method, in the units that the problem has."""
    m, d = problem.shape
    colours = Colours(problem.points, problem.target, problem.members, problem.starts)
    chosen = problem.members[problem.starts[:-1]] if start is None else start_rows(problem, start)
    facet = _facet_of(problem, chosen, control, pivots=0)
    work_per_pivot = d * (2 * d + m // len(chosen))
    budget = 1 if trace else 1 + slice_size() // work_per_pivot
    log = [{"iteration": 0, "simplex": facet.chosen.tolist()}] if trace else []

    def result(**fields: Any) -> ColourfulResult:
        pivots = int(facet.counters[_PIVOTS])
        return ColourfulResult(simplex=facet.chosen, iterations=pivots, trace=tuple(log), **fields)

    repairs = 0
    while True:
        outcome = _pivot(colours, facet, budget)
        if trace:
            log.append({"iteration": len(log), "simplex": facet.chosen.tolist()})
        if outcome == _FOUND:
            weights, is_clear = _weights(problem, facet)
            if is_clear:
                return result(weights=weights)
            if problem.miss(facet.chosen, weights) <= PIVOT:
                return verified(problem, control, result(weights=weights))
        if outcome == _FOUND and repairs < _REPAIRS:
            repairs += 1
            facet = _facet_of(problem, facet.chosen, control, facet.counters[_PIVOTS])
        elif outcome != _PAUSED:
            return result(status=Status.STALLED, message=_why_stalled(problem, facet, outcome))
        elif control.expired():
            return result(status=Status.TIME_LIMIT)
        elif facet.counters[_PIVOTS] > 10_000 + 1000 * d:
            return result(status=Status.ITERATION_LIMIT)


def _why_stalled(problem: ColourfulLP, facet: Facet, outcome: int) -> str:
    if outcome == _NO_TWIN:
        label = problem.labels[facet.counters[_NEXT]]
        return f"the Meunier–Deza condition fails: colour {label!r} has no twin"
    if outcome == _FOUND:
        return "rounding spoils the solution"
    return "too few colours span the points"


def _facet_of(problem: ColourfulLP, chosen: Rows, control: Control, pivots: int) -> Facet:
    """The facet of the first d colours' rows; if they are dependent, an empty one."""
    count = len(chosen)
    d = problem.shape[1]
    require_memory(32 * d * d, f"a facet in {d:,} dimensions")
    places = np.full(count, -1)
    owners = np.full(d, -1)
    inverse = _inverse_of(problem.directions(chosen[:d])[0]) if count > d else None
    if inverse is None:
        inverse = np.eye(d)
    else:
        places[:d] = owners[:] = np.arange(d)
    return Facet(
        counters=np.array([pivots, count - 1, -1, 0]),
        chosen=chosen,
        twins=np.full(count, -1),
        places=places,
        owners=owners,
        inverse=inverse,
        weights=1 + control.random().random(d),
        normal=(owners >= 0) @ inverse,
        shares=np.empty(d),
        vector=np.empty(d),
    )


def _inverse_of(vectors: Floats) -> Floats | None:
    """Of the matrix with these columns, unless they are all but dependent."""
    try:
        inverse = np.ascontiguousarray(np.linalg.inv(vectors.T))
    except np.linalg.LinAlgError:
        return None
    return inverse if np.abs(inverse).max() < 1 / RESIDUAL else None


def _weights(problem: ColourfulLP, facet: Facet) -> tuple[Floats, bool]:
    """The weights of the solution that the kernel has found, and whether they are beyond doubt."""
    vectors, lengths = problem.directions(facet.chosen)
    weights = np.zeros(len(facet.chosen))
    is_clear = _solve_for_weights(facet, vectors, weights)
    weights /= lengths
    return weights / weights.sum(), is_clear


@kernel
def _solve_for_weights(facet: Facet, vectors: Floats, weights: Floats) -> bool:
    """Fill in the weights that make these unit vectors cancel, with 1 on the entering one.

    Returns whether the facet is full, each column cancels to rounding, and each weight exceeds a
    bound on its error by far. The simplex then holds the target as the doubles stand.
    """
    d = len(facet.normal)
    residual = facet.vector
    weights[facet.counters[_NEXT]] = 1.0
    for _ in range(3):  # Solve, and refine twice.
        residual[:] = 0.0
        for colour in range(len(weights)):
            add_multiple(residual, weights[colour], vectors[colour], d)
        for place in range(d):
            if facet.owners[place] >= 0:
                weights[facet.owners[place]] -= dot(facet.inverse[place], residual, d)

    # The last residual, and the size of its terms, bound the residual of the true vectors.
    doubt = facet.shares
    doubt[:] = 0.0
    for colour in range(len(weights)):
        for j in range(d):
            doubt[j] += abs(weights[colour] * vectors[colour, j])
    is_clear = True
    for j in range(d):
        is_clear = is_clear and abs(residual[j]) <= CERTIFIED * doubt[j]
        doubt[j] = abs(residual[j]) + (d + 8) * EPS * doubt[j]
    for place in range(d):
        error = 0.0
        for j in range(d):
            error += abs(facet.inverse[place, j]) * doubt[j]
        owner = facet.owners[place]
        is_clear = is_clear and owner >= 0 and weights[owner] > _MARGIN * error
    for colour in range(len(weights)):
        weights[colour] = max(weights[colour], 0.0)
    return bool(is_clear)


@kernel
def _pivot(colours: Colours, facet: Facet, budget: int) -> int:
    """Make up to `budget` pivots, and say how that ended."""
    counters = facet.counters
    d = len(facet.normal)
    for _ in range(budget):
        if counters[_PATH_START] < 0:
            _choose(colours, facet)
        elif not _choose_twin(colours, facet):
            return _NO_TWIN
        colour = counters[_NEXT]
        row = counters[_ENTERING]
        if facet.places[colour] >= 0:
            return _FLAT
        counters[_PIVOTS] += 1
        facet.twins[colour] = facet.chosen[colour]
        facet.chosen[colour] = row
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
        elif counters[_PATH_START] >= 0 and counters[_PATH_START] != colour:
            return _FLAT
        _exchange(facet, place, colour)
    return _PAUSED


@inlined
def _choose(colours: Colours, facet: Facet) -> None:
    """Find an improving point of a missing colour, or else begin a complementary path."""
    counters = facet.counters
    count = len(facet.chosen)
    first = counters[_NEXT]
    least = math.inf
    for turn in range(count):
        colour = (first + turn) % count
        if facet.places[colour] < 0:
            row, level = _lowest(colours, colour, facet.normal)
            if level < least:
                least = level
                counters[_NEXT] = colour
                counters[_ENTERING] = row
            if level < 1 - RESIDUAL:
                return
    counters[_PATH_START] = counters[_NEXT]
    for colour in range(count):
        facet.twins[colour] = -1


@inlined
def _choose_twin(colours: Colours, facet: Facet) -> bool:
    """Find the next colour's twin, and return whether it has one."""
    colour = facet.counters[_NEXT]
    row = facet.twins[colour]
    level = 0.0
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
    """Set `shares` to the row's unit vector in terms of the places."""
    vector = facet.vector
    d = len(vector)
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
    inverse = facet.inverse
    counters = facet.counters
    d = len(facet.normal)
    leaving = facet.owners[place]
    facet.owners[place] = colour
    facet.places[colour] = place
    if leaving >= 0:
        facet.places[leaving] = -1
        counters[_NEXT] = leaving
    if leaving < 0 or leaving == counters[_PATH_START]:
        counters[_PATH_START] = -1

    # Update the inverse. Off a complementary path, the normal is the sum of its rows.
    renews_normal = counters[_PATH_START] < 0
    pivot_row = inverse[place]
    for j in range(d):
        pivot_row[j] /= facet.shares[place]
        if renews_normal:
            facet.normal[j] = 0.0
    for i in range(d):
        if i != place:
            add_multiple(inverse[i], -facet.shares[i], pivot_row, d)
        if renews_normal and facet.owners[i] >= 0:
            add_multiple(facet.normal, 1.0, inverse[i], d)
