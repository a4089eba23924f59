"""Whether runs in different folders are on the same instance, and under the same rules."""

import hashlib
from collections.abc import Sequence
from dataclasses import replace
from typing import Any, NamedTuple, Self

import numpy as np

from ...problems.contract.problem import Problem
from ..judging.knowledge import have_crossing_bounds
from ..judging.records import Record, Settings
from .lines import encode

#: These settings add runs of their own, and change neither a time nor a verdict.
HARMLESS = ("explain", "logs")


def data_digest(problem: Problem) -> str:
    """A hash of the arguments that build the problem, and of its file's sense and constant."""
    digest = hashlib.sha256()
    for name, value in sorted(problem.arguments().items()):
        if value is not None:
            digest.update(name.encode())
            _hash_value(digest, value)
    if not problem.origin.objective.is_plain:
        _hash_value(digest, problem.origin.objective)
    return digest.hexdigest()[:32]


def _hash_value(digest: Any, value: Any) -> None:
    if hasattr(value, "tocoo"):  # A sparse matrix does not print its entries.
        entries = value.tocoo()
        value = [entries.shape, entries.row, entries.col, entries.data]
    if isinstance(value, np.ndarray) and value.dtype.kind in "biuf":
        digest.update(f"{value.dtype.str}{value.shape}".encode())
        digest.update(np.ascontiguousarray(value).data)
    elif isinstance(value, (np.ndarray, np.generic)):
        _hash_value(digest, value.tolist())
    elif isinstance(value, (list, tuple, dict)):
        digest.update(f"[{len(value)}]".encode())
        for entry in value.items() if isinstance(value, dict) else value:
            _hash_value(digest, entry)
    else:
        digest.update(ascii(value).encode())


def changed_settings(settings: Settings, other: Settings) -> list[str]:
    """The names of the settings that differ, and that bear on times or verdicts."""
    names = [name for name in Settings._fields if name not in HARMLESS]
    return [name for name in names if getattr(settings, name) != getattr(other, name)]


def has_unknown_reading(record: Record) -> bool:
    """Whether only the hash of its file is on record. Releases differ in how they read a file."""
    return not record.digest and "file" in record.source


def are_of_two_problems(runs: Sequence[Record], others: Sequence[Record]) -> bool:
    """Whether the sizes differ, or the checked bounds leave no optimum that suits both."""
    both = [*runs, *others]
    if len({(record.rows, record.columns) for record in both}) > 1:
        return True
    is_each_sound = not have_crossing_bounds(runs) and not have_crossing_bounds(others)
    return is_each_sound and have_crossing_bounds(both)


class Identity(NamedTuple):
    """What a folder says about one of its instances, besides the name."""

    #: Any one of its runs.
    record: Record
    #: That of its data. Folders of formats 1 and 2 have none.
    digest: str
    #: The digests of the files that define a user's problem, if they are on record.
    definition: list[str] | None

    @classmethod
    def of(cls, runs: Sequence[Record], definition: list[str] | None) -> Self:
        """Given all its runs in one folder."""
        return cls(runs[0], max(run.digest for run in runs), definition)

    def difference(self, other: Self) -> str:
        """Such as "other data"; empty if the two are known to be the same."""
        mine, theirs = self.record, other.record
        if mine.problem != theirs.problem:
            return "another problem"
        if self.definition and other.definition and self.definition != other.definition:
            return "another definition of the problem"
        if (mine.rows, mine.columns) != (theirs.rows, theirs.columns):
            return "other data"
        if self.digest and other.digest:
            if self.digest != other.digest:
                return "other data"
        elif not (mine.source and theirs.source):
            return "data that is not on record"
        elif mine.source != theirs.source:
            return "other data"
        elif self._is_read_otherwise(other):
            return "another reading of its file"
        changed = changed_settings(mine.settings, theirs.settings)
        return f"other settings ({', '.join(changed)})" if changed else ""

    def _is_read_otherwise(self, other: Self) -> bool:
        """Of two with the same source, only one of which may have a digest."""
        if self.digest == other.digest or "file" not in self.record.source:
            return False
        return are_of_two_problems([self.record], [other.record])


def are_copies(one: Identity, other: Identity) -> bool:
    """Without a digest or a source, only a copy of a run shows that the data is the same."""
    if one.digest or other.digest or one.record.source:
        return False
    lines = {encode(replace(it.record, instance="", solver="")) for it in (one, other)}
    return len(lines) == 1


def some_of(names: Sequence[str], most: int = 3) -> str:
    """The first few names, and how many more there are."""
    more = f" and {len(names) - most:,} more" if len(names) > most else ""
    return ", ".join(names[:most]) + more
