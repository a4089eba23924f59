"""What a validation has found, and its files."""

import hashlib
import math
import shlex
from collections import Counter
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np

from ...problems.catalogue import PROBLEMS
from ...problems.contract.problem import Problem
from ...problems.contract.results import Result
from ...problems.files import write
from ...problems.saving import replacing
from ..judging.records import Record, Verdict
from ..plots import plot
from ..solvers.entrant import Entrant


@dataclass(frozen=True)
class Failure:
    """An instance on which the solver fails, already shrunk.

    Attributes
    ----------
    kind : {"wrong", "crash", "hang"}
    problem : Problem
    record : Record
        The solver's run on it, with the verdict, the message and any traceback.
    right : Result or None
        The right answer.
    count : int
        How many of the instances that were tried failed with this kind.
    file, picture : Path or None
        Where it was saved.
    command : str
        The command that replays it, if it was saved and the solver has a file.
    """

    kind: str
    problem: Problem
    record: Record
    right: Result | None
    count: int = 1
    file: Path | None = None
    picture: Path | None = None
    command: str = ""

    def answer(self) -> str:
        """The right answer in words."""
        if self.right is None or self.right.status != "optimal":
            return "not known" if self.right is None else str(self.right.status)
        shown = ((name, getattr(self.right, name)) for name in self.problem.answer_fields)
        return "; ".join(
            f"{name} {', '.join(f'{x:.12g}' for x in np.ravel(value))}" for name, value in shown
        )

    def to_dict(self) -> dict[str, Any]:
        """As `pivotlab validate --json` prints it."""
        record = self.record
        return {
            "kind": self.kind,
            "verdict": str(record.verdict),
            "message": record.message,
            "rows": record.rows,
            "columns": record.columns,
            "count": self.count,
            "file": self.file and str(self.file),
            "picture": self.picture and str(self.picture),
            "command": self.command,
            "traceback": record.traceback,
            "right": self.right and self.right.to_dict(),
        }

    def __str__(self) -> str:
        lines = [f"{self.kind}: {self.record.message}", f"right answer: {self.answer()}"]
        lines.append(f"shrunk from: {self.record.instance}")
        if self.command:
            lines.append(f"replay: {self.command}")
        return "\n".join([*lines, self.record.traceback]).rstrip()


@dataclass(frozen=True)
class Validation:
    """The outcome of `validate`. It is true when `ok` is.

    Attributes
    ----------
    failures : list of Failure
        One of each kind.
    verdicts : dict
        How many instances got each verdict. Declined ones are ``unavailable``.
    seconds : float
    largest : tuple of int
        The most rows and the most columns among the instances that agreed.
    remark : str
        The first reason for an instance that was not judged.
    """

    failures: list[Failure]
    verdicts: Counter[Verdict]
    seconds: float = math.nan
    largest: tuple[int, int] = (0, 0)
    remark: str = ""

    @property
    def ok(self) -> bool:
        """Whether some answers were proved right, and none failed."""
        return not self.failures and self.verdicts[Verdict.AGREE] > 0

    def __bool__(self) -> bool:
        return self.ok

    def summary(self) -> str:
        """How much was tried, and how it went."""
        names = {Verdict.UNAVAILABLE: "declined"}
        counts = [f"{self.verdicts[v]:,} {names.get(v, v)}" for v in Verdict if self.verdicts[v]]
        text = f"{self.verdicts.total():,} instances in {self.seconds:.1f} s: {', '.join(counts)}."
        if self.failures:
            return f"{text} It has failed."
        if not self.ok:
            return f"{text} None was proved right, so it has not passed ({self.remark})."
        return f"{text} It has passed, up to {self.largest[0]} rows and {self.largest[1]} columns."

    def __str__(self) -> str:
        return "\n\n".join([*map(str, self.failures), self.summary()])


def saved(failure: Failure, entrant: Entrant, folder: Path) -> Failure:
    """The failure, with its instance, its story and perhaps its picture written into `folder`."""
    problem, record = failure.problem, failure.record
    content = repr([np.asarray(value).tolist() for value in problem.to_table().values()])
    file = folder / f"{failure.kind}-{hashlib.sha256(content.encode()).hexdigest()[:6]}.csv"
    folder.mkdir(parents=True, exist_ok=True)
    write(problem, file)
    failure = replace(failure, file=file)
    if (name := entrant.spelled()) and problem.name in PROBLEMS:
        words = ["pivotlab", "compare", problem.name, str(file.resolve()), "--solvers"]
        words += [f"native,{name}", *record.settings.flags()]
        failure = replace(failure, command=shlex.join(words))
    if (right := failure.right) is not None and problem.shape[1] == 2:
        failure = replace(failure, picture=file.with_suffix(".png"))
        plot(problem, right, failure.picture, rival=record.result)
    with replacing(file.with_suffix(".txt")) as story:
        story.write(f"{failure}\n".encode(errors="replace"))
    return failure
