"""Making a failing instance small, while it keeps failing in the same way and as clearly."""

import hashlib
import math
import time
from collections.abc import Iterator

import numpy as np

from ...problems.contract.problem import Problem
from ...problems.inputs import InputError, Rows
from ..judging.records import Verdict
from .instances import TELLING_ROWS
from .simpler import CHANGES, float_entries, simpler
from .trials import CRASH, HANG, WRONG, Trial, Trials

#: An error of this size is no rounding. A shrunk instance keeps it, or half of a smaller one.
_CLEAR_ERROR = 1e-3
#: An instance is on the edge of feasibility if moving its numbers by this share can change its
#: outcome.
_EDGE = 1e-7

#: Waiting out the time limit at each step would make shrinking a hang take minutes. So a call is
#: given up after this many seconds, or this many times the slowest call so far if that is more.
_LEAST_WAIT = 0.25
_WAIT_FACTOR = 20
#: A solver that is merely slow does not get so many times slower for one more row.
_JUMP = 10
#: A slow solver is given longer, until it has had so many candidates.
_LEAST_CANDIDATES = 150


def shrunk(trials: Trials, failure: Trial, seconds: float, most_seconds: float = 0.0) -> Trial:
    """The simplest instance found on which the solver fails in the same way.

    The search takes at most `seconds`, or `most_seconds` with a slow solver. A hang that comes
    back is only suspected, since calls are given up early.
    """
    began = time.perf_counter()
    time_limit = min(max(_LEAST_WAIT, _WAIT_FACTOR * trials.slowest), trials.settings.time_limit)
    tried: set[str] = set()

    def is_out_of_time() -> bool:
        allowed = max(seconds, most_seconds) if len(tried) < _LEAST_CANDIDATES else seconds
        return time.perf_counter() - began >= allowed

    def first_that_fails(candidates: Iterator[Problem]) -> Trial | None:
        for candidate in candidates:
            if is_out_of_time():
                break
            digest = content_digest(candidate)
            if digest not in tried:
                tried.add(digest)
                trial = trials.run(candidate, failure.record.instance, time_limit)
                if _fails_alike(trials, trial, failure):
                    return trial
        return None

    # Each change is repeated while it helps. One may make room for another, so all come again.
    best = failure
    while True:
        before = best
        for change in CHANGES:
            while found := first_that_fails(simpler(best.problem, change)):
                best = found
        if best is before:
            return best


def shrunk_hang(trials: Trials, late: Trial, seconds: float, most_seconds: float) -> Trial | None:
    """A small instance that shows a hang, given one past the time limit; None if it may be slow.

    A hang passes the whole limit on an instance that is tiny, or that is answered at once when it
    has one row less.
    """
    at_once = trials.settings.time_limit / _JUMP

    def timed(problem: Problem, time_limit: float | None = None) -> Trial:
        """The first call in a new process may import, so a slow call gets a second try."""
        trial = trials.run(problem, late.record.instance, time_limit)
        if trial.kind != HANG and trial.seconds > at_once:
            return trials.run(problem, late.record.instance, time_limit)
        return trial

    rows = np.arange(late.problem.shape[0])
    # A solver that takes its time over half of the rows is slow. That spares the shrinking.
    for half in _on_rows(late.problem, [rows[: len(rows) // 2]]):
        trial = timed(half)
        if trial.kind == HANG:
            late = trial
        elif trial.seconds > at_once:
            return None

    suspect = shrunk(trials, late, seconds, most_seconds)
    if suspect is not late:
        suspect = trials.run(suspect.problem, late.record.instance)
    if suspect.kind != HANG:
        return None
    rows = np.arange(suspect.problem.shape[0])
    if len(rows) < TELLING_ROWS:
        return suspect
    one_row_less = [np.delete(rows, gone) for gone in (-1, 0, len(rows) // 2)]
    for smaller in _on_rows(suspect.problem, one_row_less):
        trial = timed(smaller, max(at_once, _LEAST_WAIT))
        answered = trial.kind not in (HANG, CRASH) and trial.record.verdict != Verdict.UNAVAILABLE
        if answered and trial.seconds < at_once:
            return suspect
    return None


def content_digest(problem: Problem) -> str:
    """The SHA-256 of an instance's table."""
    content = {name: np.asarray(value).tolist() for name, value in problem.to_table().items()}
    return hashlib.sha256(ascii(content).encode()).hexdigest()


def _on_rows(problem: Problem, choices: list[Rows]) -> Iterator[Problem]:
    """The problem on each choice of rows for which there is one."""
    for rows in choices:
        try:
            smaller = problem.take(rows)
        except InputError:
            continue
        yield smaller


def _fails_alike(trials: Trials, trial: Trial, original: Trial) -> bool:
    if trial.kind != original.kind:
        return False
    if trial.kind != WRONG:
        return trial.cause == original.cause
    if _outcomes(trial) != _outcomes(original):
        return False
    if not _is_as_clear(trial.record.error, original.record.error):
        return False
    claimed, right = _outcomes(trial)
    if right is not None and claimed != right and trial.problem.may_be:
        return not _is_on_the_edge(trials, trial) or _is_on_the_edge(trials, original)
    return True


def _outcomes(trial: Trial) -> tuple[str, str | None]:
    """The status that the solver claims, and the right one if that is known."""
    return trial.record.status, None if trial.right is None else trial.right.status


def _is_as_clear(error: float, original: float) -> bool:
    """Whether an error is as plainly more than rounding. One that is not finite has no size."""
    if math.isfinite(original):
        return math.isfinite(error) and error >= min(original / 2, _CLEAR_ERROR)
    return not math.isfinite(error) or error >= _CLEAR_ERROR


def _is_on_the_edge(trials: Trials, trial: Trial) -> bool:
    """Whether a slight random move of the numbers, or the opposite one, changes the outcome."""
    assert trial.right
    table = trial.problem.to_table()
    lengths = {column.argument for column in trial.problem.columns if column.kind == "length"}
    random = np.random.default_rng(0)
    for _ in range(3):
        moves = {}
        for name in float_entries(table):
            values = np.asarray(table[name])
            sizes = np.where(np.isfinite(values), np.abs(values), 0.0)
            if name not in lengths:  # A zero moves too, unless that could make a length negative.
                sizes = np.where(values == 0, np.median(sizes) or 1.0, sizes)
            moves[name] = _EDGE * sizes * random.uniform(-1, 1, values.shape)
        for sign in (1, -1):
            moved = table | {name: table[name] + sign * move for name, move in moves.items()}
            if trials.reference(trial.problem.from_table(moved)).status != trial.right.status:
                return True
    return False
