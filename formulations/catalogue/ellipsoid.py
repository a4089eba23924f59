"""Models of the smallest ellipsoid, as the points p with ‖p A + b‖ ≤ 1 for the largest det A.

`logdet` has a symmetric A (Boyd and Vandenberghe 2004, §8.4.1). `socp` has a triangular one, whose
determinant is the product of its diagonal. Flat rows are modelled in the coordinates of their
subspace, since det A would have no maximum. Normalising is an affine map that makes the rows round.
"""

import math
from collections.abc import Callable

import cvxpy as cp
import numpy as np
from scipy.sparse import csc_array

from ...problems.contract.results import Status
from ...problems.contract.scales import Frame, lengths_of
from ...problems.ellipsoid.bounds import mean_radius
from ...problems.ellipsoid.factors import ellipsoid_of
from ...problems.ellipsoid.problem import EnclosingEllipsoid
from ...problems.ellipsoid.result import EllipsoidResult, result_in
from ...problems.inputs import Floats
from ..model import (
    Ending,
    Formulation,
    Model,
    Normalized,
    ProblemModels,
    Units,
    hazard,
    named,
    value_of,
)
from ..optimum import Optimum

#: Rows that are so many times as long as thick may mislead a solver.
_THIN = 100

#: A generous allowance for the rounding in a log det and in the unit that it refers to.
_LOG_ROUNDING = 1e-12


class _Instance:
    """The rows as a model has them: p = (x − origin) W, in the subspace's own columns."""

    def __init__(self, problem: EnclosingEllipsoid, normalize: bool) -> None:
        self.problem = problem
        self.subspace = subspace = problem.subspace
        self.normalize = normalize
        self.points = subspace.coordinates(slice(None))
        self.origin = np.zeros(subspace.rank)
        self.whitening = np.eye(subspace.rank)
        #: The mean radius of the model's unit ball.
        self.unit = 0.0
        if subspace.rank and normalize:
            self.origin, self.whitening = _whitening(self.points)
            self.points = (self.points - self.origin) @ self.whitening
        if subspace.rank:
            self.unit = mean_radius(subspace, self.whitening)

    def model(self, program: cp.Problem, text: str, shape: Callable[[], Floats]) -> Model:
        """`shape` gives the value of A, once the variables have theirs."""

        def read(ending: Ending, tolerance: float) -> EllipsoidResult:
            if not ending.has_point:
                return EllipsoidResult(**ending.fields())
            found = self._ellipsoid(shape(), value_of(program.var_dict["b"]))
            if found is None:
                status = Status.STALLED if ending.status == Status.OPTIMAL else ending.status
                ending = ending._replace(status=status, message="its A is singular or not finite")
                return EllipsoidResult(**ending.fields())
            result = result_in(self.subspace, *found, **ending.fields())
            return self.problem.fit(result, tolerance)

        return Model(program, "\n".join([text, *self._notes()]), read, hazard=self._hazard())

    def point_model(self) -> Model:
        """Where all rows are the same there is nothing to choose."""

        def read(ending: Ending, tolerance: float) -> EllipsoidResult:
            result = result_in(self.subspace, np.empty(0), np.empty((0, 0)), **ending.fields())
            return self.problem.fit(result, tolerance)

        radius = cp.Variable(name="mean_radius")
        program = cp.Problem(cp.Minimize(radius), named(point=radius >= 0))
        return Model(program, "All rows are one point. The objective is the mean radius, 0.", read)

    def center_to_user(self, center: Floats) -> Floats:
        """In the subspace's own columns."""
        return self.origin + center @ np.linalg.inv(self.whitening)

    def _ellipsoid(self, shape: Floats, shift: Floats) -> tuple[Floats, Floats] | None:
        """The centre and the upper triangular factor of ‖p A + b‖ ≤ 1, in the user's units."""
        if not (np.isfinite(shape).all() and np.isfinite(shift).all()):
            return None
        factor = np.linalg.qr(shape[::-1].T).R.T[::-1, ::-1]
        diagonal = factor.diagonal()
        if not np.abs(diagonal).min() > 1e-100 * np.abs(factor).max():
            return None
        try:
            center = self.center_to_user(-np.linalg.solve(shape.T, shift))
        except np.linalg.LinAlgError:
            return None
        if not np.abs(center).max() < 1e130:
            return None
        return center, self.whitening @ (factor * np.sign(diagonal))

    def _notes(self) -> list[str]:
        notes = []
        if self.subspace.is_flat:
            columns = ", ".join(map(str, self.subspace.columns))
            notes.append(f"The rows are flat, so only their columns {columns} (from 0) are used.")
        if self.normalize:
            notes.append("The model is normalised: p_i = (original row i - origin) W, with")
            notes.append(f"origin = {_listed(self.origin)}")
            notes += [f"row {j} of W = {_listed(row)}" for j, row in enumerate(self.whitening)]
        return notes

    def _hazard(self) -> str:
        if self.normalize:
            return ""
        lengths = np.linalg.svd(self.points - self.points.mean(axis=0), compute_uv=False)
        if lengths[0] > _THIN * lengths[-1]:
            return f"the data is over {_THIN} times as long as it is thick"
        return hazard(Frame.around(self.points), normalize=False)


def _whitening(points: Floats) -> tuple[Floats, Floats]:
    """An origin and an upper triangular map that make the rows round, and fill the unit ball.

    The weights move towards the outer rows a few times, since a covariance all but ignores a few
    rows that are far out.
    """
    weights = np.ones(len(points))
    for _ in range(3):
        origin, whitening = ellipsoid_of(points, weights)
        radii = lengths_of((points - origin) @ whitening)
        weights *= radii**2 + 1 / points.shape[1]
    origin, whitening = ellipsoid_of(points, weights)
    return origin, whitening / lengths_of((points - origin) @ whitening).max()


def _listed(values: Floats) -> str:
    return f"({', '.join(map(repr, values.tolist()))})"


def _rows_inside(points: Floats, shape: cp.Expression) -> cp.Constraint:
    count, rank = points.shape
    shift = cp.Variable(rank, name="b")
    images = points @ shape + np.ones((count, 1)) @ cp.reshape(shift, (1, rank), order="C")
    return cp.SOC(cp.Constant(np.ones(count)), images, axis=1)


def logdet(problem: EnclosingEllipsoid, normalize: bool) -> Model:
    """Maximise log det A."""
    data = _Instance(problem, normalize)
    rank = data.subspace.rank
    if not rank:
        return data.point_model()
    shape = cp.Variable((rank, rank), name="A", symmetric=True)
    constraints = named(inside=_rows_inside(data.points, shape))
    program = cp.Problem(cp.Maximize(cp.log_det(shape)), constraints)
    text = (
        "Maximise log det A with inside_i: |p_i A + b| <= 1, for a symmetric A.\n"
        f"The mean radius is {data.unit!r} * exp(-objective / {rank})."
    )
    return data.model(program, text, lambda: value_of(shape))


def socp(problem: EnclosingEllipsoid, normalize: bool) -> Model:
    """Minimise the reciprocal of the geometric mean of a triangular A's diagonal."""
    data = _Instance(problem, normalize)
    rank = data.subspace.rank
    if not rank:
        return data.point_model()
    rows, columns = np.triu_indices(rank)
    entries = cp.Variable(len(rows), name="A")
    places = (rows * rank + columns, np.arange(len(rows)))
    spread = csc_array((np.ones(len(rows)), places), shape=(rank * rank, len(rows)))
    shape = cp.reshape(spread @ entries, (rank, rank), order="C")
    mean = cp.Variable(name="mean")
    diagonal = entries[np.flatnonzero(rows == columns)]
    radius = cp.Variable(name="mean_radius")
    # The coordinates of a tilted subspace shorten its lengths.
    stretch = 1.0 if normalize else data.unit
    constraints = named(
        inside=_rows_inside(data.points, shape),
        **_below_mean(mean, diagonal),
        reciprocal=cp.SOC(radius + mean, cp.hstack([2 * math.sqrt(stretch), radius - mean])),
    )
    text = (
        f"Minimise mean_radius >= {stretch:.17g} / mean, with inside_i: |p_i A + b| <= 1,\n"
        "and mean <= the geometric mean of the diagonal of A.\n"
        "A is upper triangular, and listed row by row. The objective is the mean radius."
    )
    model = data.model(cp.Problem(cp.Minimize(radius), constraints), text, lambda: value_of(shape))
    model.units = dict.fromkeys(("objective", "mean_radius"), Units(0.0, data.unit / stretch))
    return model


def _below_mean(mean: cp.Variable, values: cp.Expression) -> dict[str, cp.Constraint]:
    """A tree of cones, each of which bounds the geometric mean of two numbers.

    The values are filled up to a power of two with `mean` itself.
    """
    levels = (values.size - 1).bit_length()
    filling = 2**levels - values.size
    if filling:
        values = cp.hstack([values, mean * np.ones(filling)])
    constraints: dict[str, cp.Constraint] = {}
    for level in range(1, levels + 1):
        left, right = values[0::2], values[1::2]
        values = cp.Variable(left.size, name=f"root{level}")
        constraints[f"pair{level}"] = cp.SOC(left + right, cp.vstack([2 * values, left - right]))
    constraints["top"] = mean <= values[0]
    return constraints


def _users_point(problem: EnclosingEllipsoid, values: list[Floats]) -> list[Floats]:
    """The centre is no expression in a convex model, so A and b of ‖Ax + b‖ ≤ 1 will do."""
    n = values[-1].size
    if len(values) != 2 or values[0].shape != (n, n):
        return values
    shape, shift = values
    try:
        return [-np.linalg.solve(shape, shift.reshape(n)), shape.T @ shape]
    except np.linalg.LinAlgError:
        return [np.full(n, np.nan), shape.T @ shape]


def _normalized(problem: EnclosingEllipsoid) -> Normalized:
    """A user's model then gets round rows, with as many columns as they have dimensions."""
    data = _Instance(problem, normalize=True)
    subspace = data.subspace
    rank = subspace.rank
    if not rank:
        return Normalized(problem, lambda parts: parts)

    def answer_to_user(parts: list[Floats]) -> list[Floats]:
        if len(parts) < 2 or parts[0].size != rank or parts[1].size != rank * rank:
            return parts
        center = subspace.lifted(data.center_to_user(parts[0].reshape(rank)))
        whitening = np.zeros((problem.shape[1], rank))
        whitening[subspace.columns] = data.whitening
        matrix = whitening @ parts[1].reshape(rank, rank) @ whitening.T
        return [center, matrix, *(data.unit * part for part in parts[2:])]

    return Normalized(EnclosingEllipsoid(data.points), answer_to_user, Units(0.0, data.unit))


def _log_det_optimum(problem: EnclosingEllipsoid, optimum: Optimum) -> Optimum:
    """log det A falls as the mean radius grows."""
    rank = problem.subspace.rank
    if not rank:
        return optimum
    unit = mean_radius(problem.subspace, np.eye(rank))

    def log_det(radius: float) -> float:
        return math.inf if radius <= 0 else rank * (math.log(unit) - math.log(radius))

    lower = log_det(optimum.upper)
    upper = log_det(optimum.lower)
    lower -= _LOG_ROUNDING * (rank + abs(lower))
    upper += _LOG_ROUNDING * (rank + abs(upper))
    return Optimum(optimum.status, log_det(optimum.value), lower, upper)


MODELS = ProblemModels(
    formulations={
        "socp": Formulation(socp, "SOCP"),
        "logdet": Formulation(logdet, "SDP", optimum=_log_det_optimum),
    },
    routes={"socp:clarabel": math.inf, "logdet:clarabel": 2e5, "socp:ecos": 2e5},
    users_point=_users_point,
    normalized=_normalized,
)
