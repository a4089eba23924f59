"""`library.jsonl`: a line for each piece of work that is done, so that none is done twice."""

import json
from pathlib import Path
from typing import Any

from ....problems.inputs import InputError

JOURNAL = "library.jsonl"
VERSION = 1

_OPENING = b'{"library": '


class Journal:
    """What is on record under each key. It holds only as long as its basis stays the same."""

    def __init__(self, path: Path) -> None:
        self._path = path
        self._lines: dict[str, dict[str, Any]] = {}
        try:
            content = path.read_bytes() if path.exists() else b""
        except OSError as error:
            raise InputError(f"cannot read {path}: {error.strerror}") from None
        if not _OPENING.startswith(content.lstrip()[: len(_OPENING)]):
            raise InputError(f"cannot write {path}: pivotlab did not write the file that is there")
        for text in content.splitlines():
            try:
                line = json.loads(text)
                version, key = line["library"], line["key"]
            except (ValueError, KeyError, TypeError, RecursionError):
                continue  # It was cut short, so its work is done again.
            if version != VERSION:
                raise InputError(f"{path} has format {version!r}; upgrade pivotlab to read it")
            self._lines[key] = line

    def find(self, key: str, basis: list[Any]) -> dict[str, Any] | None:
        """The facts that were found on this very basis."""
        line = self._lines.get(key, {})
        return line.get("facts") if line.get("basis") == basis else None

    def recorded(self) -> list[str]:
        """The keys that are on record."""
        return list(self._lines)

    def add(self, key: str, basis: list[Any], facts: dict[str, Any]) -> dict[str, Any]:
        """Put the facts on record, and return them."""
        line = {"library": VERSION, "key": key, "basis": basis, "facts": facts}
        self._lines[key] = line
        try:
            with self._path.open("a", encoding="ascii") as file:
                file.write("\n" + json.dumps(line))
        except OSError as error:
            raise InputError(f"cannot write {self._path}: {error.strerror}") from None
        return facts
