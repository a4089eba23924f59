"""What a validation has found, in words and in files."""

import logging
import math
import textwrap
from collections import Counter
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

import numpy as np

from ...problems.contract.problem import Problem
from ...problems.contract.results import Result, Status
from ...problems.files import write
from ...problems.saving import OutputFolder
from ..judging.evidence import NATIVE
from ..judging.records import Record, Verdict
from ..plots import has_picture, plot
from ..replay import replay_command
from ..solvers.entrant import Entrant
from ..solvers.lineup import has_native_solver
from .shrinking import content_digest

log = logging.getLogger("pivotlab")


@dataclass(frozen=True)
class Failure:
    """An instance on which the solver fails, already shrunk.

    Attributes
    ----------
    kind : {"wrong", "malformed", "crash", "hang"}
    problem : Problem
    record : Record
        The solver's run on it, with the verdict, the message and any traceback.
    right : Result or None
        The right answer, if the problem has a native solver.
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
        if self.right is None:
            return "not known"
        if self.right.status != Status.OPTIMAL:
            return str(self.right.status)
        parts = []
        for name in self.problem.answer_fields:
            numbers = ", ".join(f"{x:.12g}" for x in np.ravel(getattr(self.right, name)))
            parts.append(f"{name} {numbers}")
        return "; ".join(parts)

    def to_dict(self) -> dict[str, Any]:
        """As `pivotlab validate --json` prints it."""
        return {
            "kind": self.kind,
            "verdict": str(self.record.verdict),
            "message": self.record.message,
            "rows": self.record.rows,
            "columns": self.record.columns,
            "count": self.count,
            "file": str(self.file) if self.file else None,
            "picture": str(self.picture) if self.picture else None,
            "command": self.command,
            "traceback": self.record.traceback,
            "right": self.right.to_dict() if self.right else None,
        }

    def __str__(self) -> str:
        lines = [
            f"{self.kind}: {self.record.message}",
            f"right answer: {self.answer()}",
            f"shrunk from: {self.record.instance}",
        ]
        if self.command:
            lines.append(f"replay: {self.command}")
        lines.append(self.record.traceback)
        return "\n".join(lines).rstrip()


@dataclass(frozen=True)
class Validation:
    """The outcome of `validate`. It is true when `ok` is.

    Attributes
    ----------
    failures : list of Failure
        At most one of each kind.
    verdicts : dict
        How many instances got each verdict. Declined ones are ``unavailable``.
    seconds : float
    largest : tuple of int
        The most rows and the most columns among the instances that agreed.
    remark : str
        The reason for one undecided instance, or for declining if all were declined.
    reached, declined : dict
        For ``"rows"``, ``"columns"``, ``"families"``, ``"variants"`` and ``"placements"``: those
        on which the solver was proved right, and those that it always declined.
    missing : list of str
        Why a solver that has not failed has not passed either, and what would help.
    on_the_edge : int
        How many of the ``inaccurate`` answers were on the edge of feasibility. They count neither
        for the solver nor against it.
    """

    failures: list[Failure]
    verdicts: Counter[Verdict]
    seconds: float = math.nan
    largest: tuple[int, int] = (0, 0)
    remark: str = ""
    reached: dict[str, list[str]] = field(default_factory=dict)
    declined: dict[str, list[str]] = field(default_factory=dict)
    missing: list[str] = field(default_factory=list)
    on_the_edge: int = 0

    @property
    def ok(self) -> bool:
        """Whether nothing failed, and the solver was proved right on all that it takes on."""
        return not self.failures and not self.missing and self.verdicts[Verdict.AGREE] > 0

    def __bool__(self) -> bool:
        return self.ok

    def summary(self) -> str:
        """How much was tried, what was reached, and whether the solver has passed."""
        tally = self._tally()
        if self.failures:
            return f"{tally} It has failed."
        lines = [tally]
        for heading, features in (("Proved right on", self.reached), ("Declined", self.declined)):
            if features:
                lines.append(f"{heading}:")
                for axis, labels in features.items():
                    lines.append(_wrapped(f"  {axis:<12}", ", ".join(labels)))
        if self.on_the_edge:
            lines.append(f"On the edge of feasibility, and not counted: {self.on_the_edge:,}.")
        if self.remark:
            lines.append(_wrapped("Example: ", self.remark))
        if not self.ok:
            lines.append("It has not passed:")
            lines += [_wrapped("  - ", reason) for reason in self.missing]
            return "\n".join(lines)
        rows, columns = self.largest
        scope = " on what it did not decline" if self.verdicts[Verdict.UNAVAILABLE] else ""
        lines.append(f"It has passed{scope}, up to {rows} rows and {columns} columns.")
        return "\n".join(lines)

    def _tally(self) -> str:
        counts = []
        for verdict in Verdict:
            if self.verdicts[verdict]:
                name = "declined" if verdict == Verdict.UNAVAILABLE else verdict
                counts.append(f"{self.verdicts[verdict]:,} {name}")
        total = self.verdicts.total()
        noun = "instance" if total == 1 else "instances"
        return f"{total:,} {noun} in {self.seconds:.1f} s: {', '.join(counts)}."

    def __str__(self) -> str:
        return "\n\n".join([*map(str, self.failures), self.summary()])


def _wrapped(label: str, text: str) -> str:
    """The text after its label, in lines that fit a terminal. A flag is never cut."""
    indent = " " * len(label)
    return textwrap.fill(
        text, 79, initial_indent=label, subsequent_indent=indent, break_on_hyphens=False
    )


def saved(failure: Failure, entrant: Entrant, folder: OutputFolder) -> Failure:
    """The failure, with its instance, its description and perhaps a picture saved in `folder`."""
    problem = failure.problem
    stem = _free_stem(folder, f"{failure.kind}-{content_digest(problem)[:6]}")
    file = folder.path / f"{stem}.csv"
    with folder.drafting(file.name) as draft:
        write(problem, draft)
    failure = replace(failure, file=file)

    solver = entrant.spelled()
    if solver:
        solvers = [NATIVE, solver] if has_native_solver(problem) else [solver]
        command = replay_command(type(problem), file, solvers, failure.record.settings)
        failure = replace(failure, command=command)

    if failure.right is not None and problem.shape[1] == 2 and has_picture(problem):
        picture = file.with_suffix(".png")
        try:
            with folder.drafting(picture.name) as draft:
                plot(problem, failure.right, draft, rival=failure.record.result)
        except (ValueError, ArithmeticError) as error:
            # Extreme numbers can defeat matplotlib, and that must not cost the user the finding.
            log.warning("no picture of %s (%s)", file, error)
        else:
            failure = replace(failure, picture=picture)

    folder.write(f"{stem}.txt", f"{failure}\n")
    return failure


def _free_stem(folder: OutputFolder, wanted: str) -> str:
    """A file of the user's, or one that they have edited, must not cost them the finding."""
    for stem in (wanted, *(f"{wanted}-{number}" for number in range(2, 100))):
        if all(folder.is_free(stem + ending) for ending in (".csv", ".txt", ".png")):
            return stem
    return wanted  # Writing it will say what is in the way.
