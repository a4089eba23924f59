"""The table of problems."""

from .ball.problem import ConeInfimum, EnclosingBall, InnerBall, TouchingBall
from .colourful.problem import ColourfulLP
from .contract.problem import Problem
from .distance.problem import PolytopeDistance
from .inputs import pick
from .k_ball.problem import KEnclosingBall
from .lp.problem import LinearProgram

PROBLEMS: dict[str, type[Problem]] = {
    kind.name: kind
    for kind in (
        EnclosingBall,
        TouchingBall,
        InnerBall,
        ConeInfimum,
        KEnclosingBall,
        ColourfulLP,
        PolytopeDistance,
        LinearProgram,
    )
}

#: The options of all of them, by name.
OPTIONS = {option.name: option for kind in PROBLEMS.values() for option in kind.options}


def find_problem(problem: str | type[Problem]) -> type[Problem]:
    """The built-in problem of this name, or a class as it is."""
    if isinstance(problem, type) and issubclass(problem, Problem):
        return problem
    return pick(PROBLEMS, str(problem).lower().replace("colorful", "colourful"), "problem")
