"""Whether the tables of methods, models and pictures apply to a problem."""

from ..problems.catalogue import PROBLEMS
from ..problems.contract.problem import Problem


def is_built_in(problem: Problem) -> bool:
    """True also for a subclass that keeps the name, but not for a user's problem that shares it."""
    return problem.name in PROBLEMS and isinstance(problem, PROBLEMS[problem.name])
