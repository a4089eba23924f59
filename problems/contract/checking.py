"""The steps of a check, which are the same for every problem.

The answer is measured as it stands. Unless that settles it, a better answer is sought and measured
too. If floating point still leaves the optimum in doubt, rational arithmetic has the last word.
"""

import contextlib
import itertools
import math
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from ..inputs import InputError
from .answers import AnswerError
from .case import Case, Terms, best_bounds_of
from .claims import Bounds
from .objective import PLAIN, Objective
from .results import Check, Findings, Result
from .scales import Ruler
from .slips import possible_slips

#: A `Problem`. Its module imports this one.
AnyProblem = Any


class Assessment(NamedTuple):
    """A check, with what the referee needs besides. `Findings` explains the fields."""

    check: Check
    ruler: Ruler = Ruler(1.0)
    least_violation: float = math.inf
    residual: float = math.inf
    backward_error: float = math.nan
    fragile: bool = False
    #: Whether the answer's own certificate is missing or falls short.
    lacks_certificate: bool = False
    raw_residual: float = math.inf


def assess(
    problem: AnyProblem, answer: Any, tolerance: float, exact: bool, objective: Objective = PLAIN
) -> Assessment:
    """All that the data says about an answer. Only the reason speaks in `objective`'s terms."""
    try:
        result = problem.as_result(answer)
    except AnswerError as error:
        return Assessment(Check(False, str(error), misread=True))
    if problem.never(result.status):
        return Assessment(Check(False, f"{problem.name} is never {result.status}", refuted=True))
    terms = _terms(problem, tolerance, exact)._replace(objective=objective)
    with np.errstate(all="ignore"):
        case, check = _Inquiry(problem, result, terms, isinstance(answer, Result)).run()
        if not check.ok and not check.borderline:
            check = _with_slip(problem, result, check, terms)
    findings = case.findings
    return Assessment(
        replace(check, reason=problem.origin.retold(check.reason)),
        case.ruler._replace(size=0.0),
        case.claim.least_violation,
        case.residual,
        findings.backward_error,
        findings.fragile,
        case.lacks_certificate,
        case.raw_residual,
    )


def verify(problem: AnyProblem, result: Result, tolerance: float) -> Check:
    """The check of a result as it stands."""
    with np.errstate(all="ignore"):
        findings = problem.measure(result, tolerance)
        ruler = findings.ruler or problem.ruler(result)
        terms = _terms(problem, tolerance, exact=False)
        return Case(terms, result.status, findings, ruler, Bounds()).check()


def _terms(problem: AnyProblem, tolerance: float, exact: bool) -> Terms:
    return Terms(problem.value_name, -1.0 if problem.maximises else 1.0, tolerance, exact)


class _Inquiry:
    """One answer, and the bounds that have been found so far."""

    def __init__(self, problem: AnyProblem, result: Result, terms: Terms, is_whole: bool) -> None:
        """`is_whole` says that the answer came as a `Result`. Such a one must state its value."""
        self.problem = problem
        self.terms = terms
        self.is_bare = not any(np.size(getattr(result, f)) for f in problem.certificate_fields)
        self.result = problem.fit(result, terms.tolerance) if self.is_bare else result
        self.findings = self._measure(self.result)
        stated = self.findings.stated
        if (self.is_bare or not is_whole) and stated is not None and math.isnan(stated):
            self.findings = self.findings._replace(stated=None)
        self.ruler = self.findings.ruler or problem.ruler(self.result)
        self.known = Bounds()

    def run(self) -> tuple[Case, Check]:
        """Take the steps, each only if those before have not settled the answer."""
        case = self._case()
        check = case.check()
        if check.proved:
            return case, check
        measured = [(self.result, self.findings)]
        if not case.is_closed:
            rival = self.problem.improve(self.result, self.terms.tolerance)
            if rival is not None:
                measured.insert(0, (rival, self._measure(rival)))
                case = self._learn(measured[0][1])
        needs_search = self.result.status in self.problem.searched
        for result, findings in measured:
            if not (case.is_closed or needs_search or self.terms.exact):
                with contextlib.suppress(InputError):  # It has no exact check, or is too large.
                    case = self._learn(self.problem.measure_exactly(result, findings))
        if self.is_bare and case.bounds.lower > case.tight:
            # The fitted certificate was the referee's own, and now it has a better one.
            bound = self.terms.sign * case.bounds.lower
            self.findings = self.findings._replace(bound=bound, tight=None, flaw="")
            case = self._case()
        return case, case.check()

    def _measure(self, result: Result) -> Findings:
        findings = self.problem.measure(result, self.terms.tolerance)
        return self.problem.measure_exactly(result, findings) if self.terms.exact else findings

    def _learn(self, findings: Findings) -> Case:
        self.known = self.known.narrowed(best_bounds_of(findings, self.terms.sign))
        return self._case()

    def _case(self) -> Case:
        return Case(self.terms, self.result.status, self.findings, self.ruler, self.known)


def _with_slip(problem: AnyProblem, result: Result, check: Check, terms: Terms) -> Check:
    """The check with a word on a slip, if the answer is right once that is undone."""
    sizes = problem.shape[0], problem.point_length
    common = possible_slips(result, problem.answer_fields, check.value, *sizes)
    for slip in itertools.chain(problem.slips(result), common):
        _, corrected = _Inquiry(problem, slip.meant, terms, is_whole=False).run()
        if corrected.ok and (slip.is_plain or math.isnan(check.value)):
            return replace(check, reason=slip.words, refuted=False, misread=True)
        if corrected.ok:
            return replace(check, reason=f"{check.reason} ({slip.words})")
    return check
