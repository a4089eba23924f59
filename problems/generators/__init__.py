"""Seeded instances: the tables of families, and how a family becomes a problem."""

import inspect
import math
from collections.abc import Callable
from importlib import resources
from typing import Any

import numpy as np
from numpy.random import Generator

from ..balls import ConeInfimum, EnclosingBall, InnerBall, TouchingBall
from ..base import Problem
from ..catalogue import problem_name
from ..colourful import ColourfulLP
from ..distance import PolytopeDistance
from ..files import read
from ..inputs import Floats, InputError, as_count, as_positive, pick, unknown
from ..k_ball import KEnclosingBall
from ..lp import LinearProgram
from ..memory import require_memory
from . import clouds, configurations

CLOUDS: dict[str, Callable[..., Floats]] = {
    "normal": clouds.normal,
    "cube": clouds.cube,
    "ball": clouds.ball,
    "exponential": clouds.exponential,
    "outliers": clouds.outliers,
    "cone": clouds.cone,
    "sphere": clouds.sphere,
    "lattice": clouds.lattice,
    "duplicates": clouds.duplicates,
    "collinear": clouds.collinear,
    "flat": clouds.flat,
    "clusters": clouds.clusters,
}
CONFIGURATIONS: dict[str, Callable[..., Floats]] = {
    "g1": configurations.g1,
    "g2": configurations.g2,
    "g3": configurations.g3,
    "g4": configurations.g4,
    "g5": configurations.g5,
    "g6": configurations.g6,
    "th1": configurations.th1,
    "th2": configurations.th2,
    "th3": configurations.th3,
}
#: Deza et al. (2007), Appendices B and A; Rong (2012), Example 4.1.1.
EXAMPLES = ("flip-flop", "max-volume-cycles", "three-colours")
FAMILIES = (*CLOUDS, *CONFIGURATIONS, *EXAMPLES)

#: Generating holds a few arrays of the instance's size at once.
_COPIES = 3


def generate(
    family: str,
    problem: str | None = None,
    *,
    points: int | None = None,
    dim: int | None = None,
    seed: int = 0,
    **options: Any,
) -> Any:
    """A seeded instance. docs/files.md lists the families.

    Parameters
    ----------
    family : str
        A point cloud such as ``"normal"``, a colourful family such as ``"g1"``, or a published
        example such as ``"flip-flop"``.
    problem : str, optional
        What to ask of a cloud: ``"ball"`` by default, and ``"cone"`` of the cone family.
    points, dim : int, optional
        1000 and 3 by default. Colourful families have (dim + 1)² points.
    seed : int
    **options
        ``scale`` and ``offset`` for any cloud; ``radii=True`` for ``ball``; ``k`` for
        ``k-ball``; ``gap`` for ``distance``; ``outcome`` for ``lp``; ``outliers``; ``angle``.

    Examples
    --------
    >>> generate("cube", "k-ball", points=50, dim=2, k="90%").k
    45
    """
    return prepare(family, problem, points=points, dim=dim, seed=seed, **options)()


def prepare(
    family: str,
    problem: str | None = None,
    *,
    points: int | None = None,
    dim: int | None = None,
    seed: int = 0,
    **options: Any,
) -> Callable[[], Problem]:
    """Check the arguments of `generate`, and return the function that does the work."""
    name = pick({name: name for name in FAMILIES}, family, "family")
    kind = default_problem(name) if problem is None else problem_name(problem)
    random = np.random.default_rng(as_count(seed, "seed", least=0))
    n = 3 if dim is None else as_count(dim, "dim", least=2 if name in CONFIGURATIONS else 1)
    if name in CLOUDS:
        m = 1000 if points is None else as_count(points, "points")
        require_memory(8 * _COPIES * m * n, f"generating {m:,}×{n:,} points")
        own, asked, placed = _share_out(options, CLOUDS[name], _ASK[kind], _place)
        return lambda: _place(
            _ASK[kind](random, CLOUDS[name](random, m, n, **own), **asked), **placed
        )
    if kind != "colourful" or points is not None or (name in EXAMPLES and dim is not None):
        fixed = "its size is fixed" if name in EXAMPLES else "it has (dim + 1)² points"
        raise InputError(f"{name} is a colourful family, and {fixed}")
    if name in EXAMPLES:
        _share_out(options)
        return lambda: _example(name)
    require_memory(8 * _COPIES * n * (n + 1) ** 2, f"generating {name} in dimension {n:,}")
    (own,) = _share_out(options, CONFIGURATIONS[name])
    return lambda: ColourfulLP(
        CONFIGURATIONS[name](random, n, **own).reshape(-1, n), np.arange(n + 1).repeat(n + 1)
    )


def default_problem(family: str) -> str:
    """The problem that a family is made for."""
    return "cone" if family == "cone" else "ball" if family in CLOUDS else "colourful"


def _share_out(options: dict[str, Any], *functions: Callable[..., Any]) -> list[dict[str, Any]]:
    """The options that each function takes. One that none takes is an error."""
    takes = [inspect.getfullargspec(function).kwonlyargs for function in functions]
    known = [name for names in takes for name in names]
    for option in options:
        if option not in known:
            raise unknown(option, "option for this family and problem:", known)
    return [{name: options[name] for name in names if name in options} for names in takes]


def _example(name: str) -> Problem:
    folder = resources.files(__name__.rpartition(".")[0]) / "examples"
    with resources.as_file(folder / f"{name}.csv") as path:
        return read(path, "colourful")


def _place(problem: Problem, *, scale: float = 1.0, offset: float = 0.0) -> Problem:
    """Move by `offset` along every axis, then scale. For an LP, scale is spread over the rows."""
    scale = as_positive(scale, "scale")
    if isinstance(offset, bool) or not isinstance(offset, (int, float)):
        raise InputError(f"offset must be a number, not {offset!r}")
    if (scale, offset) == (1, 0):
        return problem
    if isinstance(problem, LinearProgram):
        rows = scale ** np.linspace(-1, 1, len(problem.b))
        bounds = problem.b + offset * problem.A.sum(axis=1)
        return LinearProgram(problem.c, problem.A * rows[:, None], bounds * rows)
    arguments = problem.arguments()
    for name, value in arguments.items():
        if name in ("points", "target", "a", "b"):
            arguments[name] = (value + offset) * scale
        elif name == "radii" and value is not None:
            arguments[name] = value * scale
    return type(problem)(**arguments)


def _radii(random: Generator, points: Floats) -> Floats:
    """Uniform up to 1; in halves for whole coordinates, so that ties remain."""
    whole = np.array_equal(points[:100], points[:100].round())
    return random.integers(3, size=len(points)) / 2 if whole else random.random(len(points))


def _ball(random: Generator, points: Floats, *, radii: bool = False) -> Problem:
    return EnclosingBall(points, _radii(random, points) if radii else None)


def _touching_ball(random: Generator, points: Floats) -> Problem:
    return TouchingBall(points, _radii(random, points) / 2, random.random(len(points)) < 0.2)


def _inner_ball(random: Generator, points: Floats) -> Problem:
    reach = np.linalg.norm(points, axis=1).max()
    return InnerBall(points, _radii(random, points) + reach)


def _k_ball(_: Generator, points: Floats, *, k: int | str = "90%") -> Problem:
    return KEnclosingBall(points, k)


def _colourful(random: Generator, points: Floats) -> Problem:
    return ColourfulLP(points, random.permutation(len(points)) % (points.shape[1] + 1))


def _distance(_: Generator, points: Floats, *, gap: float = 0.25) -> Problem:
    """The two halves, the second moved along the first axis by 1 + `gap` times their width."""
    if len(points) < 2:
        raise InputError("distance needs at least 2 points")
    if isinstance(gap, bool) or not isinstance(gap, (int, float)):
        raise InputError(f"gap must be a number, not {gap!r}")
    a, b = points[: len(points) // 2], points[len(points) // 2 :].copy()
    b[:, 0] += (1 + gap) * np.ptp(points[:, 0])
    return PolytopeDistance(a, b)


def _lp(random: Generator, points: Floats, *, outcome: str = "optimal") -> Problem:
    """The points as rows of A, with b and c chosen to give the outcome."""
    m, n = points.shape
    pick(dict.fromkeys(("optimal", "infeasible", "unbounded")), outcome, "outcome")
    bounds, chosen = 1 + _radii(random, points), random.permutation(m)[: n + 1]
    cost = -random.integers(1, 4, len(chosen)) @ points[chosen]
    if outcome == "infeasible":
        points[chosen[0]], bounds[chosen[0]] = -points[chosen[1:]].sum(axis=0), -3.0 * (n + 1)
    elif outcome == "unbounded":
        cost = random.choice([-1.0, 1.0], n) * math.sqrt(2) ** np.arange(n).clip(max=8)
        points = np.where((points @ cost < 0)[:, None], -points, points)
    return LinearProgram(cost, points, bounds)


_ASK: dict[str, Callable[..., Problem]] = {
    "ball": _ball,
    "touching-ball": _touching_ball,
    "inner-ball": _inner_ball,
    "cone": lambda _, points: ConeInfimum(points),
    "k-ball": _k_ball,
    "colourful": _colourful,
    "distance": _distance,
    "lp": _lp,
}
