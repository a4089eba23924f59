"""Seeded instances: any problem on a point cloud, and each problem's own families."""

import inspect
from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.random import Generator

from ..catalogue import DEFAULT_PROBLEM, PROBLEMS, find_problem
from ..contract.problem import Problem
from ..inputs import InputError, as_count, as_positive, pick, refusal_by, unknown
from ..memory import require_memory
from .clouds import CLOUDS

_DEFAULT_POINTS = 1000
_DEFAULT_DIM = 3
#: Generating holds about three arrays of the instance's size at once.
_BYTES_PER_NUMBER = 24

#: The problem that declares each built-in family, other than the clouds.
_OWNERS = {family: kind for kind in PROBLEMS.values() for family in kind.families}
FAMILIES = (*CLOUDS, *_OWNERS)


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
        example such as ``"flip-flop"``; or one of the `families` of your own problem.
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
    make = prepare(family, problem, points=points, dim=dim, seed=seed, **options)
    if problem is None:
        return make()
    with refusal_by(find_problem(problem)):
        return make()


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
    kind = None if problem is None else find_problem(problem)
    choices = (*FAMILIES, *kind.families) if kind else FAMILIES
    name = pick({choice.lower(): choice for choice in choices}, family, "family")
    kind = kind or PROBLEMS[default_problem(name)]
    random = np.random.default_rng(as_count(seed, "seed", least=0))
    if name in CLOUDS and name not in kind.families:
        return _prepare_cloud(name, kind, random, points, dim, options)
    return _prepare_own_family(name, kind, random, points, dim, options)


def default_problem(family: str) -> str:
    """The problem that a built-in family is made for. A cloud may be named after its problem."""
    if family in _OWNERS:
        return _OWNERS[family].name
    return family if family in PROBLEMS else DEFAULT_PROBLEM


def _prepare_cloud(
    name: str,
    kind: type[Problem],
    random: Generator,
    points: int | None,
    dim: int | None,
    options: dict[str, Any],
) -> Callable[[], Problem]:
    cloud = CLOUDS[name]
    n = _DEFAULT_DIM if dim is None else as_count(dim, "dim")
    m = _DEFAULT_POINTS if points is None else as_count(points, "points")
    require_memory(_BYTES_PER_NUMBER * m * n, f"generating {m:,}×{n:,} points")
    _require_known(options, cloud, kind.from_cloud, _moved)

    def make() -> Problem:
        coordinates = cloud(random, m, n, **_taken_by(cloud, options))
        instance = kind.from_cloud(random, coordinates, **_taken_by(kind.from_cloud, options))
        return _moved(instance, **_taken_by(_moved, options))

    return make


def _prepare_own_family(
    name: str,
    kind: type[Problem],
    random: Generator,
    points: int | None,
    dim: int | None,
    options: dict[str, Any],
) -> Callable[[], Problem]:
    owner = kind if name in kind.families else _OWNERS[name]
    family = owner.families[name]
    n = _DEFAULT_DIM if dim is None else as_count(dim, "dim", least=family.least_dim)
    is_resized = points is not None or (dim is not None and family.rows is None)
    if owner is not kind or is_resized:
        raise InputError(f"{name} is a {owner.name} family, and {family.size_rule}")
    if family.rows is not None:
        size = _BYTES_PER_NUMBER * family.rows(n) * n
        require_memory(size, f"generating {name} in dimension {n:,}")
    _require_known(options, family.make)
    return lambda: kind.from_table(family.make(random, n, **options))


def _moved(problem: Problem, *, scale: float = 1.0, offset: float = 0.0) -> Problem:
    """Move by `offset` along every axis, then scale."""
    scale = as_positive(scale, "scale")
    if isinstance(offset, bool) or not isinstance(offset, (int, float)):
        raise InputError(f"offset must be a number, not {offset!r}")
    if scale == 1 and offset == 0:
        return problem
    return problem.moved(offset, scale)


def _option_names(*functions: Callable[..., Any]) -> list[str]:
    """The keyword-only parameters of these functions, each once."""
    names = []
    for function in functions:
        for name, parameter in inspect.signature(function).parameters.items():
            if parameter.kind == parameter.KEYWORD_ONLY and name not in names:
                names.append(name)
    return names


def _taken_by(function: Callable[..., Any], options: dict[str, Any]) -> dict[str, Any]:
    return {name: options[name] for name in _option_names(function) if name in options}


def _require_known(options: dict[str, Any], *functions: Callable[..., Any]) -> None:
    known = _option_names(*functions)
    for option in options:
        if option not in known:
            raise unknown(option, "option for this family and problem:", known)


#: The options that some built-in family or problem takes.
OPTIONS = tuple(
    _option_names(
        _moved,
        *CLOUDS.values(),
        *(kind.families[name].make for name, kind in _OWNERS.items()),
        *(kind.from_cloud for kind in PROBLEMS.values()),
    )
)
