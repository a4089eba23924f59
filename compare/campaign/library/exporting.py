"""`export_library`: writing a suite's instances and models, and their index."""

import logging
import math
import os
from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

from ....formulations.catalogue import model_optimum
from ....formulations.exporting import FORMATS
from ....formulations.optimum import Optimum
from ....problems.contract.problem import Problem
from ....problems.contract.results import Status
from ....problems.files import write
from ....problems.inputs import InputError, pick
from ....problems.saving import OutputFolder, guarded, will_read, will_write
from ...execution.process import require_posix
from ...execution.worker import Worker
from ...reporting.tables import Table, as_csv
from ...solvers.naming import Solvers
from ..layout import file_stem
from ..matching import data_digest
from ..plan import Case, file_digest
from ..provenance import machine
from ..resuming import files_of
from ..store import locked, require_folder
from ..suite import read_suite
from .journal import JOURNAL, Journal
from .models import Candidate, candidates
from .objectives import users_objective
from .optima import prove, provers, proving_settings
from .sizes import file_size

log = logging.getLogger("pivotlab")

INDEX = "index.csv"
DEFAULT_FORMATS = "lp,cbf"

_COLUMNS = (
    *("instance", "name", "problem", "rows", "columns", "table"),
    *("status", "optimum", "lower", "upper"),
    *("model", "format", "file", "variables", "integers", "constraints", "nonzeros"),
    *("model_status", "objective", "objective_lower", "objective_upper", "sha256", "remark"),
)

Row = dict[str, Any]


@guarded()
def export_library(
    suite: str | os.PathLike[str],
    folder: str | os.PathLike[str],
    formats: str | Sequence[str] = DEFAULT_FORMATS,
    *,
    solvers: Solvers = None,
    full: bool = False,
    data: str | os.PathLike[str] | None = None,
    progress: Callable[[int, int], None] | None = None,
) -> list[dict[str, Any]]:
    """Write a suite's instances, their models and `index.csv`, and return the rows of that index.

    The same call resumes. docs/library.md describes the folder.

    Parameters
    ----------
    suite, solvers, full, data
        As for `bench`.
    folder : path-like
    formats : str or list of str
        Of ``lp``, ``mps``, ``cbf`` and ``ptf``, each perhaps with ``.gz``.
    progress : callable, optional
        Told the number of instances done and planned, at the start and after each.
    """
    formats = checked_formats(formats)
    require_posix()
    plan = read_suite(suite, full, None if data is None else Path(data), solvers)
    will_read(*plan.files)
    cases = _distinct(plan.cases)
    output = OutputFolder(Path(folder))
    _require_usable(output, cases)

    report = progress or (lambda done, total: None)
    rows: list[Row] = []
    with locked(output.path), Worker() as worker:
        library = _Library(output, formats, worker)
        report(0, len(cases))
        for done, case in enumerate(cases, start=1):
            rows += library.rows(case)
            report(done, len(cases))
        cells = [[row[column] for column in _COLUMNS] for row in rows]
        output.write(INDEX, as_csv(Table("index", plan.title, _COLUMNS, cells)))
    for warning, count in library.warnings.items():
        log.warning("%s, on %d of %d instances", warning, count, len(cases))
    return rows


def checked_formats(formats: str | Sequence[str]) -> list[str]:
    """The endings, without their first dot."""
    known = {ending.removeprefix("."): None for ending in FORMATS}
    given = formats.split(",") if isinstance(formats, str) else formats
    endings = [str(ending).strip().lower().removeprefix(".") for ending in given]
    if not endings:
        raise InputError("formats is empty")
    for ending in endings:
        pick(known, ending.removesuffix(".gz"), "format")
    return list(dict.fromkeys(endings))


def _distinct(cases: list[Case]) -> list[Case]:
    """An instance that runs at several tolerances is written once, and proved at the finest."""
    distinct: dict[str, Case] = {}
    for case in cases:
        name = case.name
        if "tolerance" in case.source:
            name = name.removesuffix(f" tolerance={case.source['tolerance']}")
        if name not in distinct or case.settings.tolerance < distinct[name].settings.tolerance:
            distinct[name] = replace(case, name=name)
    return list(distinct.values())


def _require_usable(output: OutputFolder, cases: list[Case]) -> None:
    """Refuse before any work if a file that might be written is somebody else's."""
    require_folder(output.path)
    if not output.path.is_dir():
        return
    will_write(output.path / JOURNAL)
    output.require(INDEX)
    Journal(output.path / JOURNAL)
    stems = {file_stem(case.name) for case in cases}
    for part in ("instances", "models"):
        require_folder(output.path / part)
        for path in (output.path / part).glob("*"):
            if path.name.partition(".")[0] in stems:
                output.require(f"{part}/{path.name}")


class _Library:
    """Does for an instance what the journal does not show as done."""

    def __init__(self, output: OutputFolder, formats: list[str], worker: Worker) -> None:
        self._output = output
        self._formats = formats
        self._worker = worker
        self._journal = Journal(output.path / JOURNAL)
        #: For each instance, the files of its models that earlier runs have written.
        self._earlier: dict[str, list[str]] = {}
        for key in self._journal.recorded():
            if key.startswith("models/"):
                self._earlier.setdefault(key.partition(".")[0], []).append(key)
        #: What went amiss, and on how many instances.
        self.warnings: Counter[str] = Counter()

    def rows(self, case: Case) -> list[Row]:
        """A row for each file of a model, and one for each model or instance that has none."""
        problem = case.load()
        basis = [data_digest(problem), *map(file_digest, files_of(case.kind))]
        basis += problem.origin.headings  # The files name the columns or the variables.
        stem = file_stem(case.name)
        row: Row = dict.fromkeys(_COLUMNS)
        row |= {"name": case.name, "problem": problem.name}
        row |= {"rows": problem.shape[0], "columns": problem.shape[1]}
        row["instance"] = self._save(f"instances/{stem}.npz", basis, problem)
        if _is_a_plain_table(problem):
            row["table"] = self._save(f"instances/{stem}.csv", basis, problem)

        optimum, why_not = self._optimum(case, problem, basis)
        shown = _in_files_terms(optimum, problem)
        row |= _cells(("status", "optimum", "lower", "upper"), shown)

        rows = []
        for model in candidates(case, problem):
            files = self._model_files(model, f"models/{stem}", basis)
            expected, why_blank = Optimum(), ""
            if model.entrant is None:
                expected = _in_files_terms(model_optimum(problem, model.name, optimum), problem)
            elif optimum.status and "file" in files[0]:
                expected, why_blank = self._users_objective(case, problem, model, optimum, basis)
            names = ("model_status", "objective", "objective_lower", "objective_upper")
            for facts in files:
                remark = {"remark": _joined(facts.get("remark"), why_blank)}
                rows.append(row | {"model": model.name} | _cells(names, expected) | facts | remark)
        self._remove_outdated(f"models/{stem}", {one["file"] for one in rows})
        rows = rows or [row]
        for one in rows:
            one["remark"] = _joined(why_not, one["remark"])
        return rows

    def _save(self, name: str, basis: list[str], problem: Problem) -> str:
        if not self._is_current(name, basis):
            self._journal.add(name, basis, self._write(name, partial(write, problem)))
        return name

    def _optimum(self, case: Case, problem: Problem, basis: list[str]) -> tuple[Optimum, str]:
        """What was not proved is tried again only with other limits or other solvers."""
        settings = proving_settings(case)
        solvers = [(one.name, one.file and file_digest(one.file)) for one in provers(case, problem)]
        return self._found_once(
            f"optimum of {case.name}",
            [*basis, repr(settings.tolerance)],
            [settings, solvers],
            lambda: prove(case, problem, self._worker),
        )

    def _users_objective(
        self, case: Case, problem: Problem, model: Candidate, optimum: Optimum, basis: list[str]
    ) -> tuple[Optimum, str]:
        if optimum.status != Status.OPTIMAL:
            return Optimum(), f"no objective: the instance is {optimum.status}"
        entrant = model.entrant
        assert entrant is not None
        settings = proving_settings(case)
        return self._found_once(
            f"objective of {model.name} on {case.name}",
            [*basis, model.code, repr(optimum.value)],
            [settings, entrant.name],
            lambda: users_objective(problem, entrant, settings, optimum.value, self._worker),
        )

    def _found_once(
        self, key: str, basis: list[str], given: list[Any], find: Callable[[], tuple[Optimum, str]]
    ) -> tuple[Optimum, str]:
        """What `find` gives, from the journal if it is there. A failure holds only for `given`."""
        means = repr([*given, machine()["build"]])
        facts = self._journal.find(key, basis)
        if facts is None or (facts["why_not"] and facts["means"] != means):
            optimum, why_not = find()
            # JSON has no infinity, so the numbers are kept as text.
            found = {"status": optimum.status, "numbers": [repr(float(x)) for x in optimum[1:]]}
            facts = self._journal.add(key, basis, found | {"why_not": why_not, "means": means})
        return Optimum(str(facts["status"]), *map(float, facts["numbers"])), facts["why_not"]

    def _model_files(self, model: Candidate, stem: str, basis: list[str]) -> list[Row]:
        """The facts of each file, also in the formats that only an earlier run has asked for."""
        basis = [*basis, model.code, machine()["build"]]
        prefix = f"{stem}.{model.stem}."
        earlier = [name for name in self._earlier.get(stem, []) if name.startswith(prefix)]
        files = []
        obstacles = []
        for name in dict.fromkeys([*earlier, *(prefix + ending for ending in self._formats)]):
            ending = name.removeprefix(prefix)
            if not self._is_current(name, basis):
                if ending not in self._formats:
                    continue
                if obstacle := model.failure or model.lacking(ending):
                    obstacles.append(obstacle)
                    continue
                built, program = model.parts()
                facts = {"format": ending, "file": name, **file_size(program, ending)}
                if built.hazard:
                    facts["remark"] = f"{built.hazard}, which can mislead a solver"
                facts |= self._write(name, model.write)
                self._journal.add(name, basis, facts)
            files.append(self._journal.find(name, basis))
        if files:
            return files
        reason = "; ".join(dict.fromkeys(obstacles))
        self.warnings[f"the model {model.name} is not written ({reason})"] += 1
        return [{"remark": f"not written: {reason}"}]

    def _is_current(self, name: str, basis: list[str]) -> bool:
        facts = self._journal.find(name, basis)
        path = self._output.path / name
        return facts is not None and path.is_file() and file_digest(path) == facts["sha256"]

    def _write(self, name: str, writer: Callable[[Path], None]) -> Row:
        self._remove(INDEX)  # If this run is stopped, no index may describe other files.
        with self._output.drafting(name) as draft:
            writer(draft)
            return {"sha256": file_digest(draft)}

    def _remove_outdated(self, stem: str, current: set[str]) -> None:
        """Models of other data or other code, in formats that are not asked for again."""
        for name in set(self._earlier.get(stem, [])) - current:
            self._remove(name)

    def _remove(self, name: str) -> None:
        path = self._output.path / name
        if path.exists() and self._output.is_free(name):
            path.unlink()


def _is_a_plain_table(problem: Problem) -> bool:
    """Whether a CSV file holds all of it."""
    declared = {"points", *(part.argument for part in (*problem.columns, *problem.options))}
    return problem.origin.objective.is_plain and problem.to_table().keys() <= declared


def _in_files_terms(optimum: Optimum, problem: Problem) -> Optimum:
    """With the sense and the constant of the file that the problem was read from."""
    objective = problem.origin.objective
    bounds = objective.bounds(optimum.lower, optimum.upper)
    return Optimum(optimum.status, objective.outward(optimum.value), *bounds)


def _joined(*remarks: str | None) -> str | None:
    return "; ".join(filter(None, remarks)) or None


def _cells(columns: Sequence[str], optimum: Optimum) -> Row:
    """What is not known is blank. So are the bounds where there is proved to be no optimum."""
    status, value, lower, upper = optimum
    if status and (lower, upper) == (-math.inf, math.inf):
        lower = upper = math.nan
    numbers = [None if math.isnan(number) else float(number) for number in (value, lower, upper)]
    return dict(zip(columns, [str(status) or None, *numbers], strict=True))
