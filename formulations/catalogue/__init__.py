"""The table of models, and `build`, which makes one."""

from ...problems.ball.problem import EnclosingBall
from ...problems.contract.problem import Problem
from ...problems.inputs import InputError, pick
from ...problems.memory import require_memory
from ..custom import Maker, custom_model
from ..model import Formulation, Model
from . import balls, colourful, distance, k_ball, k_ball_tight, lp

#: cvxpy's peak while it compiles, for each number of the instance.
_BYTES_PER_ENTRY = 500


_LEVEL = {
    "socp": Formulation(balls.socp, "SOCP"),
    "socp-dual": Formulation(balls.socp_dual, "SOCP", apexes=True),
}
_POINTS_ONLY = {
    "qp": Formulation(balls.qp, "QP", squared=True),
    "qp-dual": Formulation(balls.qp_dual, "QP", squared=True),
}

#: The first model of a problem is its default.
MODELS: dict[str, dict[str, Formulation]] = {
    "ball": _LEVEL | _POINTS_ONLY,
    "touching-ball": _LEVEL,
    "inner-ball": _LEVEL,
    "cone": _LEVEL,
    "k-ball": {
        "miqp": Formulation(k_ball.miqp, "MIQP", squared=True),
        "miqcp": Formulation(k_ball.miqcp, "MISOCP", squared=True),
        "misocp": Formulation(k_ball.misocp, "MISOCP"),
        "miqp-tight": Formulation(k_ball_tight.miqp_tight, "MIQP", squared=True, reduces=True),
    },
    "colourful": {"milp": Formulation(colourful.milp, "MILP")},
    "distance": {
        "qp": Formulation(distance.qp, "QP", squared=True),
        "socp": Formulation(distance.socp, "SOCP"),
    },
    "lp": {"lp": Formulation(lp.lp, "LP")},
}


def models(problem: str | Problem) -> list[str]:
    """The names of the models of a problem, the default first.

    Examples
    --------
    >>> models("k-ball")
    ['miqp', 'miqcp', 'misocp', 'miqp-tight']
    """
    if isinstance(problem, EnclosingBall) and problem.radii is not None:
        return list(_LEVEL)
    return list(pick(MODELS, getattr(problem, "name", problem), "problem"))


def find_model(problem: Problem, name: str | None) -> tuple[str, Formulation]:
    """The proper name and the table's line for a model of this instance."""
    if not isinstance(problem, Problem):
        raise InputError(f"problem must be a pivotlab problem, not {type(problem).__name__}")
    if problem.name not in MODELS:
        raise InputError(f"there is no built-in model of {problem.name}")
    offered = models(problem)
    key = offered[0] if name is None else str(name).strip().lower()
    line = pick(MODELS[problem.name], key, f"{problem.name} model")
    if key not in offered:
        raise InputError(f"model {key!r} takes points without radii; use {' or '.join(offered)}")
    return key, line


def build(problem: Problem, model: str | Maker | None = None, *, normalize: bool = True) -> Model:
    """Write a problem as a cvxpy model.

    Parameters
    ----------
    problem : Problem
    model : str or function, optional
        One of ``models(problem)``, or your own, which returns ``(cvxpy_problem, point)``.
    normalize : bool
        Centre and scale the data first. Solvers go wrong on data far from unit size.

    Examples
    --------
    >>> from pivotlab.problems import EnclosingBall
    >>> sorted(build(EnclosingBall([[0, 0], [2, 0]]), "socp").problem.var_dict)
    ['center', 'radius']
    """
    if callable(model):
        return custom_model(problem, model)
    name, line = find_model(problem, model)
    m, n = problem.shape
    require_memory(_BYTES_PER_ENTRY * m * (n + 2), f"the {name} model of {m:,}×{n:,} numbers")
    made = line.make(problem, normalize)
    made.description = f"{problem.name}, model {name}, {m} x {n}.\n{made.description}"
    return made
