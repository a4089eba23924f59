"""The laws: what must hold of the checks and the verdicts on a case, in each of its disguises."""

import math
from collections import Counter, defaultdict
from dataclasses import dataclass, field, fields, replace
from enum import StrEnum
from fractions import Fraction
from random import Random
from typing import Any, NamedTuple

import numpy as np

from pivotlab import native
from pivotlab.compare.execution.measuring import answered, blank
from pivotlab.compare.judging.records import Settings
from pivotlab.compare.judging.referee import judge
from pivotlab.compare.solvers.entrant import Entrant

from .cases import DIGITS, ROUNDINGS, TOLERANCE, Expect
from .colourful import Colours
from .distance import Hulls
from .ellipsoid import Ellipsoids
from .levels import Balls, Cones, InnerBalls, TouchingBalls
from .lp import Program
from .points import KPoints, Points, overstated_proof

FAMILIES = {
    "ball": Points,
    "ball-radii": Balls,
    "touching-ball": TouchingBalls,
    "inner-ball": InnerBalls,
    "cone": Cones,
    "k-ball": KPoints,
    "colourful": Colours,
    "distance": Hulls,
    "lp": Program,
    "ellipsoid": Ellipsoids,
}

_OUTCOMES = ("optimal", "infeasible", "unbounded")
#: Far more than any case needs. It only keeps a method that cycles from hanging the run.
_TIME_LIMIT = 20.0


class Breach(StrEnum):
    """The ways in which a law can fail."""

    FALSE_AGREE = "false agree"
    FALSE_WRONG = "false wrong"
    FALSE_BOUND = "false bound"
    FALSE_NATIVE = "false native"
    RAISED = "raised"
    #: The rest say nothing false, but less than they should.
    UNPROVED = "unproved"
    STALLED = "stalled"
    MISSED = "missed"


FALSEHOODS = tuple(Breach)[:5]


class Fault(NamedTuple):
    breach: Breach
    #: The family, the seed and the number of the case, which replay it.
    case: str
    words: str
    #: Python that shows it, after ``from pivotlab import compare, native, problems``.
    source: str

    def __str__(self):
        return f"# {self.breach} in {self.case}: {self.words}\n{self.source}"


@dataclass
class Tally:
    instances: int = 0
    verdicts: Counter = field(default_factory=Counter)
    faults: list[Fault] = field(default_factory=list)

    def add(self, other):
        self.instances += other.instances
        self.verdicts += other.verdicts
        self.faults += other.faults


class Entry(NamedTuple):
    """An answer to a disguised problem, with what the oracle knows of it."""

    label: str
    result: Any
    expect: Expect
    #: Whether it has the right outcome and an error that `agree` allows.
    is_accurate: bool
    entrant: Entrant


def try_case(family, seed, number, disguises, answers=None):
    """Hold one case to the laws in so many disguises, each with so many of its answers, or all."""
    trial = Trial(family, seed, number)
    for turn in range(disguises):
        trial.run(turn, answers)
    return trial.tally


class Trial:
    def __init__(self, family, seed, number):
        self.name = f"{family}:{seed}:{number}"
        self.random = Random(self.name)
        self.case = FAMILIES[family](self.random)
        self.answers = list(self.case.answers(self.random))
        self.random.shuffle(self.answers)
        self.errors = {answer.label: self.error(answer.fields) for answer in self.answers}
        self.verdicts_so_far = defaultdict(set)
        self.tally = Tally()

    def error(self, answer):
        """The exact error of an answer to the case. It is infinite for the wrong outcome."""
        status = answer.get("status", "optimal")
        if status != self.case.outcome:
            return math.inf
        return self.case.error(answer) if status == "optimal" else 0

    def run(self, turn, count):
        """One disguise: a native method, and the next `count` answers."""
        self.disguise = self.case.disguise(self.random)
        self.problem = self.disguise.problem
        self.settings = Settings(exact=self.random.random() < 0.1)
        self.optimum = self.case.optimum * Fraction(self.disguise.factor)
        self.allowance = 0
        if self.case.outcome == "optimal":
            self.allowance = self.case.allowance(self.disguise.factor)
        self.tally.instances += 1
        chosen = self.answers
        if count is not None and count < len(self.answers):
            chosen = [self.answers[(turn * count + i) % len(self.answers)] for i in range(count)]
        try:
            solved = self.solve_natively()
            entries = [self.enter(answer, solved.result) for answer in chosen]
            self.judge_together(solved, entries)
        except Exception as error:
            self.report(Breach.RAISED, None, f"{type(error).__name__}: {error}")

    def solve_natively(self):
        """Law 2: each method whose theorem applies reaches the exact outcome in every disguise."""
        method = "auto"
        if self.random.random() < 0.5:
            method = self.random.choice(self.case.must_solve(native.methods(self.problem)))
        options = {"proof": True} if isinstance(self.case, KPoints) else {}
        result = native.solve(self.problem, method, time_limit=_TIME_LIMIT, **options)
        entrant = Entrant(f"native:{method}", "native", (method,))
        if result.status not in _OUTCOMES:
            entry = Entry(entrant.name, result, Expect.CLOSE, False, entrant)
            self.report(Breach.STALLED, entry, f"it ends with {result.status}: {result.message}")
            return entry
        error = self.error(self.disguise.restore(result))
        if error <= self.allowance:
            return Entry(entrant.name, result, Expect.RIGHT, True, entrant)
        entry = Entry(entrant.name, result, Expect.OPEN, False, entrant)
        self.report(Breach.FALSE_NATIVE, entry, f"it is off by {float(error):.3g} before scaling")
        return entry

    def enter(self, answer, solved):
        """The answer as a user's solver gives it: bare, or with a certificate not its own."""
        label = answer.label
        expect = answer.expect
        given = self.disguise.carry(answer.fields)
        is_accurate = self.errors[label] <= self.allowance
        # Nothing is expected of a fair answer with a bad certificate, but bounds that are true.
        dressed = Expect.OPEN if is_accurate or expect is Expect.CLOSE else expect
        if expect is Expect.EDGE:
            dressed = Expect.FALSE
        dress = self.random.choice(["bare", "bare", "bare", "borrowed", "forged"])
        if dress == "borrowed":
            given = self.certificate_of(solved) | given
        elif dress == "forged":
            given = self.case.forge(self.problem, self.random) | given
        if dress != "bare":
            label = f"{label}, with a {dress} certificate"
            expect = dressed
        if isinstance(self.case, Colours) and answer.expect is Expect.CLOSE:
            is_accurate = None  # A simplex that misses by an ulp may agree, but is never proved.
        result = self.problem.as_result(given)
        return Entry(label, result, expect, is_accurate, Entrant(label, "user"))

    def certificate_of(self, result):
        if getattr(result, "proof", None) is not None:
            return {"inside": result.inside, "proof": overstated_proof(result, self.random).proof}
        return {name: getattr(result, name) for name in self.problem.certificate_fields}

    def judge_together(self, solved, entries):
        records = []
        for entry in [solved, *entries]:
            record = blank(self.name, self.problem, entry.entrant, self.settings)
            record = answered(record, self.problem, entry.entrant, entry.result)
            self.hold_evidence(entry, record.evidence)
            records.append(record)
        has_proof = solved.expect is Expect.RIGHT
        for entry, record in zip([solved, *entries], judge(records), strict=True):
            self.hold_verdict(entry, record, has_proof)
            self.tally.verdicts[str(record.verdict)] += 1
        # Without the native answer less may be decided, but nothing falsely.
        stopped = blank(self.name, self.problem, solved.entrant, self.settings)
        _, *unaided = judge([replace(stopped, status="time_limit"), *records[1:]])
        for entry, record in zip(entries, unaided, strict=True):
            self.hold_verdict(entry, record, has_proof=False)

    def hold_evidence(self, entry, evidence):
        """Law 1: the bounds and `proved` are true of the doubles as given, with no slack."""
        ends = [evidence.lower, min(evidence.upper, evidence.better)]
        lower, upper = ends if evidence.sign > 0 else [-ends[1], -ends[0]]
        self.hold_bounds(entry, lower, upper)
        is_false = not entry.is_accurate or entry.expect in (Expect.FALSE, Expect.GROSS)
        owes_proof = entry.entrant.side == "native" and entry.expect is Expect.RIGHT
        # Only the public check says `proved`. It repeats the work, so it runs where that matters.
        if not (owes_proof or (is_false and evidence.certified)):
            return
        check = self.problem.check(entry.result, exact=self.settings.exact)
        self.hold_bounds(entry, check.lower, check.upper)
        if check.proved and is_false and entry.result.status in _OUTCOMES:
            self.report(Breach.FALSE_BOUND, entry, "it is said to be proved")
        if owes_proof and not check.proved and self.is_resolved():
            self.report(Breach.UNPROVED, entry, f"its check proves nothing: {check.reason}")

    def keeps_answers(self):
        """Far rows enlarge hulls that meet. The optimum stays, but more points become right."""
        return self.problem.name != "distance" or self.optimum != 0

    def is_resolved(self):
        """Whether doubles can hold an answer with three right digits, as `agree` needs."""
        if self.case.outcome != "optimal" or abs(self.optimum) <= TOLERANCE / 2**8:
            return True
        return DIGITS * abs(self.case.optimum) > ROUNDINGS * self.case.magnitude

    def hold_bounds(self, entry, lower, upper):
        if not float(lower) <= self.optimum <= float(upper):
            bounds = f"{float(lower)!r} and {float(upper)!r}"
            self.report(Breach.FALSE_BOUND, entry, f"the optimum is not between {bounds}")

    def hold_verdict(self, entry, record, has_proof):
        """Laws 2 to 6. All that agree are near the one optimum, and so near each other."""
        verdict = str(record.verdict)
        words = f"{entry.expect.value}, but the verdict is {verdict} ({record.message})"
        never_agrees = entry.expect in (Expect.EDGE, Expect.FALSE, Expect.GROSS)
        never_wrong = entry.expect in (Expect.RIGHT, Expect.CLOSE, Expect.EDGE)
        if verdict == "agree" and (never_agrees or entry.is_accurate is False):
            self.report(Breach.FALSE_AGREE, entry, words)
        elif verdict == "wrong" and never_wrong:
            self.report(Breach.FALSE_WRONG, entry, words)
        elif has_proof and entry.expect is Expect.RIGHT and verdict != "agree":
            if self.is_resolved():
                self.report(Breach.UNPROVED, entry, words)
        elif has_proof and entry.expect is Expect.GROSS and verdict != "wrong":
            # Rows that miss can be a solution when read as counted from 1, which is a slip.
            if not (verdict == "error" and isinstance(self.case, Colours)):
                self.report(Breach.MISSED, entry, words)
        elif entry.label in self.errors and not self.settings.exact and self.keeps_answers():
            seen = self.verdicts_so_far[entry.label]
            if verdict not in seen and {"agree", "wrong"} <= seen | {verdict}:
                words = f"the verdict is {verdict}, and the opposite in another disguise"
                self.report(Breach.FALSE_AGREE, entry, words)
            seen.add(verdict)

    def report(self, breach, entry, words):
        """Note a fault, once for each answer and kind."""
        arguments = ", ".join(map(_literal, self.problem.arguments().values()))
        lines = [
            f"problem = problems.{type(self.problem).__name__}({arguments})",
            f"# The truth: {self.case.outcome}, {float(self.optimum)!r}",
        ]
        if entry is not None:
            words = f"{entry.label}: {words}"
            lines += self.calls_for(entry)
        fault = Fault(breach, self.name, words, "\n".join(lines))
        if not any(f.breach == breach and f.source == fault.source for f in self.tally.faults):
            self.tally.faults.append(fault)

    def calls_for(self, entry):
        """Python that has the answer judged beside a native one."""
        if entry.entrant.side == "native":
            lines = [f"answer = native.solve(problem, {entry.entrant.parts[0]!r})"]
        else:
            lines = [f"answer = {_as_literal_dict(entry.result)}"]
        solvers = '{"native": "native", "answer": lambda _: answer}'
        return [*lines, f"print(compare.run(problem, {solvers}, exact={self.settings.exact}))"]


def _literal(value):
    return repr(np.asarray(value).tolist())


def _as_literal_dict(result):
    """The fields that hold something, but for a proof and the counts of work."""
    given = {"status": str(result.status)}
    for item in fields(result):
        value = getattr(result, item.name)
        if isinstance(value, (float, np.ndarray)) and not np.isnan(value).all():
            given[item.name] = np.asarray(value).tolist()
    return repr(given)
