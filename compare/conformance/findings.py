"""What `check_problem` found."""

from dataclasses import dataclass
from typing import Any, NamedTuple

from ...problems.contract.problem import Problem


class BrokenRule(NamedTuple):
    """A rule that a class does not keep.

    Attributes
    ----------
    rule : str
        Its short name, such as ``"bounds"``.
    statement : str
        What the rule asks.
    message : str
        What happened instead.
    instance : str
        The name of the first instance that shows it; empty for a fault of the class itself.
    problem : Problem or None
        That instance.
    """

    rule: str
    statement: str
    message: str
    instance: str = ""
    problem: Problem[Any] | None = None

    def __str__(self) -> str:
        where = f"on {self.instance}: " if self.instance else ""
        return f"{self.rule}: {self.statement}\n    {where}{self.message}"


@dataclass(frozen=True, repr=False)
class Conformance:
    """The report of `check_problem`. It is true when `ok` is.

    Attributes
    ----------
    problem : str
        The name of the class.
    instances : int
        How many were tried.
    passed : tuple of str
        The rules that were tested on some instance, and held wherever they were.
    broken : tuple of BrokenRule
    skipped : dict
        For each rule that could be tested on no instance, the reason.
    """

    problem: str
    instances: int
    passed: tuple[str, ...]
    broken: tuple[BrokenRule, ...]
    skipped: dict[str, str]

    @property
    def ok(self) -> bool:
        """Whether no rule is broken. Some may have been skipped."""
        return not self.broken

    def __bool__(self) -> bool:
        return self.ok

    def __repr__(self) -> str:
        counts = f"{len(self.passed)} passed, {len(self.broken)} broken"
        lines = [f"{self.problem}: {counts}, {len(self.skipped)} skipped"]
        lines += [f"broken: {broken}" for broken in self.broken]
        lines += [f"skipped: {rule}: {reason}" for rule, reason in self.skipped.items()]
        return "\n".join(lines)


class ConformanceError(AssertionError):
    """A class breaks a rule of `check_problem`. `report` has the whole `Conformance`."""

    def __init__(self, report: Conformance) -> None:
        super().__init__(report)
        self.report = report


class Violation(Exception):
    """Raised by a rule that does not hold, with what happened."""


class Untestable(Exception):
    """Raised by a rule that cannot be tested on an instance, with the reason."""
