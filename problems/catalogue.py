"""The table of problems."""

from .balls import ConeInfimum, EnclosingBall, InnerBall, TouchingBall
from .base import Problem
from .colourful import ColourfulLP
from .distance import PolytopeDistance
from .inputs import pick
from .k_ball import KEnclosingBall
from .lp import LinearProgram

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


def problem_name(name: str) -> str:
    """The proper spelling of a problem's name."""
    return pick(PROBLEMS, str(name).lower().replace("colorful", "colourful"), "problem").name
