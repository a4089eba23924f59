"""The instances of one ``[[instances]]`` table of a suite, which is called a block here."""

import glob
import inspect
import itertools
import math
from collections.abc import Callable, Iterable, Iterator
from functools import partial
from pathlib import Path
from typing import Any, NamedTuple

from ...problems import generators
from ...problems.catalogue import PROBLEMS, find_problem
from ...problems.contract.problem import Problem
from ...problems.files import LAYOUT, read
from ...problems.inputs import InputError, as_count
from .plan import file_digest
from .shuffling import shuffled

#: The keys of a recipe stand in an instance's name, and stored campaigns are resumed by name. So
#: these keep their order, and any others follow.
_RECIPE_ORDER = ("problem", "family", "points", "dim", "k", "radii", "scale", "offset", "gap")
_RECIPE_ORDER += ("outcome", "outliers", "angle")
#: A plan of more instances would not fit in memory, let alone finish.
_MOST_INSTANCES = 1_000_000


class Source(NamedTuple):
    """Where one instance comes from."""

    #: The recipe, or the file with its hash.
    description: dict[str, Any]
    load: Callable[[], Problem]
    file: Path | None = None

    def in_order(self, shuffle: int) -> "Source":
        """The same instance, with its rows in the order of this number."""
        description = self.description | {"shuffle": shuffle}
        return Source(description, partial(shuffled, self.load, shuffle), self.file)

    def instance_name(self, sample: Problem) -> str:
        """The name of the instance, given one of the same kind and shape."""
        words = [sample.name]
        if "family" in self.description:
            words += [self.description["family"], f"{sample.shape[0]}x{sample.shape[1]}"]
        else:
            words.append(self.description["file"])
        for key, value in self.description.items():
            if key not in ("problem", "family", "file", "points", "dim", "sha256"):
                words.append(f"{key}={value}")
        return " ".join(words)


class Block:
    """A block's problems, the keys that it may therefore have, and its instances.

    Parameters
    ----------
    table : dict
    folder : Path
        Where the file of a user's problem is looked for.
    """

    def __init__(self, table: dict[str, Any], folder: Path) -> None:
        self.table = table
        names = listed(table["problem"], "problem") if "problem" in table else []
        self.kinds = {str(name): find_problem(name, folder) for name in names}
        kinds = [*PROBLEMS.values(), *self.kinds.values()]
        options = [option for kind in kinds for option in kind.options]
        makers = [kind.from_cloud for kind in kinds]
        makers += [family.make for kind in kinds for family in kind.families.values()]
        own_options = [name for make in makers for name in inspect.getfullargspec(make).kwonlyargs]
        self.recipe_keys = _unique([*_RECIPE_ORDER, *generators.OPTIONS, *own_options])
        # A list of values makes a grid, but a vector is a list by itself.
        self.file_grid_keys = _unique(
            ["file", "problem", *(option.name for option in options if option.kind == "value")]
        )
        self.reading_keys = _unique(
            [*(option.name for option in options if option.kind != "value"), *LAYOUT]
        )

    def known_keys(self) -> list[str]:
        """The keys that describe instances."""
        return _unique([*self.recipe_keys, "seeds", *self.file_grid_keys, *self.reading_keys])

    def sources(self, data: Path, variants: int = 1) -> Iterator[list[Source]]:
        """The instances, in groups that differ only in their seeds.

        Files lie in `data`. Each instance will be run in so many `variants`.
        """
        if ("family" in self.table) == ("file" in self.table):
            raise InputError("give either family or file")
        return self._generated(variants) if "family" in self.table else self._stored(data, variants)

    def _generated(self, variants: int) -> Iterator[list[Source]]:
        self._require_only([*self.recipe_keys, "seeds"], others_apply_to="files")
        seeds = self.table.get("seeds", 1)
        if isinstance(seeds, list):
            seeds = [as_count(seed, "a seed", least=0) for seed in listed(seeds, "seeds")]
        else:
            seeds = range(as_count(seeds, "seeds"))
        for point in self._grid(self.recipe_keys, len(seeds) * variants):
            recipes = [point | {"seed": seed} for seed in seeds]
            yield [
                Source(recipe, partial(generators.generate, **self._with_class(recipe)))
                for recipe in recipes
            ]

    def _stored(self, data: Path, variants: int) -> Iterator[list[Source]]:
        keys = [*self.file_grid_keys, *self.reading_keys]
        self._require_only(keys, others_apply_to="generated instances")
        reading = {key: self.table[key] for key in self.reading_keys if key in self.table}
        for point in self._grid(self.file_grid_keys, variants):
            pattern = str(point.pop("file"))
            options = point | reading
            for name in _matching_files(pattern, data):
                path = (data / name).resolve()
                digest = file_digest(path)
                load = partial(_read_unchanged, path, digest, self._with_class(options))
                yield [Source({"file": name, **options, "sha256": digest}, load, path)]

    def _with_class(self, options: dict[str, Any]) -> dict[str, Any]:
        """The options with the class in the place of the problem's name, which may be relative."""
        if "problem" not in options:
            return options
        return options | {"problem": self.kinds[str(options["problem"])]}

    def _grid(self, keys: list[str], instances_each: int) -> list[dict[str, Any]]:
        axes = {key: listed(self.table[key], key) for key in keys if key in self.table}
        count = instances_each * math.prod(len(values) for values in axes.values())
        if count > _MOST_INSTANCES:
            raise InputError(f"it asks for {count:,} instances; the limit is {_MOST_INSTANCES:,}")
        return [dict(zip(axes, point, strict=True)) for point in itertools.product(*axes.values())]

    def _require_only(self, keys: list[str], others_apply_to: str) -> None:
        for key in self.known_keys():
            if key in self.table and key not in keys:
                raise InputError(f"{key} applies to {others_apply_to} only")


def _unique(names: Iterable[str]) -> list[str]:
    return list(dict.fromkeys(names))


def listed(value: Any, key: str) -> list[Any]:
    """The values of a key that may have one, or a list."""
    if value == []:
        raise InputError(f"{key} is empty")
    return value if isinstance(value, list) else [value]


def _matching_files(pattern: str, data: Path) -> list[str]:
    if (data / pattern).is_file():
        return [pattern]
    names = glob.glob(pattern, root_dir=data)
    if not names:
        raise InputError(f"no file {data / pattern}; --data names the folder of the files")
    return sorted(names)


def _read_unchanged(path: Path, digest: str, options: dict[str, Any]) -> Problem:
    if file_digest(path) != digest:
        raise InputError(f"{path} has changed since the campaign began")
    return read(path, **options)
