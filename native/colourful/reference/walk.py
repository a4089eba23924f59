"""What the reference methods share: the points seen from the target, and a walk over simplices."""

from collections.abc import Callable
from typing import Any

import numpy as np

from ....problems.colourful.problem import ColourfulLP, ColourfulResult
from ....problems.contract.results import Status
from ....problems.contract.tolerances import PIVOT, RESIDUAL, VIOLATED
from ....problems.inputs import Floats, InputError, Rows, as_count, as_rows
from ....problems.memory import require_memory
from ...control import Control
from ...distance.wolfe import nearest_point
from ..finishing import verified

#: The default limit on iterations: 25 times the longest published run.
ITERATIONS = 1_000_000


class StoppedError(Exception):
    """Ends a walk without a solution."""

    def __init__(self, status: Status, message: str = "") -> None:
        self.status = status
        self.message = message


class Walk:
    """The current simplex, with the target moved to the origin."""

    def __init__(self, problem: ColourfulLP, control: Control, normalize: bool) -> None:
        require_memory(problem.points.nbytes, "a normalised copy of the points")
        self.problem = problem
        self.control = control
        self.groups = problem.groups()
        self.points, self.lengths = problem.directions()
        if not normalize:
            unit = 2.0 ** np.frexp(self.lengths.max())[1]
            self.points *= self.lengths[:, None] / unit
            self.lengths[:] = unit
        self.simplex = np.array([group[0] for group in self.groups])
        self.iterations = 0
        self.limit = ITERATIONS
        self.log: list[dict[str, Any]] | None = None
        self.weights = np.empty(0)
        self.seen: set[bytes] = set()
        self.counts: dict[str, int] = {}

    @property
    def corners(self) -> Floats:
        """The vertices of the simplex, shape (colours, d)."""
        return self.points[self.simplex]

    def first_corner(self) -> tuple[Floats, Floats]:
        """The first vertex as a point of the simplex: its weights, and itself."""
        weights = np.zeros(len(self.simplex))
        weights[0] = 1.0
        return weights, self.corners[0]

    def barycentric(self) -> Floats | None:
        """The matrix that takes (x, 1) to the weights of x; None for a flat simplex."""
        corners = self.corners
        if len(corners) != corners.shape[1] + 1:
            return None
        try:
            inverse = np.linalg.inv(np.vstack([corners.T, np.ones(len(corners))]))
        except np.linalg.LinAlgError:
            return None
        return inverse if np.abs(inverse).max() < 1 / PIVOT else None

    def nearest(self) -> tuple[Floats, Floats]:
        """The point of the simplex nearest to the origin: its weights, and itself."""
        weights, normal, length = nearest_point(self.points, self.simplex, self.control)
        return weights, normal * length

    def holds_origin(self, inverse: Floats | None) -> bool:
        """Whether the simplex, whose `barycentric` matrix is given, is a solution."""
        if inverse is not None:
            weights = inverse[:, -1]
            if weights.min() < -RESIDUAL:
                return False
            if self.accept(weights.clip(min=0)):
                return True
        return self.accept(self.nearest()[0])

    def accept(self, weights: Floats) -> bool:
        """Keep these weights of the corners if they give the origin."""
        self.weights = weights / self.lengths[self.simplex]
        self.weights /= self.weights.sum()
        return self.problem.miss(self.simplex, self.weights) <= PIVOT

    def opposite(self, colour: int, direction: Floats) -> tuple[int, float]:
        """The colour's row with the least inner product with `direction`, and that product."""
        rows = self.groups[colour]
        products = self.points[rows] @ direction
        return int(rows[products.argmin()]), float(products.min())

    def improves(self, product: float, point: Floats) -> bool:
        """Whether a row with this inner product with `point` leads closer to the origin."""
        return bool(product < point @ point - VIOLATED * np.linalg.norm(point))

    def is_revisit(self, *state: int) -> bool:
        """Whether this simplex, with this further state, has been noted before. Notes it."""
        count = len(self.seen)
        self.seen.add(np.append(self.simplex, state).astype(np.int64).tobytes())
        return len(self.seen) == count

    def end_iteration(self, **notes: float) -> None:
        """Count and log an iteration, and stop at a limit."""
        self.iterations += 1
        if self.log is not None:
            self.log.append(
                {"iteration": self.iterations, "simplex": self.simplex.tolist(), **notes}
            )
        self.stop_if_expired()
        if self.iterations >= self.limit and not self.holds_origin(self.barycentric()):
            raise StoppedError(Status.ITERATION_LIMIT)

    def stop_if_expired(self) -> None:
        """Stop if the time is up."""
        if self.control.expired():
            raise StoppedError(Status.TIME_LIMIT)

    def project(self, point: Floats, row: int) -> tuple[Floats, float]:
        """The point nearest to the origin between `point` and a row, and the row's share in it."""
        edge = self.points[row] - point
        share = min(max(-float(point @ edge) / (float(edge @ edge) or 1.0), 0.0), 1.0)
        return point + share * edge, share

    def replace(self, weights: Floats, point: Floats, colour: int, row: int) -> Floats:
        """Give a colour without weight this row. `weights` follow the point, which is returned."""
        self.simplex[colour] = row
        point, share = self.project(point, row)
        weights *= 1 - share
        weights[colour] = share
        return point

    def replace_all(self, weights: Floats, point: Floats, limit: int | None = None) -> Floats:
        """Give the colours without weight, up to `limit`, their point most opposite to `point`.

        The point moves towards each new corner in turn. `weights` follow it; it is returned.
        """
        replaced = 0
        for colour in np.flatnonzero(weights == 0).tolist():
            row, product = self.opposite(colour, point)
            if self.improves(product, point):
                point = self.replace(weights, point, colour, row)
                replaced += 1
                if replaced == limit:
                    break
        if not replaced:
            raise stalled(
                "no unused colour has a point towards the target, so it is not in the core"
            )
        return point


def stalled(why: str) -> StoppedError:
    """The end of a method that cannot go on. It says nothing about feasibility."""
    return StoppedError(Status.STALLED, why)


def start_rows(problem: ColourfulLP, start: Any) -> Rows:
    """A starting simplex given as rows in any order, or as an earlier result."""
    rows = as_rows(getattr(start, "simplex", start), "start", len(problem.points))
    rows = rows[problem.codes[rows].argsort()]
    if not np.array_equal(problem.codes[rows], np.arange(len(problem.labels))):
        raise InputError(f"start must have one row of each of the {len(problem.labels)} colours")
    return rows


def read_start(problem: ColourfulLP, start: Any) -> Rows | str | None:
    """`start` as the reference methods take it."""
    if isinstance(start, str) and start.lower() != "a4":
        raise InputError(f"start must be 'a4' or one row of each colour, not {start!r}")
    return start if start is None or isinstance(start, str) else start_rows(problem, start)


def reference(steps: Callable[[Walk], None]) -> Callable[..., ColourfulResult]:
    """The native method that runs `steps`, which returns once the simplex holds the origin."""

    def method(
        problem: ColourfulLP,
        control: Control,
        *,
        start: Any = None,
        trace: bool = False,
        normalize: bool = True,
        max_iterations: int = ITERATIONS,
    ) -> ColourfulResult:
        # Without `normalize` the papers' methods get the numbers just as they are.
        walk = Walk(problem.balanced if normalize else problem, control, normalize)
        walk.limit = as_count(max_iterations, "max_iterations")
        walk.log = [] if trace else None
        fields: dict[str, Any] = {}
        try:
            _begin(walk, start)
            if walk.log is not None:
                walk.log.append({"iteration": 0, "simplex": walk.simplex.tolist()})
            steps(walk)
            fields["weights"] = walk.weights
        except StoppedError as stop:
            fields.update(status=stop.status, message=stop.message)
        result = ColourfulResult(
            simplex=walk.simplex,
            iterations=walk.iterations,
            trace=tuple(walk.log or ()),
            counts=walk.counts,
            **fields,
        )
        return verified(problem, control, result)

    return method


def _begin(walk: Walk, start: Any) -> None:
    if isinstance(start, str):
        point = walk.corners[0]  # One pass of A4 (Deza et al. 2007, §6.3).
        for colour in range(1, len(walk.simplex)):
            row, _ = walk.opposite(colour, point)
            walk.simplex[colour] = row
            point = walk.project(point, row)[0]
    elif start is not None:
        walk.simplex = start_rows(walk.problem, start)
    on_target = np.flatnonzero(~walk.points.any(axis=1))
    if on_target.size:  # Such a point settles it.
        walk.simplex[walk.problem.codes[on_target[0]]] = on_target[0]
