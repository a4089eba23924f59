"""The seeded stream of instances: ordinary, degenerate and badly scaled, the smallest first."""

import itertools
from collections.abc import Iterator
from typing import Any

import numpy as np

from ...problems.colourful.problem import ColourfulLP
from ...problems.contract.problem import Problem
from ...problems.generators import CLOUDS, CONFIGURATIONS, generate
from ...problems.inputs import InputError

_ROWS = (3, 4, 5, 2, 1, 7, 10, 16, 30, 70, 200)
#: Where a search proves the answer, it must stay quick.
_MOST_SEARCHED = 16
#: Each family is tried once in the plane and as it is, and then with these.
_COLUMNS = (2, 2, 2, 3, 3, 1, 5)
_PLACES = ({}, {}, {"offset": 1e4}, {"offset": 1e8}, {"scale": 1e-6}, {"scale": 1e6})
_REPEATS = 3


def instances(kind: type[Problem], seed: int) -> Iterator[tuple[str, Problem]]:
    """Each with its name, without end. All sizes come round again with other seeds."""
    random = np.random.default_rng(seed)
    sizes = [rows for rows in _ROWS if rows <= _MOST_SEARCHED or not kind.searched]
    while True:
        made = 0
        for recipe in (recipe for rows in sizes for recipe in _recipes(kind, rows, random)):
            recipe["seed"] = int(random.integers(2**31))
            try:
                problem = generate(problem=kind, **recipe)
            except InputError:  # Such as a distance of one point, or a cone of one column.
                continue
            made += 1
            yield (
                " ".join([recipe.pop("family"), *(f"{k}={v}" for k, v in recipe.items())]),
                problem,
            )
        if not made:
            raise InputError(f"no instance of {kind.name} can be generated; see from_cloud")


def _recipes(kind: type[Problem], rows: int, random: np.random.Generator) -> Iterator[Any]:
    for repeat, family in itertools.product(range(1 + _REPEATS), CLOUDS):
        recipe = {"family": family, "points": rows, "dim": 2}
        if repeat:
            recipe["dim"] = int(random.choice(_COLUMNS))
            recipe |= _PLACES[random.integers(len(_PLACES))]
            recipe |= kind.variants[random.integers(len(kind.variants))]
        yield recipe
    if kind is ColourfulLP and rows in (10, 16):
        yield from ({"family": family, "dim": int(rows**0.5) - 1} for family in CONFIGURATIONS)
