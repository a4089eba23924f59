"""Keeping each instance with a wrong answer or an error, and the command that shows it again."""

import hashlib
import re
from collections.abc import Sequence
from pathlib import Path

from ...problems.files import write
from ..judging.records import Record, Verdict
from ..replay import replay_command
from .plan import Case

#: The verdicts for which an instance is kept, and how a message says each.
FAULTS = {Verdict.WRONG: "is wrong", Verdict.ERROR: "fails"}


def saved_path(folder: Path, instance: str) -> Path:
    """Where the instance of this name is kept."""
    readable = re.sub(r"[^A-Za-z0-9]+", "-", instance)[:80]
    digest = hashlib.sha256(instance.encode(errors="replace")).hexdigest()[:6]
    return folder / "wrong" / f"{readable}-{digest}.npz"


def save_faults(folder: Path, case: Case, records: Sequence[Record]) -> str:
    """Save the instance, the command and any tracebacks, and return a note on the faults."""
    path = saved_path(folder, case.name)
    path.parent.mkdir(exist_ok=True)
    if not path.exists():
        write(case.load(), path)

    have_run = {record.solver for record in records if record.verdict != Verdict.UNAVAILABLE}
    solvers = [one.spelled() or one.name for one in case.entrants if one.name in have_run]
    command = replay_command(case.kind, path, solvers, case.settings)
    path.with_suffix(".txt").write_text(command + "\n", "utf-8")

    faulty = [record for record in records if record.verdict in FAULTS]
    tracebacks = [f"{r.solver}: {r.message}\n{r.traceback}\n" for r in faulty if r.traceback]
    if tracebacks:
        path.with_suffix(".log").write_text("\n".join(tracebacks), "utf-8", "replace")
    notes = [f"{r.solver} {FAULTS[r.verdict]} on {r.instance}: {r.message}" for r in faulty]
    return "\n".join([*notes, command])
