"""The search for failures: which instance comes next, and when to stop."""

import time
from collections import Counter
from collections.abc import Callable
from dataclasses import replace

from ...problems.contract.problem import Problem
from ..judging.records import Record, Verdict
from .coverage import UNDECIDED, Coverage, by_axis
from .findings import Failure, Validation
from .instances import Instance, Instances
from .shrinking import shrunk, shrunk_hang
from .trials import HANG, Trial, Trials

#: Told the seconds spent, the verdicts so far, and what is being done.
Progress = Callable[[float, Counter[Verdict], str], None]

#: Seconds for shrinking one failure, and for that with a slow solver.
_SHRINKING_SECONDS = 6.0
_MOST_SHRINKING_SECONDS = 30.0
#: Once so many calls have passed the time limit, waiting for more would show nothing new.
_MOST_TIMEOUTS = 3
#: So many answers, or so many instances with the declined ones, are ample to reach every feature.
_AMPLE_ANSWERS = 300
_AMPLE_INSTANCES = 6000


class Search:
    """Tries instances on one solver, and shrinks the first failure of each kind."""

    def __init__(self, instances: Instances, trials: Trials, progress: Progress | None) -> None:
        self.instances = instances
        self.trials = trials
        self.progress = progress
        self.coverage = Coverage(instances)
        self.failures: dict[str, Trial] = {}
        self.failure_counts = Counter[str]()
        #: The shapes of the instances on which a call passed the time limit.
        self.timeouts: list[tuple[int, int]] = []
        self.began = time.perf_counter()
        self.solver_seconds = 0.0
        #: Time that went into suspected hangs which were none. It is not taken from the search.
        self.excused_seconds = 0.0

    def run(self, seconds: float) -> Validation:
        """Search for about so many seconds."""
        self._try(next(self.instances))
        if not self.failures and not self.timeouts:
            self.began = time.perf_counter()  # Starting a process is not the solver's time.
        while not self._is_over(seconds):
            instance = next(self.instances)
            if not self._is_too_large(instance.problem):
                self._try(instance)
        return self._outcome()

    @property
    def elapsed(self) -> float:
        """The seconds since the search began."""
        return time.perf_counter() - self.began

    def _is_over(self, seconds: float) -> bool:
        if len(self.timeouts) >= _MOST_TIMEOUTS:
            return True
        if self.elapsed - self.excused_seconds < seconds:
            return False
        if self.failures or self.timeouts or self.solver_seconds >= seconds:
            return True
        # The referee has used the time, perhaps to compile. That must not cost the solver its pass.
        coverage = self.coverage
        if coverage.answered >= _AMPLE_ANSWERS or coverage.verdicts.total() >= _AMPLE_INSTANCES:
            return True
        return not coverage.untried()

    def _is_too_large(self, problem: Problem) -> bool:
        """Whether a slow solver has already passed the time limit on an instance no larger."""
        if HANG in self.failures:
            return False
        rows, columns = problem.shape
        return any(rows >= m and columns >= n for m, n in self.timeouts)

    def _try(self, instance: Instance) -> None:
        self._report("trying")
        trial = self.trials.run(instance.problem, instance.name)
        self.solver_seconds += trial.seconds
        self.coverage.add(instance.recipe, trial.record)
        if trial.record.verdict == Verdict.UNAVAILABLE:
            self.instances.retry_family(instance.recipe)
        if trial.kind == HANG:
            self.timeouts.append(instance.problem.shape)
        if trial.kind:
            self.failure_counts[trial.kind] += 1
            if trial.kind not in self.failures:
                self._shrink(trial)

    def _shrink(self, trial: Trial) -> None:
        budget = (_SHRINKING_SECONDS, _MOST_SHRINKING_SECONDS)
        if trial.kind != HANG:
            self._report(f"shrinking ({trial.kind})")
            self.failures[trial.kind] = shrunk(self.trials, trial, *budget)
            return
        self._report("telling a hang from a slow call")
        before = self.elapsed
        hang = shrunk_hang(self.trials, trial, *budget)
        if hang is None:
            self.excused_seconds += self.elapsed - before
        else:
            self.failures[HANG] = hang

    def _report(self, activity: str) -> None:
        if self.progress:
            self.progress(self.elapsed - self.excused_seconds, self.coverage.verdicts, activity)

    def _outcome(self) -> Validation:
        failures = [
            Failure(kind, trial.problem, _with_hint(trial), trial.right, self.failure_counts[kind])
            for kind, trial in self.failures.items()
        ]
        return Validation(
            failures,
            self.coverage.verdicts,
            self.elapsed,
            self.coverage.largest,
            self._remark(),
            reached=by_axis(self.coverage.reached()),
            declined=by_axis(self.coverage.declined()),
            missing=[] if failures else self._missing(),
            on_the_edge=self.coverage.on_the_edge,
        )

    def _missing(self) -> list[str]:
        missing = self.coverage.missing()
        if self.timeouts:  # No hang was shown, but none was ruled out.
            shapes = ", ".join(f"{rows} × {columns}" for rows, columns in self.timeouts)
            limit = self.trials.settings.time_limit
            missing.insert(
                0,
                f"it gave no answer within {limit:g} s on {shapes}, and may just be slow; "
                "raise --time-limit, or decline such sizes",
            )
        return missing

    def _remark(self) -> str:
        examples = self.coverage.examples
        for verdict in UNDECIDED:
            if verdict in examples:
                return f"{verdict} on {examples[verdict].instance}: {examples[verdict].message}"
        if Verdict.UNAVAILABLE in examples and not self.coverage.answered:
            return examples[Verdict.UNAVAILABLE].message
        return ""


def _with_hint(trial: Trial) -> Record:
    """The record, with a hint if the answer is right for the instance without some columns."""
    problem = trial.problem
    record = trial.record
    if record.result is None:
        return record
    table = problem.to_table()
    for column in problem.columns:
        if column.required or column.argument not in table:
            continue
        del table[column.argument]
        if problem.from_table(table).check(record.result):
            hint = f"does it ignore {column.argument}? Raise NotImplementedError to decline"
            return replace(record, message=f"{record.message} ({hint})")
    return record
