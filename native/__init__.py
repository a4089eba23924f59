"""Exact pivoting solvers. Each answer comes with its certificate."""

from .ahead import compile_all
from .ball.groups import GroupBalls, enclosing_ball_per_group
from .calls import (
    colourful_simplex,
    cone_infimum,
    enclosing_ball,
    enclosing_ellipsoid,
    inner_ball,
    k_enclosing_ball,
    linear_program,
    polytope_distance,
    touching_ball,
)
from .colourful.conditions import colourful_core_radius, colourful_satisfies
from .colourful.facts import colourful_condition, colourful_depth
from .k_ball.per_group import GroupKBalls, k_enclosing_ball_per_group
from .lp_type.protocol import LPType, LPTypeResult
from .lp_type.run import solve_lp_type
from .table import methods, solve

__all__ = [
    "GroupBalls",
    "GroupKBalls",
    "LPType",
    "LPTypeResult",
    "colourful_condition",
    "colourful_core_radius",
    "colourful_depth",
    "colourful_satisfies",
    "colourful_simplex",
    "compile_all",
    "cone_infimum",
    "enclosing_ball",
    "enclosing_ball_per_group",
    "enclosing_ellipsoid",
    "inner_ball",
    "k_enclosing_ball",
    "k_enclosing_ball_per_group",
    "linear_program",
    "methods",
    "polytope_distance",
    "solve",
    "solve_lp_type",
    "touching_ball",
]
