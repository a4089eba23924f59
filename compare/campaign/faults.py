"""Keeping each instance with a wrong answer or an error, and the command that shows it again."""

import hashlib
import re
import shlex
from collections.abc import Sequence
from pathlib import Path

from ...problems.files import write
from ..judging.records import Record, Verdict
from .suite import Case

FAULTS = {Verdict.WRONG: "is wrong", Verdict.ERROR: "fails"}


def saved_path(folder: Path, instance: str) -> Path:
    """Where the instance of this name is kept."""
    digest = hashlib.sha256(instance.encode(errors="replace")).hexdigest()[:6]
    return folder / "wrong" / f"{re.sub(r'[^A-Za-z0-9]+', '-', instance)[:80]}-{digest}.npz"


def preserve(folder: Path, case: Case, records: Sequence[Record]) -> str:
    """Save the instance and the command, and return a note on the faults."""
    path = saved_path(folder, case.name)
    path.parent.mkdir(exist_ok=True)
    if not path.exists():
        write(case.load(), path)
    ran = {r.solver for r in records if r.verdict != Verdict.UNAVAILABLE}
    solvers = ",".join(e.spelled() or e.name for e in case.entrants if e.name in ran)
    words = ["pivotlab", "compare", records[0].problem, str(path.resolve()), "--solvers", solvers]
    command = shlex.join(words + case.settings.flags())
    path.with_suffix(".txt").write_text(command + "\n", "utf-8")
    faulty = [record for record in records if record.verdict in FAULTS]
    if stories := [f"{r.solver}: {r.message}\n{r.traceback}\n" for r in faulty if r.traceback]:
        path.with_suffix(".log").write_text("\n".join(stories), "utf-8", "replace")
    notes = [f"{r.solver} {FAULTS[r.verdict]} on {r.instance}: {r.message}" for r in faulty]
    return "\n".join([*notes, command])
