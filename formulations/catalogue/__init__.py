"""The table of each problem's models and default routes, and `build`, which makes a model."""

from ...problems.catalogue import PROBLEMS
from ...problems.contract.problem import Problem
from ...problems.inputs import InputError, pick
from ...problems.memory import require_memory
from ..backends import BACKENDS
from ..backends.base import Size
from ..custom import Maker, custom_model
from ..model import Formulation, Model, ProblemModels
from . import ball, colourful, distance, k_ball, lp

#: One line for each problem.
DECLARED: dict[str, ProblemModels] = {
    "ball": ball.ENCLOSING,
    "touching-ball": ball.CONIC_ONLY,
    "inner-ball": ball.CONIC_ONLY,
    "cone": ball.CONIC_ONLY,
    "k-ball": k_ball.MODELS,
    "colourful": colourful.MODELS,
    "distance": distance.MODELS,
    "lp": lp.MODELS,
}

#: The formulations of each problem, by name.
MODELS = {name: declared.formulations for name, declared in DECLARED.items()}

#: cvxpy's peak of memory while it compiles, for each number of the instance.
_BYTES_PER_ENTRY = 500


def models(problem: str | Problem) -> list[str]:
    """The names of the models of a problem, the default first.

    Examples
    --------
    >>> models("k-ball")
    ['miqp', 'miqcp', 'misocp', 'miqp-tight']
    """
    formulations = pick(MODELS, getattr(problem, "name", problem), "problem")
    if not isinstance(problem, Problem):
        return list(formulations)
    return [name for name, formulation in formulations.items() if not formulation.refusal(problem)]


def find_model(problem: Problem, name: str | None) -> tuple[str, Formulation]:
    """The proper name and the formulation of a model of this instance."""
    if not isinstance(problem, Problem):
        raise InputError(f"problem must be a pivotlab problem, not {type(problem).__name__}")
    if not _has_models(problem):
        raise InputError(f"there is no built-in model of {problem.name}; give a function of yours")
    offered = models(problem)
    key = offered[0] if name is None else str(name).strip().lower()
    formulation = pick(MODELS[problem.name], key, f"{problem.name} model")
    if key not in offered:
        reason = formulation.refusal(problem)
        raise InputError(f"model {key!r} {reason}; use {' or '.join(offered)}")
    return key, formulation


def default_routes(problem: Problem) -> list[str]:
    """The routes, as "model:backend", that suit this instance and can run here.

    If there is none, the problem's first is given all the same. A user's own problem has none.
    """
    if not _has_models(problem):
        return []
    declared = DECLARED[problem.name]
    m, n = problem.shape
    offered = models(problem)
    rows = declared.route_rows(problem)
    size = Size(variables=rows + n + 1, constraints=rows, quadratic=True)
    runnable = []
    for route in declared.routes:
        model, backend = route.split(":")
        if model in offered and not BACKENDS[backend].refusal(size):
            runnable.append(route)
    quick = [route for route in runnable if m * n * n <= declared.routes[route]]
    return quick or runnable[:1] or list(declared.routes)[:1]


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
        return custom_model(problem, model, _inherited(problem))
    name, formulation = find_model(problem, model)
    m, n = problem.shape
    require_memory(_BYTES_PER_ENTRY * m * (n + 2), f"the {name} model of {m:,}×{n:,} numbers")
    made = formulation.make(problem, normalize)
    made.description = f"{problem.name}, model {name}, {m} x {n}.\n{made.description}"
    return made


def _has_models(problem: Problem) -> bool:
    """Whether the built-in models apply. A user's class may share no more than its name."""
    return problem.name in DECLARED and isinstance(problem, PROBLEMS[problem.name])


def _inherited(problem: Problem) -> ProblemModels | None:
    """What is declared for the problem, or for a built-in one from which its class derives."""
    for base in type(problem).__mro__:
        name = getattr(base, "name", "")
        if name in DECLARED and base is PROBLEMS[name]:
            return DECLARED[name]
    return None
