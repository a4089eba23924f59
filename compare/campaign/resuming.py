"""Whether the records in a folder belong to a suite.

A suite may have grown, and its solvers may have come, gone or changed places. But no record may
stand for another instance, other settings or other code than it was made with.
"""

import hashlib
import json
from collections.abc import Iterable, Sequence
from functools import cache
from pathlib import Path
from typing import Any

from ...problems.catalogue import PROBLEMS, spelled
from ...problems.contract.problem import Problem
from ...problems.inputs import InputError
from ..judging.evidence import MODEL, NATIVE
from ..judging.records import Record
from .matching import changed_settings
from .plan import Suite, file_digest


def manifest(
    suite: Suite, folder: Path, before: dict[str, Any] | None, earlier: Sequence[Record]
) -> dict[str, Any]:
    """What the folder will hold once the suite has run, given its manifest and records so far."""
    solver_digests = _solver_digests(suite)
    problem_digests = _problem_digests(suite)
    labels = {}
    if before and earlier:
        stored = before["plan"]
        change = (
            _changed_case(suite, earlier)
            or _changed_problem(problem_digests, stored, earlier)
            or _changed_solver(suite, solver_digests, stored, earlier)
        )
        if change:
            raise InputError(
                f"{folder} holds results of a different suite ({change}); choose another folder"
            )
        # A solver that has left the suite keeps its digest, in case it comes back.
        have_run = {record.solver for record in earlier}
        for name, digest in stored.get("sources", {}).items():
            if name in have_run:
                solver_digests[name] = digest
        have_left = have_run - {entrant.name for case in suite.cases for entrant in case.entrants}
        labels = {name: label for name, label in before["labels"].items() if name in have_left}
    runs = {(case.name, entrant.name) for case in suite.cases for entrant in case.entrants}
    runs |= {(record.instance, record.solver) for record in earlier}
    # Runs are stored as they end, so the order of the solvers is kept here.
    solvers = [*(before["solvers"] or (one.solver for one in earlier))] if before else []
    solvers += [entrant.name for case in suite.cases for entrant in case.entrants]
    return {
        "title": suite.title,
        "solvers": list(dict.fromkeys(solvers)),
        "runs": len(runs),
        "plan": {"sources": solver_digests, "problems": problem_digests},
        "published": suite.published,
        "labels": labels | suite.labels,
    }


def _solver_digests(suite: Suite) -> dict[str, str]:
    """For each user's solver that has a file, the digest of that file."""
    digest = cache(file_digest)
    return {
        entrant.name: digest(entrant.file)
        for case in suite.cases
        for entrant in case.entrants
        if entrant.file
    }


def _problem_digests(suite: Suite) -> dict[str, list[str]]:
    """For each user's problem, as the suite names it, the digests of its files."""
    kinds = {
        case.source["problem"]: case.kind
        for case in suite.cases
        if case.kind not in PROBLEMS.values()
    }
    return {name: [file_digest(file) for file in files_of(kind)] for name, kind in kinds.items()}


def files_of(kind: type[Problem]) -> list[Path]:
    """The user's files that define the class and its base classes."""
    files = []
    for base in kind.__mro__:
        if issubclass(base, Problem) and not base.__module__.startswith("pivotlab."):
            source = (spelled(base) or "").rpartition(":")[0]
            if source.endswith(".py"):
                files.append(Path(source))
    return list(dict.fromkeys(files))


def _changed_case(suite: Suite, earlier: Sequence[Record]) -> str:
    cases = {case.name: case for case in suite.cases}
    for record in earlier:
        case = cases.get(record.instance)
        # The record's source has been through JSON, so the case's goes through it too.
        if case is None or json.loads(json.dumps(case.source)) != record.source:
            return f"its instances have changed: {record.instance}"
        if changed := changed_settings(case.settings, record.settings):
            return f"its settings have changed: {', '.join(changed)}"
    return ""


def _changed_problem(
    digests: dict[str, list[str]], stored: dict[str, Any], earlier: Sequence[Record]
) -> str:
    recorded = {record.source.get("problem") for record in earlier}
    for name, files in digests.items():
        if name in recorded and stored.get("problems", {}).get(name) != files:
            return f"its problems' source files have changed: {name}"
    return ""


def _changed_solver(
    suite: Suite, digests: dict[str, str], stored: dict[str, Any], earlier: Sequence[Record]
) -> str:
    users = {record.solver for record in earlier if record.side not in (NATIVE, MODEL)}
    if not users:
        return ""
    if "sources" not in stored:
        return _changed_solver_in_format_1(suite, digests, stored, earlier)
    for name in sorted(users & digests.keys()):
        if stored["sources"].get(name) != digests[name]:
            return f"its solvers' source files have changed: {name}"
    return ""


def _changed_solver_in_format_1(
    suite: Suite, digests: dict[str, str], stored: dict[str, Any], earlier: Sequence[Record]
) -> str:
    """Format 1 has one digest for all source files, in the order of the solvers at the time.

    That order is the suite's, or else that of the records. The digest of the names says which.
    """
    as_in_suite = [[entrant.name for entrant in case.entrants] for case in suite.cases]
    recorded = list(dict.fromkeys(record.solver for record in earlier))
    as_recorded = [[name for name in recorded if name in names] for names in as_in_suite]
    for lineups in (as_in_suite, as_recorded):
        if _format_1_digest(lineups) != stored["solvers"]:
            continue
        files = [[digests.get(name, "") for name in names] for names in lineups]
        if _format_1_digest(files) == stored["solvers' source files"]:
            return ""
        return "its solvers' source files have changed"
    return "its source files can be compared only with the suite as it was; run that once first"


def _format_1_digest(items: Iterable[Any]) -> str:
    return hashlib.sha256(ascii(list(items)).encode()).hexdigest()
