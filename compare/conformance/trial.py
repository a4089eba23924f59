"""One instance under test: its best known answer, the answers planted around that, and verdicts."""

import copy
import math
from collections.abc import Callable, Iterable
from contextlib import suppress
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
from numpy.random import Generator

from ...problems.contract.problem import Problem
from ...problems.contract.results import FINISHED, Check, Result, Status
from ...problems.contract.tolerances import AGREEMENT
from ..judging.records import Verdict
from ..running import run
from .findings import Untestable, Violation

#: The fields of a result, by name.
Fields = dict[str, Any]

#: How far points are moved, as shares of the data's extent. Near a smooth optimum the error of
#: the value is the square of the step, and at a kink it is the step itself.
_STEPS = (1.0, 0.1, 0.01, 1e-3, 1e-5)
#: The label of the best known answer.
BEST = "the best known answer"


class Judged(NamedTuple):
    """An answer with its check, and the verdict that it gets among the others."""

    status: Status
    check: Check
    verdict: Verdict
    message: str


def judged(problem: Problem, answers: dict[str, Any]) -> dict[str, Judged]:
    """Check the answers, and compare them as if each came from a user's solver."""
    checks = {label: checked(problem, label, answer) for label, answer in answers.items()}
    solvers = {label: _solver_that_gives(answer) for label, answer in answers.items()}
    found = {}
    for record in run(problem, solvers, repeats=1):
        status = problem.as_result(answers[record.solver]).status
        found[record.solver] = Judged(status, checks[record.solver], record.verdict, record.message)
    return found


def checked(problem: Problem, label: str, answer: Any) -> Check:
    """The answer's check. It is a `Violation` if that raises."""
    try:
        return problem.check(answer)
    except Exception as error:
        raise Violation(f"checking {label} raises {type(error).__name__}: {error}") from error


def _solver_that_gives(answer: Any) -> Callable[[Problem], Any]:
    return lambda _: answer


def largest_value(checks: Iterable[Check]) -> float:
    """The size of the largest finite value, or 0."""
    return max((abs(check.value) for check in checks if math.isfinite(check.value)), default=0.0)


def holds_rows(value: Any) -> bool:
    """Whether a field is a list of row numbers."""
    return isinstance(value, np.ndarray) and value.dtype.kind in "iu"


class Trial:
    """An instance, with what the rules share about it. Each part is made when first needed."""

    def __init__(self, name: str, problem: Problem, solver: Any, seed: int) -> None:
        self.name = name
        self.problem = problem
        self.solver = solver
        self.seed = seed
        #: A copy from before any rule has run. If there can be none, another rule says why.
        self.first_arguments: dict[str, Any] | None = None
        with suppress(Exception):
            self.first_arguments = copy.deepcopy(problem.arguments())

    def random(self) -> Generator:
        """The same random numbers for each rule, whichever rules have run before."""
        return np.random.default_rng(self.seed)

    @cached_property
    def best(self) -> Result | None:
        """The answer of the solver, or else of `improve`; None if there is neither."""
        if self.solver is None:
            start = self.problem.as_result(self._some_point())
            improved = self.problem.improve(start, AGREEMENT)
            return None if improved is None else self.problem.as_result(improved)
        (record,) = run(self.problem, [self.solver], repeats=1)
        if record.result is None:
            raise Violation(f"the solver gives no answer: {record.message}")
        return record.result if record.result.status in FINISHED else None

    def require_best(self) -> Result:
        """The best known answer, for a rule that cannot do without one."""
        if self.best is not None:
            return self.best
        if self.solver is None:
            raise Untestable("it needs a right answer; give a solver, or define improve")
        raise Untestable("it needs a right answer, and the solver did not finish")

    @cached_property
    def point_names(self) -> list[str]:
        """The fields of a bare answer that are arrays. The others state its value."""
        blank = self.problem.result_type()
        names = [n for n in self.problem.answer_fields if n not in self.problem.certificate_fields]
        return [name for name in names if isinstance(getattr(blank, name), np.ndarray)]

    @cached_property
    def point(self) -> Fields:
        """The point of the best known answer, or any point if that has none."""
        if self.best is None or not all(getattr(self.best, n).size for n in self.point_names):
            return self._some_point()
        return {name: getattr(self.best, name) for name in self.point_names}

    def _some_point(self) -> Fields:
        blank = self.problem.result_type()
        point = {}
        for name in self.point_names:
            shape = self.problem.answer_shape(name)
            if holds_rows(getattr(blank, name)):
                point[name] = np.arange(math.prod(shape)).reshape(shape) % self.problem.shape[0]
            else:
                point[name] = np.resize(self.problem.to_table()["points"].mean(axis=0), shape)
        return point

    @cached_property
    def planted(self) -> dict[str, Fields]:
        """Other points, near the best one and far from it. Some may be optimal too."""
        random = self.random()
        extent = float(np.ptp(self.problem.to_table()["points"])) or 1.0
        planted = {}
        for step in _STEPS:
            point = {name: value.copy() for name, value in self.point.items()}
            for value in point.values():
                if holds_rows(value):
                    value.flat[random.integers(value.size)] = random.integers(self.problem.shape[0])
                else:
                    value += step * extent * random.standard_normal(value.shape)
            if any(map(holds_rows, point.values())):
                planted[f"the answer with a row exchanged ({len(planted) + 1})"] = point
            else:
                planted[f"the point moved by {step:g} of the data's extent"] = point
        return planted

    @cached_property
    def certificate(self) -> Fields:
        """The certificate of the best known answer, or one fitted to its point."""
        result = self.best or self.problem.as_result(self.point)
        names = self.problem.certificate_fields
        if not any(np.size(getattr(result, name)) for name in names):
            result = self.problem.fit(self.problem.as_result(result), AGREEMENT)
        return {name: getattr(result, name) for name in names}

    @cached_property
    def forgeries(self) -> dict[str, Fields]:
        """The true certificate with its numbers tampered with."""
        random = self.random()
        changes: dict[str, Callable[[Any], Any]] = {
            "the best answer's certificate": lambda value: value,
            "a certificate three times as large": lambda value: 3 * value,
            "a negated certificate": lambda value: -value,
            "a shifted certificate": lambda value: value + 1,
            "a random certificate": lambda value: random.standard_normal(np.shape(value)),
        }
        forgeries = {}
        for label, change in changes.items():
            forged = dict(self.certificate)
            for name, value in self.certificate.items():
                if isinstance(value, (float, np.ndarray)) and not holds_rows(value):
                    forged[name] = change(value)
            forgeries[label] = forged
        return forgeries

    @cached_property
    def table(self) -> dict[str, Judged]:
        """The verdicts on the best known answer, the planted ones and claims of no optimum."""
        answers: dict[str, Any] = {BEST: self.best or self.point, **self.planted}
        label, poor = next(iter(self.planted.items()))
        for forgery, forged in self.forgeries.items():
            answers[f"{label}, with {forgery}"] = poor | forged
        for status in (Status.INFEASIBLE, Status.UNBOUNDED):
            claim = {"status": status}
            answers[f"a claim of {status}"] = claim
            answers[f"a claim of {status} with a certificate"] = claim | poor | self.certificate
        return judged(self.problem, answers)

    @cached_property
    def bare_checks(self) -> dict[str, Check]:
        """The checks of the best point and of the planted ones, each given bare."""
        checks = {BEST: checked(self.problem, BEST, self.point)}
        return checks | {label: self.table[label].check for label in self.planted}

    def require_established(self) -> Judged:
        """The best known answer, for a rule that needs it to be proved right."""
        self.require_best()
        if self.table[BEST].verdict != Verdict.AGREE:
            raise Untestable("it needs an answer that agrees, and no bound proves the best one")
        return self.table[BEST]

    @cached_property
    def size(self) -> float:
        """The largest value of an answer in the table, beside which others count as zero."""
        return largest_value(entry.check for entry in self.table.values())
