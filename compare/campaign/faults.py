"""Keeping each instance with a wrong answer, and the command that shows the fault again."""

import hashlib
import re
import shlex
from collections.abc import Sequence
from pathlib import Path

from ...problems.files import write
from ..entrants import Entrant
from ..records import Record, Verdict
from .suite import Case


def saved_path(folder: Path, instance: str) -> Path:
    """Where the instance of this name is kept."""
    digest = hashlib.sha256(instance.encode(errors="replace")).hexdigest()[:6]
    return folder / "wrong" / f"{re.sub(r'[^A-Za-z0-9]+', '-', instance)[:80]}-{digest}.npz"


def preserve(folder: Path, case: Case, records: Sequence[Record]) -> str:
    """Save the instance and the command, and return a note on the wrong answers."""
    path = saved_path(folder, case.name)
    path.parent.mkdir(exist_ok=True)
    if not path.exists():
        write(case.load(), path)
    ran = {r.solver for r in records if r.verdict not in (Verdict.UNAVAILABLE, Verdict.ERROR)}
    solvers = ",".join(_spelled(entrant) for entrant in case.entrants if entrant.name in ran)
    settings = case.settings
    words = ["pivotlab", "compare", records[0].problem, str(path.resolve()), "--solvers", solvers]
    words += ["--time-limit", f"{settings.time_limit:g}", "--tolerance", f"{settings.tolerance:g}"]
    if settings.threads > 1:
        words += ["--threads", str(settings.threads)]
    if settings.exact:
        words.append("--exact")
    command = shlex.join(words)
    path.with_suffix(".txt").write_text(command + "\n", "utf-8")
    wrong = [r for r in records if r.verdict == Verdict.WRONG]
    notes = [f"{r.solver} is wrong on {r.instance}: {r.message}" for r in wrong]
    return "\n".join([*notes, command])


def _spelled(entrant: Entrant) -> str:
    """The name that finds this solver from any folder."""
    file = entrant.file
    if file is None or file.parent != entrant.folder:
        return entrant.name
    return f"{file}:{entrant.name.partition(':')[2]}"
