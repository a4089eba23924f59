"""The files in a campaign's folder."""

import hashlib
import re
from pathlib import Path

from ...problems.saving import OutputFolder

MANIFEST = "campaign.json"
RECORDS = "records.jsonl"
RESULTS = "results.csv"
LOCK = ".lock"
WRONG = "wrong"
LOGS = "logs"


def file_stem(name: str) -> str:
    """A file name for an instance or a solver that is safe on every system, and its alone."""
    readable = re.sub(r"[^A-Za-z0-9]+", "-", name)[:80]
    digest = hashlib.sha256(name.encode(errors="replace")).hexdigest()[:6]
    return f"{readable}-{digest}"


def log_name(instance: str, solver: str) -> str:
    """Where a run's log is kept, relative to the folder."""
    return f"{LOGS}/{file_stem(instance)}/{file_stem(solver)}.log"


def output_folder(folder: Path) -> OutputFolder:
    """The folder for writing, in which the files of a release's campaign count as ours."""
    is_campaign = (folder / MANIFEST).is_file()

    def from_release(path: Path) -> bool:
        if not is_campaign:
            return False
        if path.name != RESULTS:
            return path.parent.name == WRONG  # Its name holds a hash of the instance's.
        with path.open("rb") as file:
            return file.readline(100).startswith(b"instance,problem,solver,rows,columns,")

    return OutputFolder(folder, from_release)
