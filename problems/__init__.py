"""What is asked and what counts as an answer: problems, results, checks, files and generators."""

from .balls import ConeInfimum, ConeResult, EnclosingBall, InnerBall, TouchingBall
from .base import Column, Option, Problem
from .colourful import ColourfulLP, ColourfulResult
from .distance import DistanceResult, PolytopeDistance
from .files import read, write
from .generators import generate
from .inputs import InputError
from .k_ball import KBallResult, KEnclosingBall
from .levels import BallResult
from .lp import LinearProgram, LPResult
from .memory import TooLargeError
from .proofs.proof import Proof
from .results import Check, Findings, Result, Status
from .scales import Ruler

__all__ = [
    "BallResult",
    "Check",
    "ColourfulLP",
    "ColourfulResult",
    "Column",
    "ConeInfimum",
    "ConeResult",
    "DistanceResult",
    "EnclosingBall",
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
