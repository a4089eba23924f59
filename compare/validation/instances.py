"""The seeded instances that `validate` tries: ordinary, degenerate and badly scaled.

An instance is chosen along five axes: rows, columns, family, variant and placement. On each axis
the value that has been used least comes next. So the first few dozen instances already hold every
value of every axis, and later ones bring new combinations.
"""

from collections.abc import Callable, Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np

from ...problems.contract.problem import Problem
from ...problems.generators import CLOUDS, generate
from ...problems.inputs import InputError

ROWS = "rows"
COLUMNS = "columns"
FAMILY = "families"
VARIANT = "variants"
PLACEMENT = "placements"
AXES = (ROWS, COLUMNS, FAMILY, VARIANT, PLACEMENT)

#: With fewer rows than this, the families are all much alike.
TELLING_ROWS = 5

#: A value that is listed twice comes twice as often.
_ROWS = (1, 2, 3, 4, 5, 7, 10, 16, 30, 70, 200)
_COLUMNS = (1, 2, 2, 3, 5, 8, 16)
_PLACEMENTS = ({}, {}, {"offset": 1e4}, {"offset": 1e8}, {"scale": 1e-6}, {"scale": 1e6})

#: The most rows for each number of columns. Many right methods are exponential in the dimension.
_MOST_ROWS = {1: 200, 2: 200, 3: 200, 5: 200, 8: 30, 16: 30}
#: The same where the proof of an answer is a search, which must stay quick.
_MOST_ROWS_SEARCHED = {1: 200, 2: 200, 3: 70, 5: 30, 8: 16, 16: 16}
#: A family that is made for one problem sets its own rows, and gets these columns if it can.
_OWN_FAMILY_COLUMNS = (2, 3)

#: What a declined instance counts for among the uses of its family. It is small, so that a solver
#: for the plane soon meets every family in the plane.
_DECLINED_USE = 1 / 16


class Feature(NamedTuple):
    """One value of one axis, such as 200 rows."""

    axis: str
    label: str


class Recipe(NamedTuple):
    """The arguments of `generate`, but for the seed."""

    family: str
    #: None for a family that is made for one problem. That takes no variant or placement either.
    rows: int | None
    columns: int
    variant: Mapping[str, Any] = {}
    placement: Mapping[str, Any] = {}

    @property
    def is_telling(self) -> bool:
        """Whether it has enough rows to show what its family, variant and placement are about."""
        return self.rows is None or self.rows >= TELLING_ROWS

    def features(self) -> tuple[Feature, ...]:
        """Its value on each axis that it has."""
        features = [Feature(COLUMNS, str(self.columns)), Feature(FAMILY, self.family)]
        if self.rows is not None:
            features.append(Feature(ROWS, str(self.rows)))
            features.append(Feature(VARIANT, _label(self.variant)))
            features.append(Feature(PLACEMENT, _label(self.placement)))
        return tuple(features)

    def options(self) -> dict[str, Any]:
        """The keyword arguments of `generate`."""
        size = {"dim": self.columns}
        if self.rows is not None:
            size = {"points": self.rows, **size}
        return {**size, **self.placement, **self.variant}


class Instance(NamedTuple):
    """A problem, with the name and the recipe that say where it came from."""

    name: str
    problem: Problem
    recipe: Recipe


def _label(options: Mapping[str, Any]) -> str:
    words = []
    for name, value in options.items():
        words.append(f"{name}={value:g}" if isinstance(value, float) else f"{name}={value}")
    return " ".join(words) or "plain"


class _Rotation:
    """Deals out values so that all are used about equally often, in a random order."""

    def __init__(self, values: Sequence[Any], random: np.random.Generator) -> None:
        self.values = values
        self.random = random
        self.uses = np.zeros(len(values))

    def draw(self, allowed: Callable[[Any], bool] = lambda value: True) -> Any:
        """The allowed value that has been used least."""
        shuffled = self.random.permutation(len(self.values))
        places = [place for place in shuffled if allowed(self.values[place])]
        chosen = min(places, key=lambda place: self.uses[place])
        self.uses[chosen] += 1
        return self.values[chosen]

    def take_back(self, value: Any, share: float) -> None:
        """Undo a share of the last use of `value`."""
        self.uses[self.values.index(value)] -= share


class _Rotations(NamedTuple):
    columns: _Rotation
    families: _Rotation
    variants: _Rotation
    placements: _Rotation


class Instances:
    """An endless supply of instances of one kind of problem.

    Attributes
    ----------
    features : list of Feature
        All that its instances can have. A distance has no instance of one row, for example.
    """

    def __init__(self, kind: type[Problem], seed: int) -> None:
        self.kind = kind
        self.random = np.random.default_rng(seed)
        self.most_rows = _MOST_ROWS_SEARCHED if kind.searched else _MOST_ROWS
        self.own_families = [family for family in kind.families if family not in CLOUDS]
        self.example = self._example()
        self.features = self._possible_features()
        self.own_families = [f for f in self.own_families if Feature(FAMILY, f) in self.features]
        self.rows = _Rotation(_ROWS, self.random)
        # Tiny instances take turns of their own, so that they use up no family's turn.
        self.telling = self._rotations([*CLOUDS, *self.own_families])
        self.tiny = self._rotations(list(CLOUDS))
        self.started = False

    def __next__(self) -> Instance:
        while True:
            # The first is small and ordinary, since it also warms the solver up.
            recipe = self._draw() if self.started else Recipe("normal", 3, 2)
            self.started = True
            seed = int(self.random.integers(2**31))
            problem = self._generate(recipe, seed)
            if problem is not None:
                name = f"{recipe.family} {_label(recipe.options())} seed={seed}"
                return Instance(name, problem, recipe)
            self.retry_family(recipe)

    def retry_family(self, recipe: Recipe) -> None:
        """Have the family come again soon, since this instance was declined or does not exist."""
        if recipe.is_telling:
            self.telling.families.take_back(recipe.family, 1 - _DECLINED_USE)

    def columns_with(self, feature: Feature) -> set[Feature]:
        """The numbers of columns with which a feature occurs. No cone has one, for example."""
        if feature.axis == ROWS:
            found = [n for n in _COLUMNS if int(feature.label) <= self.most_rows[n]]
        elif feature.axis == FAMILY and feature.label in self.own_families:
            found = [self._of_own_family(feature.label, n).columns for n in _OWN_FAMILY_COLUMNS]
        elif feature.axis == FAMILY:
            recipe = self.example._replace(family=feature.label)
            found = [n for n in _COLUMNS if self._generate(recipe._replace(columns=n), 0)]
        else:
            found = _COLUMNS
        return {Feature(COLUMNS, str(n)) for n in found} & set(self.features)

    def _rotations(self, families: list[str]) -> _Rotations:
        return _Rotations(
            columns=_Rotation(_COLUMNS, self.random),
            families=_Rotation(families, self.random),
            variants=_Rotation(self.kind.variants, self.random),
            placements=_Rotation(_PLACEMENTS, self.random),
        )

    def _draw(self) -> Recipe:
        rows = self.rows.draw()
        rotations = self.telling if rows >= TELLING_ROWS else self.tiny
        family = rotations.families.draw()
        if family in self.own_families:
            self.rows.take_back(rows, 1)
            return self._of_own_family(family, int(self.random.choice(_OWN_FAMILY_COLUMNS)))
        columns = rotations.columns.draw(lambda columns: rows <= self.most_rows[columns])
        return Recipe(family, rows, columns, rotations.variants.draw(), rotations.placements.draw())

    def _of_own_family(self, family: str, columns: int) -> Recipe:
        return Recipe(family, None, max(columns, self.kind.families[family].least_dim))

    def _generate(self, recipe: Recipe, seed: int) -> Problem | None:
        """None if there is no such instance, such as a cone of one column."""
        try:
            return generate(recipe.family, self.kind, seed=seed, **recipe.options())
        except InputError:
            return None

    def _example(self) -> Recipe:
        """An ordinary instance that exists."""
        starts = [
            Recipe("normal", rows, columns, variant)
            for rows in (16, 30, 5, 200)
            for columns in (2, 3, 1, 5, 8, 16)
            for variant in self.kind.variants
            if rows <= self.most_rows[columns]
        ]
        start = next((recipe for recipe in starts if self._generate(recipe, 0)), None)
        if start is None:
            raise InputError(f"no instance of {self.kind.name} can be generated; see from_cloud")
        return start

    def _possible_features(self) -> list[Feature]:
        """Start from an instance that exists, and change one axis at a time."""
        start = self.example
        recipes = [start._replace(rows=n) for n in _ROWS if n <= self.most_rows[start.columns]]
        recipes += [start._replace(columns=columns) for columns in _COLUMNS]
        recipes += [start._replace(family=family) for family in CLOUDS]
        recipes += [start._replace(variant=variant) for variant in self.kind.variants]
        recipes += [start._replace(placement=placement) for placement in _PLACEMENTS]
        recipes += [self._of_own_family(name, _OWN_FAMILY_COLUMNS[0]) for name in self.own_families]
        possible = [recipe for recipe in recipes if self._generate(recipe, 0)]
        return list(dict.fromkeys(feature for r in possible for feature in r.features()))
