"""What is asked and what counts as an answer: problems, results, checks, files and generators."""

from .ball.levels import BallResult
from .ball.problem import ConeInfimum, ConeResult, EnclosingBall, InnerBall, TouchingBall
from .colourful.problem import ColourfulLP, ColourfulResult
from .contract.problem import Column, Option, Problem
from .contract.results import Check, Findings, Result, Status
from .contract.scales import Ruler
from .distance.problem import DistanceResult, PolytopeDistance
from .ellipsoid.problem import EnclosingEllipsoid
from .ellipsoid.result import EllipsoidResult
from .files import read, write
from .generators import generate
from .inputs import InputError
from .k_ball.problem import KBallResult, KEnclosingBall
from .k_ball.proof import Proof
from .lp.problem import LinearProgram, LPResult
from .memory import TooLargeError

__all__ = [
    "BallResult",
    "Check",
    "ColourfulLP",
    "ColourfulResult",
    "Column",
    "ConeInfimum",
    "ConeResult",
    "DistanceResult",
    "EllipsoidResult",
    "EnclosingBall",
    "EnclosingEllipsoid",
    "Findings",
    "InnerBall",
    "InputError",
    "KBallResult",
    "KEnclosingBall",
    "LPResult",
    "LinearProgram",
    "Option",
    "PolytopeDistance",
    "Problem",
    "Proof",
    "Result",
    "Ruler",
    "Status",
    "TooLargeError",
    "TouchingBall",
    "generate",
    "read",
    "write",
]
