"""What a campaign will run."""

import hashlib
from collections.abc import Callable
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from ...problems.contract.problem import Problem
from ...problems.inputs import InputError
from ..judging.records import Settings
from ..solvers.entrant import Entrant


@dataclass(frozen=True)
class Case:
    """One instance, and who runs on it under which rules."""

    name: str
    kind: type[Problem]
    #: The recipe, or the file with its hash, as the suite gives them.
    source: dict[str, Any]
    load: Callable[[], Problem]
    entrants: list[Entrant]
    settings: Settings
    #: Its place in the suite.
    place: int = 0


@dataclass(frozen=True)
class Suite:
    """All cases of a campaign, and the published figures to set beside its results."""

    title: str
    cases: list[Case]
    published: list[dict[str, Any]]
    #: The names to print for the solvers.
    labels: dict[str, str] = field(default_factory=dict)
    #: The files that it reads: itself, its instances, and users' solvers and problems.
    files: list[Path] = field(default_factory=list)


def file_digest(path: Path) -> str:
    """The SHA-256 of a file."""
    try:
        with path.open("rb") as file:
            return hashlib.file_digest(file, "sha256").hexdigest()
    except OSError as error:
        raise InputError(f"{path}: {error.strerror}") from None
