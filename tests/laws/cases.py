"""What the cases of all problems share: known answers, planted ones, and disguises."""

import math
from abc import ABC, abstractmethod
from dataclasses import dataclass, field
from enum import Enum
from fractions import Fraction
from typing import Any, NamedTuple

import numpy as np

#: The referee's default tolerance, and the share of the optimum beyond which nothing agrees.
TOLERANCE = Fraction(1, 10**6)
DIGITS = Fraction(5, 10**4)
#: "A few roundings", as a share of the numbers that fix the answer.
ROUNDINGS = Fraction(32, 2**52)
#: An error of this share of the terms that make up the value is gross.
GROSS = Fraction(1, 1000)
#: The sizes of planted errors, from gross to far inside the tolerance.
STEPS = (0.4, 0.03, 2e-4, 2e-5, 3e-6, 1e-8, 1e-11)


class Expect(Enum):
    """What the oracle knows of an answer, and so which verdicts it may get."""

    RIGHT = "it must agree"
    CLOSE = "it is right within the tolerance, and must not be wrong"
    EDGE = "it is not right but has an excuse, and must neither agree nor be wrong"
    FALSE = "it must not agree"
    GROSS = "it must be wrong"
    OPEN = "its exact error decides whether it may agree"


class Answer(NamedTuple):
    label: str
    #: The fields of a result, in the units and the rows of the undisguised case.
    fields: dict[str, Any]
    expect: Expect


@dataclass
class Disguise:
    """The same question in other units, in another order, and with more rows."""

    problem: Any
    #: What the optimum is multiplied by.
    factor: float
    #: What each field of an answer is multiplied by: powers of two, so that nothing is rounded.
    units: dict[str, Any]
    #: For fields of row numbers: the row of the case that each row stands for.
    sources: dict[str, list[int]] = field(default_factory=dict)

    def carry(self, fields):
        """An answer to the case, as an answer to this problem."""
        carried = dict(fields)
        for name in fields.keys() & self.units.keys():
            carried[name] = fields[name] * self.units[name]
        for name in fields.keys() & self.sources.keys():
            carried[name] = [self.sources[name].index(row) for row in fields[name]]
        return carried

    def restore(self, result):
        """A result of this problem, as an answer to the case."""
        fields = {"status": str(result.status)}
        if result.status != "optimal":
            return fields
        for name, unit in self.units.items():
            fields[name] = getattr(result, name) / unit
        for name, sources in self.sources.items():
            fields[name] = [sources[row] for row in getattr(result, name)]
        return fields


class Case(ABC):
    """A small instance and the truth about it. The constructor draws both from a `Random`."""

    outcome = "optimal"
    #: A fraction, or an infinity if there is no optimum.
    optimum: Any
    #: What the tolerance of `agree` is a share of.
    scale: Any
    #: The size of the terms that make up the value, and of the coordinates behind them.
    size: Any
    magnitude: Any
    #: Whether it was moved off whole numbers by a few bits, so that an edge may be near.
    nudged = False

    @abstractmethod
    def error(self, fields):
        """How far a claim of an optimum is off at least, exactly, in the units of the value."""

    @abstractmethod
    def answers(self, random):
        """Right answers and planted ones, without certificates."""

    @abstractmethod
    def disguise(self, random):
        """A `Disguise` of it."""

    @abstractmethod
    def forge(self, problem, random):
        """The fields of a made-up certificate for a disguised problem."""

    def must_solve(self, methods):
        """Those of the native methods that must succeed on it."""
        return methods

    @property
    def is_plain(self):
        """Whether it is well inside feasibility, with an optimum other than zero."""
        return self.outcome == "optimal" and self.optimum != 0 and not self.nudged

    def allowance(self, factor):
        """The largest error that may agree, in a disguise that multiplies the value by `factor`."""
        rounding = ROUNDINGS * self.magnitude
        if abs(self.optimum) <= rounding:
            return TOLERANCE / Fraction(factor) + rounding
        # The referee may take its share of a bound that is itself off by the tolerance.
        allowed = min(TOLERANCE * self.scale, DIGITS * abs(self.optimum))
        return allowed * (1 + 2 * DIGITS) + rounding

    def is_gross(self, fields):
        return self.error(fields) > GROSS * self.size

    def planted(self, label, fields, feasible=True):
        """A claim of an optimum, with what its exact error lets one expect."""
        if self.outcome != "optimal":
            return Answer(label, fields, Expect.FALSE)
        if self.is_gross(fields):
            return Answer(label, fields, Expect.GROSS if self.is_plain else Expect.FALSE)
        if feasible and self.error(fields) <= TOLERANCE * min(abs(self.optimum), self.scale) / 2:
            return Answer(label, fields, Expect.CLOSE)
        return Answer(label, fields, Expect.OPEN)

    def misstated(self, fields, name, random):
        """The right point with other values in its field `name`."""
        for step in random.sample(STEPS, 3):
            change = random.uniform(0.5, 1) * step * float(abs(self.optimum) or self.size)
            stated = fields[name] + random.choice([-1, 1]) * change
            yield self.planted(f"misstated by {step:g}", fields | {name: stated})


def claim(status, expect):
    return Answer(f"claims {status}", {"status": status}, expect)


def doubles(numbers):
    """Fractions, each rounded to the nearest double."""
    return np.array([float(number) for number in numbers])


def whole_points(random, count, dimension, span):
    """Points with whole coordinates. A small span gives many ties."""
    rows = [[random.randint(-span, span) for _ in range(dimension)] for _ in range(count)]
    return np.array(rows, dtype=float).reshape(count, dimension)


def some_offset(random, dimension):
    """A whole vector to move a case by: often none, and sometimes one that costs six digits."""
    return whole_points(random, 1, dimension, random.choice([0, 0, 5, 1000, 10**6]))[0]


def some_direction(random, dimension):
    return np.array([random.gauss(0, 1) for _ in range(dimension)])


def nudge(array, random):
    """Move one entry other than zero to the next double, in place."""
    places = np.argwhere(array).tolist()
    if places:
        place = tuple(random.choice(places))
        array[place] = math.nextafter(array[place], random.choice([-math.inf, math.inf]))


def powers_of_two(random, count):
    """Units for `count` things: all 1, or up to 2^±8, or up to 2^±40."""
    widest = random.choice([0, 8, 40, 40])
    return np.array([2.0 ** random.randint(-widest, widest) for _ in range(count)])


def far_lengths(random):
    """For about half of the disguises, up to three different powers of ten from 1e4 to 1e15."""
    count = random.choice([0, 0, 0, 1, 2, 3])
    return [10.0**power for power in random.sample([4, 6, 8, 10, 12, 14, 15], count)]


def shuffled_rows(random, count, most_repeats=100):
    """Each of `count` rows in a random order, and in a third of the disguises some again."""
    rows = list(range(count))
    if random.random() < 1 / 3:
        most = most_repeats if random.random() < 0.2 else count
        rows += random.choices(rows, k=random.randint(1, most))
    random.shuffle(rows)
    return rows


def forged_weights(random, rows):
    """Some of so many rows, with weights that are convex, or nearly, or not at all."""
    support = random.sample(range(rows), random.randint(1, min(rows, 4)))
    weights = np.array([random.random() + 0.01 for _ in support])
    weights /= weights.sum()
    flaw = random.choice(
        ["none", "none", "heavy", "slightly heavy", "negative", "slightly negative"]
    )
    if "heavy" in flaw:
        weights *= 3 if flaw == "heavy" else 1 + 5e-7
    if "negative" in flaw:
        change = weights[0] + (2 if flaw == "negative" else 5e-7)
        weights[0] -= change
        weights[-1] += change
    return support, weights
