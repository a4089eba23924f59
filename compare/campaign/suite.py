"""Reading a suite: a TOML file of instances, solvers and settings. Every fault is found here."""

import glob
import hashlib
import itertools
import json
import os
import re
import tomllib
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import Any

from ...problems import generators
from ...problems.catalogue import OPTIONS
from ...problems.contract.problem import Problem
from ...problems.files import LAYOUT, read
from ...problems.files.decoding import require_shallow
from ...problems.generators import generate
from ...problems.inputs import InputError, as_count, unknown
from ..judging.records import Settings
from ..solvers.entrant import Entrant
from ..solvers.lineup import Solvers, field_for, parse, require_use
from .published import checked_tables

VERSION = 1
BUILT_IN = Path(__file__).with_name("suites")

_SHARED = ("solvers", *Settings._fields)
_TOP = ("version", "title", "instances", "full", "published", *_SHARED)
_READING = (*(name for name in OPTIONS if name != "k"), *LAYOUT)
#: The order of these is part of the instances' names, so it stays as format 1 has it.
_FIRST = ("problem", "family", "points", "dim", "k", "radii", "scale", "offset", "gap", "outcome")
_GRID = tuple(dict.fromkeys((*_FIRST, "outliers", "angle", *generators.OPTIONS)))
_BLOCK = (*_GRID, "seeds", "file", *_READING, "full", "full_only", *_SHARED)
#: A plan of more instances would not fit in memory, let alone finish.
_MOST = 1_000_000


@dataclass(frozen=True)
class Case:
    """One instance, and who runs on it under which rules."""

    name: str
    #: The recipe, or the file with its hash.
    source: dict[str, Any]
    load: Callable[[], Problem]
    entrants: list[Entrant]
    settings: Settings


@dataclass(frozen=True)
class Suite:
    """All that a campaign will run."""

    title: str
    cases: list[Case]
    published: list[dict[str, Any]]


def suites() -> dict[str, str]:
    """The names and titles of the built-in suites."""
    return {path.stem: _toml(path)["title"] for path in sorted(BUILT_IN.glob("*.toml"))}


def find_suite(suite: str | os.PathLike[str]) -> Path:
    """The file of a suite, given its path or its built-in name."""
    path = Path(suite)
    if path.is_file():
        return path
    if path.suffix == ".toml" or len(path.parts) > 1:
        raise InputError(f"{path}: no such file")
    if str(suite).lower() not in suites():
        raise unknown(str(suite), "suite", suites())
    return BUILT_IN / f"{str(suite).lower()}.toml"


def suite_text(suite: str | os.PathLike[str], solvers: str | None = None) -> str:
    """A suite's TOML for editing. A built-in one can have its `solvers` replaced."""
    path = find_suite(suite)
    _toml(path)
    text = path.read_text("utf-8-sig")
    if solvers is None:
        return text
    if path.parent != BUILT_IN:
        raise InputError("--print takes --solvers for a built-in suite only; edit your own")
    plan, mark, published = text.partition("[[published]]")
    plan = re.sub(r"^solvers = \[[^]]*]\n", "", plan, flags=re.MULTILINE)
    names = json.dumps([entrant.name for entrant in parse(solvers)], ensure_ascii=False)
    return plan.replace("\ntitle =", f"\nsolvers = {names}\ntitle =", 1) + mark + published


def read_suite(
    suite: str | os.PathLike[str], full: bool, data: Path | None, solvers: Solvers = None
) -> Suite:
    """A suite by its name or path. Its files lie in `data`, or else beside it."""
    path, chosen = find_suite(suite), None if solvers is None else parse(solvers)
    folder = Path() if path.parent == BUILT_IN else path.parent
    try:
        return _plan(_toml(path), path.stem, full, folder, data or folder, chosen)
    except InputError as error:
        raise type(error)(f"{suite}: {error}") from None


def _toml(path: Path) -> dict[str, Any]:
    try:
        require_shallow(text := path.read_text("utf-8-sig"), "TOML")
        return tomllib.loads(text)
    except InputError:
        raise
    except (OSError, ValueError) as error:
        raise InputError(f"not a sound TOML file ({error})") from None


def _plan(
    top: dict[str, Any],
    stem: str,
    full: bool,
    folder: Path,
    data: Path,
    chosen: list[Entrant] | None,
) -> Suite:
    top = _table(top, _TOP, full)
    if top.get("version", VERSION) != VERSION:
        raise InputError(f"suite version {top['version']!r} is unknown; upgrade pivotlab")
    if not isinstance(top.get("instances"), list):
        raise InputError("it needs at least one [[instances]] table")
    shared = {key: top[key] for key in _SHARED if key in top}
    cases: dict[str, Case] = {}
    inherited: dict[tuple[str, int], Problem] = {}
    for number, given in enumerate(top["instances"], 1):
        try:
            block = _table(given, _BLOCK, full)
            if full or not block.get("full_only"):
                samples: dict[tuple[str, int], Problem] = {}
                entrants = chosen or _entrants(shared | block, folder)
                for case in _cases(shared | block, entrants, data, samples):
                    if cases.setdefault(case.name, case) is not case:
                        raise InputError(f"the instance {case.name!r} is listed twice")
                if "solvers" in block and not chosen:
                    require_use(_entrants(block, folder), list(samples.values()))
                else:
                    inherited |= samples
        except InputError as error:
            raise type(error)(f"[[instances]] {number}: {error}") from None
    entrants = chosen or _entrants(shared, folder)
    require_use(entrants, list(inherited.values()), every=not chosen)
    cases = {name: case for name, case in cases.items() if case.entrants}
    if not cases:
        raise InputError("it has no instances")
    title = str(top.get("title", stem))
    if full and "published" in top:
        title += " (published sizes)"
    return Suite(title, list(cases.values()), checked_tables(top.get("published", [])))


def _table(table: Any, keys: tuple[str, ...], full: bool) -> dict[str, Any]:
    """The table with its keys checked, and with its `full` entries applied if asked."""
    if not isinstance(table, dict) or not isinstance(larger := table.get("full", {}), dict):
        raise InputError("expected a table of keys and values")
    for key in (*table, *larger):
        if key not in keys:
            raise unknown(key, "key", keys)
    return table | larger if full else table


def _entrants(block: dict[str, Any], folder: Path) -> list[Entrant]:
    if not isinstance(block.get("solvers", []), (list, str)):
        raise InputError("solvers must be a list of names")
    return parse(block.get("solvers"), folder)


def _cases(
    block: dict[str, Any],
    entrants: list[Entrant],
    data: Path,
    samples: dict[tuple[str, int], Problem],
) -> Iterator[Case]:
    """The block's cases. One instance of each kind of problem is left in `samples`."""
    if ("family" in block) == ("file" in block):
        raise InputError("give either family or file")
    settings = Settings(**{key: block[key] for key in Settings._fields if key in block}).checked()
    groups = _generated(block) if "family" in block else _stored(block, data)
    for group in groups:
        problem = group[0][1]()  # Making one of each size finds the faults that only data shows.
        fitting = field_for(problem, entrants)
        samples.setdefault((problem.name, len(fitting)), problem)
        for source, load in group:
            yield Case(_name(problem, source), source, load, fitting, settings)


_Group = list[tuple[dict[str, Any], Callable[[], Problem]]]


def _grid(block: dict[str, Any], keys: tuple[str, ...], each: int = 1) -> list[dict[str, Any]]:
    axes = {key: _listed(block[key], key) for key in keys if key in block}
    for values in axes.values():
        each *= len(values)
    if each > _MOST:
        raise InputError(f"it asks for {each:,} instances; the limit is {_MOST:,}")
    return [dict(zip(axes, point, strict=True)) for point in itertools.product(*axes.values())]


def _listed(value: Any, key: str) -> list[Any]:
    if value == []:
        raise InputError(f"{key} is empty")
    return value if isinstance(value, list) else [value]


def _generated(block: dict[str, Any]) -> Iterator[_Group]:
    _refuse(block, _READING, "files")
    seeds = block.get("seeds", 1)
    seeds = _listed(seeds, "seeds") if isinstance(seeds, list) else range(as_count(seeds, "seeds"))
    for point in _grid(block, _GRID, len(seeds)):
        recipes = [point | {"seed": as_count(seed, "a seed", least=0)} for seed in seeds]
        yield [(recipe, partial(generate, **recipe)) for recipe in recipes]


def _stored(block: dict[str, Any], data: Path) -> Iterator[_Group]:
    _refuse(block, (*set(_GRID) - {"problem", "k"}, "seeds"), "generated instances")
    options = {key: block[key] for key in _READING if key in block}
    for point in _grid(block, ("file", "problem", "k")):
        pattern = str(point.pop("file"))
        names = [pattern] if (data / pattern).is_file() else glob.glob(pattern, root_dir=data)
        if not names:
            raise InputError(f"no file {data / pattern}; --data names the folder of the files")
        for name in sorted(names):
            path, digest = (data / name).resolve(), file_digest(data / name)
            source = {"file": name, **point, **options, "sha256": digest}
            yield [(source, partial(_unchanged, path, digest, point | options))]


def _refuse(block: dict[str, Any], keys: tuple[str, ...], owner: str) -> None:
    for key in sorted(block.keys() & set(keys)):
        raise InputError(f"{key} applies to {owner} only")


def file_digest(path: Path) -> str:
    """The SHA-256 of a file."""
    try:
        with path.open("rb") as file:
            return hashlib.file_digest(file, "sha256").hexdigest()
    except OSError as error:
        raise InputError(f"{path}: {error.strerror}") from None


def _unchanged(path: Path, digest: str, options: dict[str, Any]) -> Problem:
    if file_digest(path) != digest:
        raise InputError(f"{path} has changed since the campaign began")
    return read(path, **options)


def _name(problem: Problem, source: dict[str, Any]) -> str:
    size = [f"{problem.shape[0]}x{problem.shape[1]}"] if "family" in source else []
    unnamed = ("problem", "family", "file", "points", "dim", "sha256")
    options = [f"{key}={value}" for key, value in source.items() if key not in unnamed]
    return " ".join([problem.name, source.get("family") or source["file"], *size, *options])
