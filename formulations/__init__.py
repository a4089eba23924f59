"""The problems as cvxpy models: built, solved on outside back ends, or written to files."""

from ..problems.inputs import UnavailableError
from . import preloading  # noqa: F401  It must come before anything that imports cvxpy.
from .catalogue import build, models
from .catalogue.k_ball.bounds import pairwise_bound, relaxation_bound
from .exporting import export
from .model import Model
from .solutions import read_solution
from .solving import solve

__all__ = [
    "Model",
    "UnavailableError",
    "build",
    "export",
    "models",
    "pairwise_bound",
    "read_solution",
    "relaxation_bound",
    "solve",
]
