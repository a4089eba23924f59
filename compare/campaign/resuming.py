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

from ...problems.inputs import InputError
from ..judging.evidence import MODEL, NATIVE
from ..judging.records import Record
from ..solvers.entrant import Entrant
from .suite import Suite, file_digest


def manifest(
    suite: Suite, folder: Path, before: dict[str, Any] | None, earlier: Sequence[Record]
) -> dict[str, Any]:
    """What the folder will hold once the suite has run, given its manifest and records so far."""
    digest = cache(file_digest)
    sources = {e.name: digest(e.file) for case in suite.cases for e in case.entrants if e.file}
    if before and earlier:
        if changed := _difference(suite, sources, before["plan"], earlier):
            raise InputError(
                f"{folder} holds results of a different suite ({changed}); choose another folder"
            )
        ran = {record.solver for record in earlier}
        sources |= {k: v for k, v in before["plan"].get("sources", {}).items() if k in ran}
    runs = {(case.name, entrant.name) for case in suite.cases for entrant in case.entrants}
    return {
        "title": suite.title,
        "runs": len(runs | {(record.instance, record.solver) for record in earlier}),
        "plan": {"sources": sources},
        "published": suite.published,
    }


def _difference(
    suite: Suite, sources: dict[str, str], plan: dict[str, Any], earlier: Sequence[Record]
) -> str:
    cases = {case.name: case for case in suite.cases}
    for record in earlier:
        case = cases.get(record.instance)
        if case is None or json.loads(json.dumps(case.source)) != record.source:
            return f"its instances have changed: {record.instance}"
        if case.settings != record.settings:
            return "its settings have changed"
    users = {record.solver for record in earlier if record.side not in (NATIVE, MODEL)}
    if "sources" not in plan:
        return _first_format_difference(suite, sources, plan, earlier) if users else ""
    for name in sorted(users & sources.keys()):
        if plan["sources"].get(name) != sources[name]:
            return f"its solvers' source files have changed: {name}"
    return ""


def _first_format_difference(
    suite: Suite, sources: dict[str, str], plan: dict[str, Any], earlier: Sequence[Record]
) -> str:
    """Format 1 has one digest for all source files, in the order of the solvers at the time."""
    order = list(dict.fromkeys(record.solver for record in earlier))

    def as_recorded(entrants: list[Entrant]) -> list[str]:
        return sorted((e.name for e in entrants if e.name in order), key=order.index)

    for arrange in (lambda entrants: [e.name for e in entrants], as_recorded):
        fields = [arrange(case.entrants) for case in suite.cases]
        if _digest(fields) == plan["solvers"]:
            code = _digest([sources.get(name, "") for name in names] for names in fields)
            same = code == plan["solvers' source files"]
            return "" if same else "its solvers' source files have changed"
    return "its source files can be compared only with the suite as it was; run that once first"


def _digest(items: Iterable[Any]) -> str:
    return hashlib.sha256(ascii(list(items)).encode()).hexdigest()
