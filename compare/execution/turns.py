"""The solvers of one instance take turns, so that a drift in the machine's speed favours none."""

import statistics
import tempfile
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path
from typing import Any, TypeVar

from ...problems.contract.problem import Problem
from ..judging.records import Record, Settings, Verdict
from ..judging.referee import worst
from ..solvers.entrant import Entrant
from .explaining import explain
from .measuring import Times, blank, take_turn
from .process import Ended
from .worker import Worker

T = TypeVar("T")

#: Without a set number of repeats: up to so many, until they have taken so many seconds together.
_MOST_REPEATS = 5
_REPEAT_SECONDS = 0.25
#: A later turn is announced too if the solver's first took so many seconds.
_NOTICEABLE_SECONDS = 1.0
#: The bytes that a log keeps of its start, and of its end.
_LOG_BYTES = 2**22


class Runner:
    """One solver on one instance, in this process or in `worker`, with its solves so far."""

    def __init__(
        self,
        instance: str,
        problem: Problem,
        entrant: Entrant,
        settings: Settings,
        worker: Worker | None = None,
    ) -> None:
        self.entrant = entrant
        self.is_done = False
        self.problem = problem
        self._settings = settings
        self._worker = worker
        self._blank = blank(instance, problem, entrant, settings)
        self._answers: dict[bytes, Record] = {}
        self._times: list[Times] = []
        #: Fields of the record that come from the log and from the explaining run.
        self._extras: dict[str, Any] = {}

    @property
    def is_worth_announcing(self) -> bool:
        """Whether its next turn is its first, or a long one."""
        return not self._times or self._times[0].wall > _NOTICEABLE_SECONDS

    def take_turn(self) -> None:
        """One more timed solve."""
        with self._log() as log:
            try:
                turn = self._call(take_turn, self.entrant, self._blank, set(self._answers), log)
            except Ended as ending:
                self._end_with(ending.recorded(self._blank))
                return
        if turn.times is None:
            self._end_with(*turn.answers.values())
            return
        self._times = [turn.times] if turn.is_late else [*self._times, turn.times]
        self._answers |= turn.answers
        self.is_done = turn.is_late or self._has_enough_repeats()

    def explain(self) -> None:
        """The further run. If it fails, the timed solves still stand."""
        record = self.record()
        if record is None or not self._times or record.status == Verdict.ERROR:
            return
        try:
            found = self._call(_explain_or_say_why, self.entrant, self._settings, record.value)
        except Ended as ending:
            found = str(ending)
        if isinstance(found, str):
            remarks = [record.message, f"the run that was to explain it failed: {found}"]
            self._extras["message"] = "; ".join(filter(None, remarks))
        else:
            self._extras |= found._asdict()

    def record(self) -> Record | None:
        """The worst answer with the median times, not yet judged. None before the first turn."""
        answers = list(self._answers.values())
        if not answers:
            return None
        record = worst(answers) if len(answers) > 1 else answers[0]
        if self._times:
            wall = statistics.median(one.solving for one in self._times)
            reported = [one.reported for one in self._times if one.reported is not None]
            own_clock = len(reported) == len(self._times) and wall <= self._settings.time_limit
            record = replace(
                record,
                seconds=statistics.median(reported) if own_clock else wall,
                self_reported=own_clock,
                modelling_seconds=statistics.median(one.modelling for one in self._times),
            )
        return self.entrant.with_file_named(replace(record, **self._extras))

    def _end_with(self, failure: Record) -> None:
        self._times = []
        self._answers = {b"": failure}
        self.is_done = True

    def _has_enough_repeats(self) -> bool:
        count = len(self._times)
        if self._settings.repeats is not None:
            return count >= self._settings.repeats
        return count >= _MOST_REPEATS or sum(one.wall for one in self._times) > _REPEAT_SECONDS

    def _call(self, function: Callable[..., T], *arguments: Any) -> T:
        if self._worker:
            return self._worker.work_on(self.problem, self._settings, function, *arguments)
        return function(lambda _: None, self.problem, *arguments)

    @contextmanager
    def _log(self) -> Iterator[Path | None]:
        """The file for what the first turn prints. It is read here, so that it outlives a crash."""
        if not self._settings.logs or self._times or not self._worker:
            yield None
            return
        with tempfile.NamedTemporaryFile(prefix="pivotlab-", suffix=".log") as file:
            yield Path(file.name)
            text = file.read(_LOG_BYTES)
            size = Path(file.name).stat().st_size
            if size > 2 * _LOG_BYTES:
                text += f"\n[{size - 2 * _LOG_BYTES:,} bytes are left out]\n".encode()
                file.seek(size - _LOG_BYTES)
            self._extras["log"] = (text + file.read(_LOG_BYTES)).decode(errors="replace")


def _explain_or_say_why(*arguments: Any) -> Any:
    try:
        return explain(*arguments)
    except (Exception, SystemExit) as error:
        return f"{type(error).__name__}: {error}"[:200]


def in_turns(
    runners: Sequence[Runner],
    settings: Settings,
    place: int = 0,
    announce: Callable[[str], None] = lambda _: None,
) -> Iterator[Record]:
    """Each runner's record, as soon as it is complete.

    The instance's `place` among the others decides who begins: A, B, C, then C, B, A, and so on.
    """
    there_and_back = [*range(len(runners)), *reversed(range(len(runners)))] or [0]
    first = there_and_back[place % len(there_and_back)]
    waiting = [*runners[first:], *runners[:first]]
    while waiting:
        for runner in waiting:
            if runner.is_worth_announcing:
                announce(runner.entrant.name)
            runner.take_turn()
            if runner.is_done:
                if settings.explain:
                    runner.explain()
                record = runner.record()
                assert record is not None
                yield record
        waiting = [runner for runner in waiting if not runner.is_done]
