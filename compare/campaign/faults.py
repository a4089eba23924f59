"""Keeping each instance with a wrong answer or an error, and the command that shows it again."""

from collections.abc import Sequence
from pathlib import Path

from ...problems.files import write
from ...problems.saving import OutputFolder
from ..judging.records import Record, Verdict
from ..replay import replay_command
from .layout import WRONG, file_stem
from .plan import Case

#: The verdicts for which an instance is kept, and how a message says each.
FAULTS = {Verdict.WRONG: "is wrong", Verdict.ERROR: "fails"}
#: The files of one such instance: its data, the command, and the tracebacks.
ENDINGS = (".npz", ".txt", ".log")


def saved_name(instance: str, ending: str = ".npz") -> str:
    """One of the files of the instance of this name, relative to the folder."""
    return f"{WRONG}/{file_stem(instance)}{ending}"


def saved_path(folder: Path, instance: str) -> Path:
    """Where the instance of this name is kept."""
    return folder / saved_name(instance)


def save_faults(folder: OutputFolder, case: Case, records: Sequence[Record]) -> str:
    """Save the instance, the command and any tracebacks, and return a note on the faults."""
    path = saved_path(folder.path, case.name)
    folder.require(saved_name(case.name))
    if not path.exists():
        with folder.drafting(saved_name(case.name)) as draft:
            write(case.load(), draft)

    have_run = {record.solver for record in records if record.verdict != Verdict.UNAVAILABLE}
    solvers = [one.spelled() or one.name for one in case.entrants if one.name in have_run]
    command = replay_command(case.kind, path, solvers, case.settings) if solvers else ""
    if command:
        folder.write(saved_name(case.name, ".txt"), command + "\n")

    faulty = [record for record in records if record.verdict in FAULTS]
    tracebacks = [f"{r.solver}: {r.message}\n{r.traceback}\n" for r in faulty if r.traceback]
    if tracebacks:
        folder.write(saved_name(case.name, ".log"), "\n".join(tracebacks))
    notes = [f"{r.solver} {FAULTS[r.verdict]} on {r.instance}: {r.message}" for r in faulty]
    return "\n".join([*notes, command])
