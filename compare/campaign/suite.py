"""Reading a suite: a TOML file of instances, solvers and settings.

Every fault of a suite is found here, before anything runs.
"""

import json
import os
import re
import tomllib
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

from ...problems.contract.problem import Problem
from ...problems.files.decoding import require_shallow
from ...problems.inputs import InputError, as_count, unknown
from ..judging.records import Settings
from ..solvers.entrant import Entrant
from ..solvers.lineup import applicable_solvers, require_applicable
from ..solvers.naming import Solvers, parse
from .blocks import Block, Source, listed
from .plan import Case, Suite
from .published import checked_tables
from .shuffling import require_shufflable

VERSION = 1
BUILT_IN = Path(__file__).with_name("suites")

#: The keys that a block inherits from the top of the suite.
_SHARED_KEYS = ("solvers", "shuffles", *Settings._fields)
_TOP_KEYS = ("version", "title", "instances", "full", "published", "labels", *_SHARED_KEYS)


def suites() -> dict[str, str]:
    """The names and titles of the built-in suites."""
    return {path.stem: _read_toml(path)["title"] for path in sorted(BUILT_IN.glob("*.toml"))}


def find_suite(suite: str | os.PathLike[str]) -> Path:
    """The file of a suite, given its path or its built-in name."""
    path = Path(suite)
    if path.is_file():
        return path
    if path.suffix == ".toml" or len(path.parts) > 1:
        raise InputError(f"{path}: no such file")
    name = str(suite).lower()
    if name not in suites():
        raise unknown(str(suite), "suite", suites())
    return BUILT_IN / f"{name}.toml"


def suite_text(suite: str | os.PathLike[str], solvers: str | None = None) -> str:
    """A suite's TOML for editing. A built-in one can have its `solvers` replaced."""
    path = find_suite(suite)
    _read_toml(path)  # A file that is no TOML is refused.
    text = path.read_text("utf-8-sig")
    if solvers is None:
        return text
    if path.parent != BUILT_IN:
        raise InputError("--print takes --solvers for a built-in suite only; edit your own")
    # The published tables name solvers too, and those stay.
    plan, heading, published = text.partition("[[published]]")
    plan = re.sub(r"^solvers = \[[^]]*]\n", "", plan, flags=re.MULTILINE)
    names = json.dumps([entrant.name for entrant in parse(solvers)], ensure_ascii=False)
    plan = plan.replace("\ntitle =", f"\nsolvers = {names}\ntitle =", 1)
    return plan + heading + published


def read_suite(
    suite: str | os.PathLike[str], full: bool, data: Path | None, solvers: Solvers = None
) -> Suite:
    """A suite by its name or path. Its instance files lie in `data`, or else beside it."""
    path = find_suite(suite)
    folder = Path() if path.parent == BUILT_IN else path.parent
    replacements = None if solvers is None else parse(solvers)
    try:
        reader = _SuiteReader(full, folder, data or folder, replacements)
        return reader.read(path)
    except InputError as error:
        raise type(error)(f"{suite}: {error}") from None


class _SuiteReader:
    """Turns a suite's tables into cases. `replacements` take the place of all its solvers."""

    def __init__(
        self, full: bool, folder: Path, data: Path, replacements: list[Entrant] | None
    ) -> None:
        self.full = full
        self.folder = folder
        self.data = data
        self.replacements = replacements
        self.cases: dict[str, Case] = {}
        #: Instances of the blocks without solvers of their own. The suite's solvers must fit them.
        self.inheriting: list[Problem] = []
        self.files: list[Path | None] = []

    def read(self, path: Path) -> Suite:
        table = _read_toml(path)
        _require_keys(table, _TOP_KEYS)
        top = self._at_size(table)
        if top.get("version", VERSION) != VERSION:
            raise InputError(f"suite version {top['version']!r} is unknown; upgrade pivotlab")
        if not isinstance(top.get("instances"), list):
            raise InputError("it needs at least one [[instances]] table")
        shared = {key: top[key] for key in _SHARED_KEYS if key in top}
        for number, block in enumerate(top["instances"], start=1):
            try:
                self._add_block(block, shared)
            except InputError as error:
                raise type(error)(f"[[instances]] {number}: {error}") from None

        # Instances that none of the replacements fits are left out, and are no fault.
        entrants = self._entrants(shared)
        require_applicable(entrants, self.inheriting, to_every_problem=not self.replacements)
        with_solvers = [case for case in self.cases.values() if case.entrants]
        cases = [replace(case, place=place) for place, case in enumerate(with_solvers)]
        if not cases:
            raise InputError("it has no instances")
        title = str(top.get("title", path.stem))
        if self.full and "published" in top:
            title += " (published sizes)"
        published = checked_tables(top.get("published", []))
        files = [file for file in dict.fromkeys([path, *self.files]) if file]
        return Suite(title, cases, published, self._labels(top), files)

    def _labels(self, top: dict[str, Any]) -> dict[str, str]:
        """By the solvers' proper names, however the table spells them."""
        table = top.get("labels", {})
        if not isinstance(table, dict):
            raise InputError('labels must be a table, such as { "native" = "Ours" }')
        solvers = {entrant.name for case in self.cases.values() for entrant in case.entrants}
        labels = {}
        for name, label in table.items():
            if not isinstance(label, str) or not label.strip():
                raise InputError(f"the label of {name!r} must be text; put the solver in quotes")
            proper = name if name in solvers else self._proper_name(name, solvers)
            if proper in solvers:
                labels[proper] = label
        printed = Counter(labels.get(name, name) for name in solvers)
        if twice := [label for label, count in printed.items() if count > 1]:
            raise InputError(f"two solvers have the label {twice[0]!r}")
        return labels

    def _proper_name(self, name: str, solvers: set[str]) -> str:
        """A label may be for a solver that does not run this time, but not for a misspelt one."""
        try:
            return parse([name], self.folder)[0].name
        except InputError:
            if self.replacements:
                return name
            raise unknown(name, "solver in labels:", sorted(solvers)) from None

    def _add_block(self, table: Any, shared: dict[str, Any]) -> None:
        own = self._at_size(table)
        block = Block(own, self.folder)
        _require_keys(table, [*block.known_keys(), "full", "full_only", *_SHARED_KEYS])
        if own.get("full_only") and not self.full:
            return
        merged = shared | own
        entrants = self._entrants(merged)
        variants = _Variants(merged)
        self.files += [entrant.file for entrant in entrants]

        # One instance for each problem and number of fitting solvers is kept, to check the solvers.
        samples: dict[tuple[str, int], Problem] = {}
        for sources in block.sources(self.data, variants.count()):
            sample = sources[0].load()  # This finds the faults that only data shows.
            fitting = applicable_solvers(sample, entrants)
            samples.setdefault((sample.name, len(fitting)), sample)
            if variants.shuffles:
                require_shufflable(sample)
            self.files += [source.file for source in sources]
            for source, settings in variants.of(sources):
                name = source.instance_name(sample)
                if name in self.cases:
                    raise InputError(f"the instance {name!r} is listed twice")
                self.cases[name] = Case(
                    name, type(sample), source.description, source.load, fitting, settings
                )
        if "solvers" in own and not self.replacements:
            require_applicable(entrants, list(samples.values()))
        else:
            self.inheriting += samples.values()

    def _at_size(self, table: Any) -> dict[str, Any]:
        """The table, with its `full` entries applied if the published sizes are asked for."""
        full_entries = _full_entries(table)
        return table | full_entries if self.full else table

    def _entrants(self, table: dict[str, Any]) -> list[Entrant]:
        if self.replacements:
            return self.replacements
        if not isinstance(table.get("solvers", []), (list, str)):
            raise InputError("solvers must be a list of names")
        return parse(table.get("solvers"), self.folder)


class _Variants:
    """The orders and the tolerances in which each instance of a block is run."""

    def __init__(self, table: dict[str, Any]) -> None:
        self.shuffles = as_count(table.get("shuffles", 0), "shuffles", least=0)
        given = {key: table[key] for key in Settings._fields if key in table}
        tolerance = given.pop("tolerance", Settings().tolerance)
        # A single tolerance is no part of a name, so that older campaigns resume.
        self.names_tolerance = isinstance(tolerance, list)
        self.settings = [
            Settings(**given, tolerance=one).checked() for one in listed(tolerance, "tolerance")
        ]

    def count(self) -> int:
        return max(self.shuffles, 1) * len(self.settings)

    def of(self, sources: list[Source]) -> Iterator[tuple[Source, Settings]]:
        for source in sources:
            for ordered in [source.in_order(one) for one in range(self.shuffles)] or [source]:
                for settings in self.settings:
                    description = ordered.description
                    if self.names_tolerance:
                        description = description | {"tolerance": settings.tolerance}
                    yield ordered._replace(description=description), settings


def _read_toml(path: Path) -> dict[str, Any]:
    try:
        text = path.read_text("utf-8-sig")
        require_shallow(text, "TOML")
        return tomllib.loads(text)
    except InputError:
        raise
    except (OSError, ValueError) as error:
        raise InputError(f"not a sound TOML file ({error})") from None


def _full_entries(table: Any) -> dict[str, Any]:
    if not isinstance(table, dict) or not isinstance(table.get("full", {}), dict):
        raise InputError("expected a table of keys and values")
    return table.get("full", {})


def _require_keys(table: dict[str, Any], known: Sequence[str]) -> None:
    for key in (*table, *_full_entries(table)):
        if key not in known:
            raise unknown(key, "key", known)
