"""What is asked and what counts as an answer: problems, results, checks, files and generators."""

from .balls import BallResult, ConeInfimum, ConeResult, EnclosingBall, InnerBall, TouchingBall
from .base import Problem
from .colourful import ColourfulLP, ColourfulResult
from .distance import DistanceResult, PolytopeDistance
from .files import read, write
from .generators import generate
from .inputs import InputError
from .k_ball import KBallResult, KEnclosingBall
from .lp import LinearProgram, LPResult
from .memory import TooLargeError
from .results import Check, Result, Status

__all__ = [
    "BallResult",
    "Check",
    "ColourfulLP",
    "ColourfulResult",
    "ConeInfimum",
    "ConeResult",
    "DistanceResult",
    "EnclosingBall",
    "InnerBall",
    "InputError",
    "KBallResult",
    "KEnclosingBall",
    "LPResult",
    "LinearProgram",
    "PolytopeDistance",
    "Problem",
    "Result",
    "Status",
    "TooLargeError",
    "TouchingBall",
    "generate",
    "read",
    "write",
]
