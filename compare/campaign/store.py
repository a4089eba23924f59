"""A campaign's folder: `campaign.json` says what was planned, and `records.jsonl` what was done.

A line holds the evidence about one run. Verdicts are not stored, since they depend on the other
runs of the instance, which may come later.
"""

import contextlib
import gc
import json
import os
import threading
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import replace
from datetime import date
from pathlib import Path
from typing import Any

import filelock

from ...problems.contract.problem import Problem
from ...problems.inputs import InputError
from ...problems.saving import OutputFolder, guarded, replacing, will_write
from ..judging.evidence import MODEL, NATIVE
from ..judging.records import Comparison, Record, by_instance
from ..judging.referee import judge
from ..reporting.tables import as_csv, records_table
from ..solvers.entrant import Entrant
from .faults import ENDINGS, FAULTS, save_faults, saved_name
from .layout import LOCK, LOGS, MANIFEST, RECORDS, RESULTS, WRONG, log_name, output_folder
from .lines import VERSION, decode, encode, require_known
from .matching import data_digest
from .plan import Case, file_digest
from .provenance import machine
from .resuming import files_of

#: What a folder can hold. Only a campaign is resumed, and only the other two are ever replaced.
CAMPAIGN = "campaign"
COMPARISON = "comparison"
MERGE = "merge"

#: Given the manifest that a folder has, if any, and its records, returns the one to write.
Planner = Callable[[dict[str, Any] | None, list[Record]], dict[str, Any]]


class Journal:
    """Appends records, each in one write, from any thread."""

    def __init__(self, descriptor: int, folder: OutputFolder) -> None:
        self.folder = folder
        self._descriptor = descriptor
        self._path = folder.path / RECORDS
        self._lock = threading.Lock()

    def add(self, record: Record) -> Record:
        """The record as it is stored. Once this returns, it survives the death of the process."""
        record = _with_log_written(record, self.folder)
        unwritten = encode(record).encode()
        with self._lock:
            try:
                while unwritten:
                    count = os.write(self._descriptor, unwritten)
                    unwritten = unwritten[count:]
            except OSError as error:
                raise InputError(f"cannot write {self._path}: {error.strerror}") from None
        return record


def _with_log_written(record: Record, folder: OutputFolder) -> Record:
    """A run that has printed nothing gets an empty file, unless no log was asked for."""
    if not (record.log or record.settings.logs):
        return record
    name = log_name(record.instance, record.solver)
    folder.write(name, record.log)
    return replace(record, log="", log_file=name)


@contextmanager
def opened(folder: Path, plan: Planner) -> Iterator[tuple[Journal, list[Record]]]:
    """Take the folder for this plan. Gives the journal, and the records that are there already."""
    require_usable(folder, CAMPAIGN)
    output = output_folder(folder)
    with locked(folder):
        before = read_manifest(folder) if (folder / MANIFEST).exists() else None
        records, length = _read_records(folder / RECORDS)
        _write_manifest(folder, CAMPAIGN, plan(before, records))
        with (folder / RECORDS).open("ab", buffering=0) as file:
            file.truncate(length)  # This drops a last line that was written only in part.
            yield Journal(file.fileno(), output), records


def require_folder(folder: Path) -> None:
    """Refuse a path that is no folder to write into, and cannot be made one."""
    nearest = next(path for path in (folder, *folder.absolute().parents) if os.path.lexists(path))
    if not nearest.is_dir():
        raise InputError(f"cannot use the folder {folder}: {nearest} is not a folder")
    if not os.access(nearest, os.W_OK | os.X_OK):
        raise InputError(f"cannot use the folder {folder}: {nearest} is read-only")
    if (folder / LOCK).is_file() and (folder / LOCK).stat().st_size:
        raise InputError(f"cannot write {folder / LOCK}: pivotlab did not write what is there")


def require_usable(folder: str | os.PathLike[str], kind: str = COMPARISON) -> None:
    """Refuse a folder that cannot be written, or in which something else would be lost.

    Nothing is written, so this can come before any work.
    """
    folder = Path(folder)
    require_folder(folder)
    if folder.is_dir():
        for name in (MANIFEST, RECORDS, LOCK):
            will_write(folder / name)
    if os.path.lexists(folder / MANIFEST) or os.path.lexists(folder / RECORDS):
        held = read_manifest(folder)["kind"]
        if held != kind:
            raise InputError(f"{folder} holds a {held}, and not a {kind}; choose another folder")
    output_folder(folder).require(RESULTS)
    for path in (folder / WRONG, folder / LOGS):
        require_folder(path)


@guarded()
def save(
    comparison: Sequence[Record],
    folder: str | os.PathLike[str],
    *,
    instances: Mapping[str, Problem] | None = None,
    entrants: Sequence[Entrant] = (),
    title: str = "Comparison",
) -> None:
    """Write a comparison as a campaign's folder. It replaces an earlier comparison, and no more.

    Parameters
    ----------
    comparison : Comparison
    folder : path-like
    instances, entrants : optional
        The problems by their names, and the solvers. With them, each instance with a wrong answer
        or an error is kept with the command that shows it again, and the folder has the digests
        by which `diff` and a merge know the data and the code.
    title : str
    """
    folder = Path(folder)
    instances = instances or {}
    if len({(record.instance, record.solver) for record in comparison}) < len(comparison):
        raise InputError("the comparison has two runs of one solver on one instance")
    digests = {name: data_digest(problem) for name, problem in instances.items()}
    here = machine() | {"jobs": 1, "date": date.today().isoformat()}
    records = [
        replace(
            record,
            machine=record.machine or here,
            digest=record.digest or digests.get(record.instance, ""),
            log_file="",
        )
        for record in comparison
    ]
    sources = {one.name: file_digest(one.file) for one in entrants if one.file}
    definitions = {
        name: [file_digest(file) for file in files]
        for name, problem in instances.items()
        if (files := files_of(type(problem)))
    }
    plan = {"sources": sources, "definitions": definitions}
    manifest = {"title": title, "runs": len(records), "plan": plan, "published": []}
    results = write_whole(folder, COMPARISON, manifest, records, {})
    for name, runs in by_instance(results).items():
        if name in instances and any(run.verdict in FAULTS for run in runs):
            problem = instances[name]
            case = Case(name, type(problem), {}, lambda p=problem: p, [*entrants], runs[0].settings)
            save_faults(output_folder(folder), case, runs)


def write_whole(
    folder: Path,
    kind: str,
    manifest: dict[str, Any],
    records: list[Record],
    attachments: Mapping[str, Callable[[], bytes]],
) -> Comparison:
    """Write a folder that is not resumed. `attachments` gives the content of further files."""
    require_usable(folder, kind)
    output = output_folder(folder)
    output.require(*attachments)
    with locked(folder):
        require_usable(folder, kind)  # A campaign may have come and gone in between.
        _remove_attachments(output)
        _write_manifest(folder, kind, manifest)
        records = [_with_log_written(one, output) if one.log else one for one in records]
        with replacing(folder / RECORDS) as file:
            file.writelines(encode(record).encode() for record in records)
        for name, content in attachments.items():
            output.write(name, content())
        return write_results(output, records)


def _remove_attachments(folder: OutputFolder) -> None:
    """Those of the records that are about to be replaced, unless they are read or were changed."""
    records = read_records(folder.path)
    names = [log_name(one.instance, one.solver) for one in records if one.log_file]
    names += [saved_name(name, ending) for name in by_instance(records) for ending in ENDINGS]
    for name in names:
        path = folder.path / name
        if path.exists() and folder.is_free(name):
            with contextlib.suppress(OSError):
                path.unlink()
                path.parent.rmdir()  # This fails while it holds another file.


def write_results(folder: OutputFolder, records: list[Record]) -> Comparison:
    """Judge the records, and write them as a table."""
    results = judged(records)
    folder.write(RESULTS, as_csv(records_table(results)))
    return results


def _write_manifest(folder: Path, kind: str, manifest: dict[str, Any]) -> None:
    whole = {"format": VERSION, "kind": kind, **manifest}
    with replacing(folder / MANIFEST) as file:
        file.write(json.dumps(whole, indent=1, default=str).encode())


@contextmanager
def locked(folder: Path) -> Iterator[None]:
    """Make the folder, and keep any other campaign out of it."""
    lock = filelock.FileLock(folder / LOCK, timeout=0)
    try:
        folder.mkdir(parents=True, exist_ok=True)
        lock.acquire()
    except filelock.Timeout:
        raise InputError(f"another campaign is running in {folder}") from None
    except OSError as error:
        raise InputError(f"cannot use the folder {folder}: {error.strerror}") from None
    try:
        yield
    finally:
        lock.release()


def read_manifest(folder: Path) -> dict[str, Any]:
    """The title, the runs planned, digests of users' files, published figures, labels and notes."""
    try:
        manifest = json.loads((folder / MANIFEST).read_bytes())
        require_known(manifest["format"], folder / MANIFEST)
        required = {key: manifest[key] for key in ("title", "runs", "plan", "published")}
        optional = {"kind": CAMPAIGN, "labels": {}, "notes": [], "renamed": {}, "solvers": []}
        return required | {key: manifest.get(key, value) for key, value in optional.items()}
    except InputError:
        raise
    except (OSError, ValueError, KeyError, TypeError, RecursionError) as error:
        cause = error.strerror if isinstance(error, OSError) else "it is damaged"
        raise InputError(f"{folder} holds no campaign ({MANIFEST}: {cause})") from None


def solver_digest(manifest: dict[str, Any], record: Record) -> str:
    """That of the file of a user's solver, or "". Format 1 has one for all, marked ``all:``."""
    if record.side in (NATIVE, MODEL):
        return ""
    plan = manifest["plan"]
    if "sources" in plan:
        return plan["sources"].get(record.solver, "")
    return "all:" + plan.get("solvers' source files", "")


def problem_digests(manifest: dict[str, Any], record: Record) -> list[str] | None:
    """Those of the files that define a user's problem, if they are on record."""
    plan = manifest["plan"]
    by_suite = plan.get("problems", {}).get(record.source.get("problem"))
    return plan.get("definitions", {}).get(record.instance, by_suite)


def read_records(folder: Path) -> list[Record]:
    """A folder's records, without verdicts."""
    records = _read_records(folder / RECORDS)[0]
    return in_order(records, read_manifest(folder)["solvers"]) if records else []


def in_order(records: Sequence[Record], solvers: Sequence[str]) -> list[Record]:
    """Each instance's runs together, in the order of these solvers."""
    places = {solver: place for place, solver in enumerate(solvers)}
    return [
        record
        for runs in by_instance(records).values()
        for record in sorted(runs, key=lambda run: places.get(run.solver, len(places)))
    ]


def load(folder: str | os.PathLike[str]) -> Comparison:
    """The judged records of a campaign, finished or not.

    ``load(folder).to_pandas()`` gives them as a DataFrame.
    """
    read_manifest(Path(folder))  # A folder that holds no campaign is refused.
    with without_collecting():
        return judged(read_records(Path(folder)))


@contextmanager
def without_collecting() -> Iterator[None]:
    """The garbage collector would go through all records again and again, and free none."""
    was_collecting = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_collecting:
            gc.enable()


def judged(records: list[Record]) -> Comparison:
    """The records with their verdicts, instance by instance."""
    return Comparison([one for group in by_instance(records).values() for one in judge(group)])


def _read_records(path: Path) -> tuple[list[Record], int]:
    """The records on the complete lines, and the length of those lines in bytes."""
    if not path.exists():
        return [], 0
    records: dict[tuple[str, str], Record] = {}
    machines: dict[str, dict[str, Any]] = {}
    length = 0
    with path.open("rb") as file:
        for number, line in enumerate(file, start=1):
            if not line.endswith(b"\n"):
                break
            length += len(line)
            if line.strip():
                record = decode(line, f"{path}, line {number}", machines)
                records.setdefault((record.instance, record.solver), record)
    return list(records.values()), length
