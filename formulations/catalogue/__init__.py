"""The table of each problem's models and default routes, and `build`, which makes a model."""

from collections.abc import Callable

from ...problems.catalogue import PROBLEMS
from ...problems.contract.problem import Problem
from ...problems.inputs import Floats, InputError, OptionError, pick
from ...problems.memory import require_memory
from ..backends import BACKENDS
from ..backends.base import Size
from ..custom import Custom, Maker
from ..model import Formulation, Model, Normalized, ProblemModels
from ..optimum import Optimum
from . import ball, colourful, distance, ellipsoid, k_ball, lp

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
    "ellipsoid": ellipsoid.MODELS,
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


def model_optimum(problem: Problem, model: str, optimum: Optimum) -> Optimum:
    """That of ``build(problem, model, normalize=False)``, given the problem's own."""
    _, formulation = find_model(problem, model)
    if formulation.optimum:
        return formulation.optimum(problem, optimum)
    return optimum.squared() if formulation.squared else optimum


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


def build(
    problem: Problem, model: str | Maker | None = None, *, normalize: bool | None = None
) -> Model:
    """Write a problem as a cvxpy model.

    Parameters
    ----------
    problem : Problem
    model : str or function, optional
        One of ``models(problem)``, or your own, which returns ``(cvxpy_problem, point)``.
    normalize : bool, optional
        Centre and scale the data first, since solvers go wrong on data far from unit size. By
        default only a built-in model gets that.

    Examples
    --------
    >>> from pivotlab.problems import EnclosingBall
    >>> sorted(build(EnclosingBall([[0, 0], [2, 0]]), "socp").problem.var_dict)
    ['center', 'radius']
    """
    if callable(model):
        return build_custom(problem, model, bool(normalize)).as_model()
    name, formulation = find_model(problem, model)
    m, n = problem.shape
    require_memory(_BYTES_PER_ENTRY * m * (n + 2), f"the {name} model of {m:,}×{n:,} numbers")
    made = formulation.make(problem, normalize is None or bool(normalize))
    made.description = f"{problem.name}, model {name}, {m} x {n}.\n{made.description}"
    return made


def build_custom(problem: Problem, maker: Maker, normalize: bool) -> Custom:
    """Call a user's function on the instance, or on its normalised form."""
    given = normalizer(problem)(problem) if normalize else Normalized(problem, list)
    return Custom(problem, maker, _inherited(problem), given)


def normalizer(problem: Problem) -> Callable[[Problem], Normalized]:
    """The function that normalises this instance for a user's model."""
    function = _normalizer_if_any(problem)
    if function is None:
        raise OptionError(
            f"normalize is for built-in problems: how an answer to {type(problem).__name__} "
            "changes with its data is not known"
        )
    return function


def normalized_if_possible(problem: Problem) -> Problem:
    """The instance as `normalizer` has it, or else as it is."""
    function = _normalizer_if_any(problem)
    return problem if function is None else function(problem).problem


def start_finder(problem: Problem) -> Callable[[Problem], Floats] | None:
    """The function that gives this instance's starting point, if its kind has one."""
    declared = _inherited(problem)
    return declared.start if declared else None


def bound_field(problem: Problem) -> str | None:
    """The field of this instance's results that holds a search's bound, if there is one."""
    declared = _inherited(problem)
    return declared.bound_field if declared else None


def _normalizer_if_any(problem: Problem) -> Callable[[Problem], Normalized] | None:
    """A class that derives from a built-in one may have more data, in units of its own."""
    is_built_in = type(problem) is PROBLEMS.get(problem.name)
    return DECLARED[problem.name].normalized if is_built_in and _has_models(problem) else None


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
