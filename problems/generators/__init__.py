"""Seeded instances: the tables of families, and how a family becomes a problem."""

import inspect
from collections.abc import Callable
from importlib import resources
from typing import Any

import numpy as np

from ..catalogue import PROBLEMS, find_problem
from ..colourful import configurations
from ..colourful.problem import ColourfulLP
from ..contract.problem import Problem
from ..files import read
from ..inputs import Floats, InputError, as_count, as_positive, pick, unknown
from ..memory import require_memory
from . import clouds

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
    "far": clouds.far,
    "rim": clouds.rim,
    "thin": clouds.thin,
}
CONFIGURATIONS: dict[str, Callable[..., Floats]] = {
    "g1": configurations.g1,
    "g2": configurations.g2,
    "g3": configurations.g3,
    "g4": configurations.g4,
    "g5": configurations.g5,
    "g6": configurations.g6,
    "g6-hard": configurations.g6_hard,
    "th1": configurations.th1,
    "th2": configurations.th2,
    "th3": configurations.th3,
}
#: Deza et al. (2007), Appendices B and A; Rong (2012), Example 4.1.1.
EXAMPLES = ("flip-flop", "max-volume-cycles", "three-colours")
FAMILIES = (*CLOUDS, *CONFIGURATIONS, *EXAMPLES)
_MAKERS = (*CLOUDS.values(), *CONFIGURATIONS.values(), *(k.from_cloud for k in PROBLEMS.values()))
#: The options that some family or built-in problem takes.
OPTIONS = (
    "scale",
    "offset",
    *{n: 0 for f in _MAKERS for n in inspect.getfullargspec(f).kwonlyargs},
)

#: Generating holds a few arrays of the instance's size at once.
_COPIES = 3


def generate(
    family: str,
    problem: str | type[Problem] | None = None,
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
    problem : str or a subclass of Problem, optional
        What to ask of a cloud: ``"ball"`` by default, and ``"cone"`` of the cone family.
    points, dim : int, optional
        1000 and 3 by default. Colourful families have (dim + 1)² points.
    seed : int
    **options
        ``scale`` and ``offset`` for any cloud; ``radii=True`` for ``ball``; ``huge`` for
        the three balls; ``k`` for ``k-ball``; ``gap`` for ``distance``; ``outcome`` for ``lp``;
        ``outliers``; ``angle``.

    Examples
    --------
    >>> generate("cube", "k-ball", points=50, dim=2, k="90%").k
    45
    """
    return prepare(family, problem, points=points, dim=dim, seed=seed, **options)()


def prepare(
    family: str,
    problem: str | type[Problem] | None = None,
    *,
    points: int | None = None,
    dim: int | None = None,
    seed: int = 0,
    **options: Any,
) -> Callable[[], Problem]:
    """Check the arguments of `generate`, and return the function that does the work."""
    name = pick({name: name for name in FAMILIES}, family, "family")
    kind = find_problem(default_problem(name) if problem is None else problem)
    random = np.random.default_rng(as_count(seed, "seed", least=0))
    n = 3 if dim is None else as_count(dim, "dim", least=2 if name in CONFIGURATIONS else 1)
    if name in CLOUDS:
        m = 1000 if points is None else as_count(points, "points")
        require_memory(8 * _COPIES * m * n, f"generating {m:,}×{n:,} points")
        own, asked, placed = _share_out(options, CLOUDS[name], kind.from_cloud, _place)
        return lambda: _place(
            kind.from_cloud(random, CLOUDS[name](random, m, n, **own), **asked), **placed
        )
    if kind is not ColourfulLP or points is not None or (name in EXAMPLES and dim is not None):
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
    folder = resources.files(configurations.__package__) / "examples"
    with resources.as_file(folder / f"{name}.csv") as path:
        return read(path, "colourful")


def _place(problem: Problem, *, scale: float = 1.0, offset: float = 0.0) -> Problem:
    """Move by `offset` along every axis, then scale."""
    scale = as_positive(scale, "scale")
    if isinstance(offset, bool) or not isinstance(offset, (int, float)):
        raise InputError(f"offset must be a number, not {offset!r}")
    if (scale, offset) == (1, 0):
        return problem
    return problem.moved(offset, scale)
