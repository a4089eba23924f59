"""A campaign's folder: `campaign.json` says what was planned, and `records.jsonl` what was done.

A line holds the evidence about one run. Verdicts are not stored, since they depend on the other
runs of the instance, which may come later.
"""

import json
import os
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import filelock

from ...problems.inputs import InputError
from ...problems.saving import replacing
from ..judging.records import Comparison, Record, by_instance
from ..judging.referee import judge
from .lines import VERSION, decode, encode, require_known

MANIFEST = "campaign.json"
RECORDS = "records.jsonl"

#: Given the manifest that a folder has, if any, and its records, returns the one to write.
Planner = Callable[[dict[str, Any] | None, list[Record]], dict[str, Any]]


class Journal:
    """Appends records, each in one write, from any thread."""

    def __init__(self, descriptor: int, path: Path) -> None:
        self._descriptor = descriptor
        self._path = path
        self._lock = threading.Lock()

    def add(self, record: Record) -> None:
        """Once this returns, the record survives the death of the process."""
        unwritten = encode(record).encode()
        with self._lock:
            try:
                while unwritten:
                    count = os.write(self._descriptor, unwritten)
                    unwritten = unwritten[count:]
            except OSError as error:
                raise InputError(f"cannot write {self._path}: {error.strerror}") from None


@contextmanager
def opened(folder: Path, plan: Planner) -> Iterator[tuple[Journal, list[Record]]]:
    """Take the folder for this plan. Gives the journal, and the records that are there already."""
    with _locked(folder):
        is_used = (folder / MANIFEST).exists() or (folder / RECORDS).exists()
        before = read_manifest(folder) if is_used else None
        records, length = _read_records(folder / RECORDS)
        manifest = {"format": VERSION, **plan(before, records)}
        with replacing(folder / MANIFEST) as file:
            file.write(json.dumps(manifest, indent=1, default=str).encode())
        with (folder / RECORDS).open("ab", buffering=0) as file:
            file.truncate(length)  # This drops a last line that was written only in part.
            yield Journal(file.fileno(), folder / RECORDS), records


@contextmanager
def _locked(folder: Path) -> Iterator[None]:
    lock = filelock.FileLock(folder / ".lock", timeout=0)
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
    """The title, the runs planned, digests of users' files, and published figures."""
    try:
        manifest = json.loads((folder / MANIFEST).read_bytes())
        require_known(manifest["format"], folder / MANIFEST)
        return {key: manifest[key] for key in ("title", "runs", "plan", "published")}
    except InputError:
        raise
    except (OSError, ValueError, KeyError, TypeError, RecursionError) as error:
        cause = error.strerror if isinstance(error, OSError) else "it is damaged"
        raise InputError(f"{folder} holds no campaign ({MANIFEST}: {cause})") from None


def load(folder: str | os.PathLike[str]) -> Comparison:
    """The judged records of a campaign, finished or not.

    ``load(folder).to_pandas()`` gives them as a DataFrame.
    """
    read_manifest(Path(folder))  # A folder that holds no campaign is refused.
    records, _ = _read_records(Path(folder) / RECORDS)
    return judged(records)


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
