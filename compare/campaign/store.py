"""A campaign's folder: `campaign.json` says what was planned, and `records.jsonl` what was done.

A line holds the evidence about one run. Verdicts are not stored, since they depend on the other
runs of the instance, which may come later.
"""

import json
import math
import os
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import filelock

from ...problems.files.atomic import replacing
from ...problems.inputs import InputError
from ...problems.scales import Ruler
from ..records import Comparison, Evidence, Record, Settings, by_instance
from ..referee import judge

VERSION = 1
MANIFEST, RECORDS = "campaign.json", "records.jsonl"

_TEXTS = ("instance", "problem", "solver", "rows", "columns", "status", "iterations", "counts")
_TEXTS += ("message",)
_NUMBERS = ("value", "seconds", "modelling_seconds")
_BOUNDS = ("lower", "upper", "violation", "claimed")


class Journal:
    """Appends records, each in one write, from any thread."""

    def __init__(self, descriptor: int, path: Path) -> None:
        self.descriptor, self.path, self.lock = descriptor, path, threading.Lock()

    def add(self, record: Record) -> None:
        """Once this returns, the record survives the death of the process."""
        line = _encode(record).encode()
        with self.lock:
            try:
                while line:
                    line = line[os.write(self.descriptor, line) :]
            except OSError as error:
                raise InputError(f"cannot write {self.path}: {error.strerror}") from None


@contextmanager
def opened(folder: Path, manifest: dict[str, Any]) -> Iterator[tuple[Journal, list[Record]]]:
    """Take the folder for this plan. Gives the journal, and the records that are there already."""
    lock = filelock.FileLock(folder / ".lock", timeout=0)
    try:
        folder.mkdir(parents=True, exist_ok=True)
        lock.acquire()
    except filelock.Timeout:
        raise InputError(f"another campaign is running in {folder}") from None
    except OSError as error:
        raise InputError(f"cannot use the folder {folder}: {error.strerror}") from None
    try:
        _claim(folder, manifest)
        records, sound = _read_records(folder / RECORDS)
        with (folder / RECORDS).open("ab", buffering=0) as file:
            file.truncate(sound)
            yield Journal(file.fileno(), folder / RECORDS), records
    finally:
        lock.release()


def _claim(folder: Path, manifest: dict[str, Any]) -> None:
    if (folder / MANIFEST).exists() or (folder / RECORDS).exists():
        before = read_manifest(folder)["plan"]
        changed = [part for part, digest in manifest["plan"].items() if before.get(part) != digest]
        if changed and (folder / RECORDS).exists() and (folder / RECORDS).stat().st_size:
            raise InputError(
                f"{folder} holds results of a different suite (its {changed[0]} have changed); "
                "choose another folder"
            )
    with replacing(folder / MANIFEST) as file:
        file.write(json.dumps({"format": VERSION, **manifest}, indent=1, default=str).encode())


def read_manifest(folder: Path) -> dict[str, Any]:
    """The title, the number of runs planned, the digests of the plan, and published figures."""
    try:
        manifest = json.loads((folder / MANIFEST).read_bytes())
        _require_known(manifest["format"], folder / MANIFEST)
        return {key: manifest[key] for key in ("title", "runs", "plan", "published")}
    except InputError:
        raise
    except (OSError, ValueError, KeyError, TypeError) as error:
        cause = error.strerror if isinstance(error, OSError) else "it is damaged"
        raise InputError(f"{folder} holds no campaign ({MANIFEST}: {cause})") from None


def load(folder: str | os.PathLike[str]) -> Comparison:
    """The judged records of a campaign, finished or not.

    ``load(folder).to_pandas()`` gives them as a DataFrame.
    """
    read_manifest(Path(folder))
    return judged(_read_records(Path(folder) / RECORDS)[0])


def judged(records: list[Record]) -> Comparison:
    """The records with their verdicts, instance by instance."""
    return Comparison([one for group in by_instance(records).values() for one in judge(group)])


def _read_records(path: Path) -> tuple[list[Record], int]:
    """The records, and the bytes that they take. A last line without its end is torn."""
    records: dict[tuple[str, str], Record] = {}
    machines: dict[str, dict[str, Any]] = {}
    if not path.exists():
        return [], 0
    with path.open("rb") as file:
        sound = 0
        for number, line in enumerate(file, 1):
            if not line.endswith(b"\n"):
                break
            sound += len(line)
            if line.strip():
                record = _decode_line(line, f"{path}, line {number}", machines)
                records.setdefault((record.instance, record.solver), record)
    return list(records.values()), sound


def _require_known(version: Any, place: str | Path) -> None:
    if version != VERSION:
        raise InputError(f"{place} has format {version!r}; upgrade pivotlab to read it")


def _encode(record: Record) -> str:
    evidence = record.evidence._asdict()
    evidence["ruler"] = record.evidence.ruler._asdict()
    evidence.update({name: _bound(evidence[name]) for name in _BOUNDS})
    plain = record.to_dict()
    line = {"format": VERSION, **{name: plain[name] for name in _TEXTS + _NUMBERS}}
    settings = record.settings._asdict() | {"time_limit": _bound(record.settings.time_limit)}
    line |= {"side": record.side, "source": record.source, "settings": settings}
    line |= {"evidence": evidence, "machine": record.machine}
    return json.dumps(line, default=lambda value: value.item()) + "\n"


def _bound(value: float) -> float | str:
    """JSON has no infinity."""
    return value if math.isfinite(value) else str(value)


def _decode_line(text: bytes, place: str, machines: dict[str, dict[str, Any]]) -> Record:
    try:
        line = json.loads(text)
        _require_known(line["format"], place)
        evidence, settings = line["evidence"], line["settings"]
        evidence |= {name: float(evidence[name]) for name in _BOUNDS}
        evidence |= {"ruler": Ruler(**evidence["ruler"]), "promise": tuple(evidence["promise"])}
        line.update({name: math.nan for name in _NUMBERS if line[name] is None})
        return Record(
            **{name: line[name] for name in _TEXTS + _NUMBERS},
            side=line["side"],
            settings=Settings(**settings | {"time_limit": float(settings["time_limit"])}),
            evidence=Evidence(**evidence),
            source=line["source"],
            machine=machines.setdefault(repr(line["machine"]), line["machine"]),
        )
    except InputError:
        raise
    except (ValueError, KeyError, TypeError):
        raise InputError(f"{place} is damaged; delete that line to have it run again") from None
