"""What one solver did on one instance, and the table of a whole run."""

import math
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, fields
from enum import StrEnum
from typing import Any, NamedTuple, overload

from ...problems.contract.notebook import html_table
from ...problems.contract.results import Result
from ...problems.contract.tolerances import AGREEMENT
from ...problems.inputs import as_count, as_flag, as_positive, as_seconds
from .evidence import MODEL, USER, USER_MODEL, Evidence

_NOTEBOOK_ROWS = 200
_NOT_IN_JSON = (
    "result",
    "side",
    "settings",
    "evidence",
    "source",
    "machine",
    "traceback",
    "log",
    "log_file",
    "digest",
    "waiting",
    "own_message",
    "own_numbers",
    "kept_gap",
)


class Verdict(StrEnum):
    """What the referee makes of a run. docs/comparing.md defines each."""

    AGREE = "agree"
    INACCURATE = "inaccurate"
    WRONG = "wrong"
    LIMIT = "limit"
    UNAVAILABLE = "unavailable"
    ERROR = "error"
    UNCONFIRMED = "unconfirmed"


class Settings(NamedTuple):
    """The rules that all solvers of an instance run under."""

    time_limit: float = 60.0
    tolerance: float = AGREEMENT
    #: None repeats only solves so short that noise would dominate.
    repeats: int | None = None
    threads: int = 1
    #: In MiB, for a worker process.
    memory_limit: float | None = None
    #: Whether answers are checked in rational arithmetic.
    exact: bool = False
    #: Whether further runs gather the relaxation, the memory and the progress.
    explain: bool = False
    #: Whether a further run keeps what the solver prints.
    logs: bool = False

    def flags(self) -> list[str]:
        """The options of `pivotlab compare` that give these settings."""
        words = ["--time-limit", f"{self.time_limit:g}", "--tolerance", f"{self.tolerance:g}"]
        if self.threads > 1:
            words += ["--threads", str(self.threads)]
        return [*words, "--exact"] if self.exact else words

    def checked(self) -> "Settings":
        """The same settings, if they make sense."""
        return Settings(
            as_seconds(self.time_limit),
            as_positive(self.tolerance, "tolerance"),
            None if self.repeats is None else as_count(self.repeats, "repeats"),
            as_count(self.threads, "threads"),
            None if self.memory_limit is None else as_positive(self.memory_limit, "memory_limit"),
            as_flag(self.exact, "exact"),
            as_flag(self.explain, "explain"),
            as_flag(self.logs, "logs"),
        )


class OwnNumbers(NamedTuple):
    """The fields of a record that are in the terms of the objective."""

    value: float
    bound: float
    relaxation: float
    progress: tuple[tuple[float, float, float], ...] | None


@dataclass(frozen=True)
class Record:
    """One solver on one instance. A number that it does not have is NaN.

    Attributes
    ----------
    instance, problem, solver : str
    rows, columns : int
        The instance's size.
    status : str
        As the solver claims it, or ``unavailable`` or ``error``.
    value : float
        Recomputed from the solver's point. For an LP from a file, it is in that file's sense and
        has its constant.
    verdict : Verdict
    error : float
        Against the best checked value, on the problem's scale of error.
    seconds, modelling_seconds : float
        Medians over the repeats. Only models have a modelling time, and a function that reports
        one. It includes finding a start and tightening.
    total_seconds : float
        Their sum.
    speedup : float
        The solver time of the fastest correct cvxpy route, divided by `seconds`.
    iterations : int
    counts : dict
        Further counts of work, such as ``nodes``.
    message : str
        The reason for the verdict; for ``agree``, only what is worth a remark.
    result : Result or None
        The answer itself, from `run` only.
    side : {"native", "model", "user", "user-model"}
    settings : Settings
        The limits and the tolerance that it ran under.
    evidence : Evidence
        What the checks found, from which the verdict follows.
    source, machine : dict
        In a campaign: the instance's recipe or file, and what it ran on.
    self_reported : bool
        Whether `seconds` is by the solver's own word.
    traceback : str
        Where it raised, crashed or hung.
    bound : float
        The solver's own final bound, unchecked, in the terms of `value`.
    size : dict or None
        ``variables``, ``integers``, ``constraints`` and ``nonzeros`` of what the back end got.
    help : tuple of str, or None
        What pivotlab did for a model: ``normalize``, ``start`` and ``tightening``. None for a
        solver that is no model, and where it is not on record.
    relaxation, memory : float
        With ``explain``: the continuous relaxation's bound in the terms of `value`, and the peak
        memory in MiB.
    progress : tuple of (seconds, value, bound), or None
        With ``explain``: the incumbent and the bound over time, in the terms of `value`.
    log : str
        In a campaign with ``logs``, until it is written to its file: what the solver printed.
    log_file : str
        That file, relative to the campaign's folder.
    digest : str
        A hash of the instance's data, by which runs in different folders are matched.
    waiting : float
        In a local campaign on Linux: the share of the time that its process waited for a core.
    own_message : str or None
        Once it is judged: `message` as it was before.
    own_numbers : tuple or None
        Where a file's sense or constant has changed them: `value`, `bound`, `relaxation` and
        `progress` as the problem has them.
    kept_gap : bool
        Whether it was asked to stop at a gap, and is proved to be within that gap.
    """

    instance: str
    problem: str
    solver: str
    rows: int = 0
    columns: int = 0
    status: str = "error"
    value: float = math.nan
    verdict: Verdict = Verdict.UNCONFIRMED
    error: float = math.nan
    seconds: float = math.nan
    modelling_seconds: float = math.nan
    speedup: float = math.nan
    iterations: int = 0
    counts: dict[str, int] = field(default_factory=dict, repr=False)
    message: str = ""
    result: Result | None = field(default=None, repr=False, compare=False)
    side: str = field(default=USER, repr=False)
    settings: Settings = field(default=Settings(), repr=False)
    evidence: Evidence = field(default=Evidence(), repr=False)
    source: dict[str, Any] = field(default_factory=dict, repr=False)
    machine: dict[str, Any] = field(default_factory=dict, repr=False)
    self_reported: bool = field(default=False, repr=False)
    traceback: str = field(default="", repr=False)
    bound: float = field(default=math.nan, repr=False)
    size: dict[str, int] | None = field(default=None, repr=False)
    help: tuple[str, ...] | None = field(default=None, repr=False)
    relaxation: float = field(default=math.nan, repr=False)
    memory: float = field(default=math.nan, repr=False)
    progress: tuple[tuple[float, float, float], ...] | None = field(default=None, repr=False)
    log: str = field(default="", repr=False, compare=False)
    log_file: str = field(default="", repr=False, compare=False)
    digest: str = field(default="", repr=False, compare=False)
    waiting: float = field(default=math.nan, repr=False, compare=False)
    own_message: str | None = field(default=None, repr=False, compare=False)
    own_numbers: OwnNumbers | None = field(default=None, repr=False, compare=False)
    kept_gap: bool = field(default=False, repr=False)

    @property
    def total_seconds(self) -> float:
        """Modelling and solving."""
        if math.isnan(self.modelling_seconds):
            return self.seconds
        return self.modelling_seconds + self.seconds

    @property
    def is_route(self) -> bool:
        """Whether the solver is a cvxpy model on a back end."""
        return self.side in (MODEL, USER_MODEL)

    def to_dict(self) -> dict[str, Any]:
        """The keys that `pivotlab compare --json` prints. A missing number is None."""
        values = {name: _for_json(getattr(self, name)) for name in _IN_JSON}
        values["verdict"] = str(self.verdict)
        return values


_IN_JSON = (*(one.name for one in fields(Record) if one.name not in _NOT_IN_JSON), "total_seconds")


def changed(record: Record, **changes: Any) -> Record:
    """As `dataclasses.replace`, which would take a quarter of the time of a large report."""
    copy = object.__new__(Record)
    vars(copy).update(vars(record), **changes)
    return copy


def _for_json(value: Any) -> Any:
    if isinstance(value, tuple):
        return [_for_json(entry) for entry in value]
    return None if isinstance(value, float) and not math.isfinite(value) else value


class Comparison(Sequence[Record]):
    """The records of a run, one for each instance and solver."""

    def __init__(self, records: Sequence[Record]) -> None:
        self._records = tuple(records)

    @overload
    def __getitem__(self, index: int) -> Record: ...
    @overload
    def __getitem__(self, index: slice) -> Sequence[Record]: ...
    def __getitem__(self, index: int | slice) -> Record | Sequence[Record]:
        return self._records[index]

    def __iter__(self) -> Iterator[Record]:
        return iter(self._records)

    def __len__(self) -> int:
        return len(self._records)

    @property
    def ok(self) -> bool:
        """Whether nothing was wrong or failed, and every instance has an answer that agrees.

        One that is proved to be within the gap that it was asked for counts too.
        """
        confirmed = {r.instance for r in self if r.verdict == Verdict.AGREE or r.kept_gap}
        return bool(self) and all(
            record.verdict not in (Verdict.WRONG, Verdict.ERROR) and record.instance in confirmed
            for record in self
        )

    def to_dicts(self) -> list[dict[str, Any]]:
        """The records as `pivotlab compare --json` prints them."""
        return [record.to_dict() for record in self]

    def to_pandas(self) -> Any:
        """The records as a DataFrame. pandas must be installed."""
        import pandas

        return pandas.DataFrame(self.to_dicts())

    def __repr__(self) -> str:
        return f"<Comparison of {len(self)} records: {tally(self)}>"

    def _remarks(self) -> list[str]:
        """Each record's message, after its help if the others of its instance had different."""
        unequal = {name for name, runs in by_instance(self).items() if help_differs(runs)}
        remarks = []
        for record in self:
            parts = [record.message]
            if record.instance in unequal and record.help is not None:
                parts.insert(0, f"help: {', '.join(record.help) or 'none'}")
            remarks.append("; ".join(filter(None, parts)))
        return remarks

    def _repr_html_(self) -> str:
        head = ("instance", "solver", "value", "verdict", "modelling", "solving", "message")
        rows = (
            (
                r.instance,
                r.solver,
                show_value(r),
                r.verdict,
                show_seconds(r.modelling_seconds),
                show_time(r),
                remark,
            )
            for r, remark in zip(self[:_NOTEBOOK_ROWS], self._remarks(), strict=False)
        )
        more = f"; the first {_NOTEBOOK_ROWS} are shown" if len(self) > _NOTEBOOK_ROWS else ""
        return html_table(tally(self) + more, head, rows)

    def __str__(self) -> str:
        remarks = self._remarks()
        rows = [("instance", "solver", "value", "verdict", "time", "")]
        rows += [
            (r.instance, r.solver, show_value(r), r.verdict, show_time(r), remark)
            for r, remark in zip(self, remarks, strict=True)
        ]
        widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
        return "\n".join("  ".join(map(str.ljust, row, widths)).rstrip() for row in rows)


def tally(records: Sequence[Record]) -> str:
    """Such as ``3 agree, 1 limit``."""
    counts = Counter(record.verdict for record in records)
    return ", ".join(f"{counts[verdict]:,} {verdict}" for verdict in Verdict if counts[verdict])


def help_differs(runs: Sequence[Record]) -> bool:
    """Whether some of these got help that others did not. A native method needs none."""
    answered = [run for run in runs if run.status not in (Verdict.UNAVAILABLE, Verdict.ERROR)]
    given = {run.help or () for run in answered if run.help is not None or run.side == USER}
    return len(given) > 1


def by_instance(records: Sequence[Record]) -> dict[str, list[Record]]:
    """The records of each instance, in order."""
    groups: dict[str, list[Record]] = {}
    for record in records:
        groups.setdefault(record.instance, []).append(record)
    return groups


def show_value(record: Record) -> str:
    """The value in ten digits, or the outcome if there is no value to speak of."""
    if record.status in ("infeasible", "unbounded"):
        return record.status
    if not record.evidence.has_objective and record.status == "optimal":
        return "found"
    value = (record.own_numbers or record).value
    return record.evidence.objective.show(value) if math.isfinite(value) else ""


def show_time(record: Record) -> str:
    """The solving time, with a star if the solver has reported it itself."""
    return show_seconds(record.seconds) + ("*" if record.self_reported else "")


def show_seconds(seconds: float) -> str:
    """Three digits in a fitting unit."""
    if not math.isfinite(seconds):
        return ""
    for unit, size in (("µs", 1e-6), ("ms", 1e-3)):
        if seconds < 999.5 * size:
            return f"{seconds / size:.3g} {unit}"
    return f"{seconds:.3g} s" if seconds < 999.5 else f"{seconds:,.0f} s"
