"""Faults in what a class declares or measures, on a problem with a constraint and a maximum."""

from dataclasses import dataclass, field

import numpy as np
import pytest

from pivotlab import compare, problems
from pivotlab.problems import Column, Findings, InputError, Option, Problem, Result, Ruler


@dataclass(frozen=True, kw_only=True)
class Place(Result):
    x: np.ndarray = field(default_factory=lambda: np.empty(0))


class Farthest(Problem):
    """The largest first coordinate in the box of the points, stretched about its middle."""

    name = "farthest"
    result_type = Place
    answer_fields = ("x",)
    maximises = True
    options = (Option("stretch", "stretch"),)

    def __init__(self, points, *, stretch=1.0):
        self.points = np.asarray(points, float)
        self.stretch = float(stretch)
        self.middle = (self.points.min(axis=0) + self.points.max(axis=0)) / 2
        self.half = np.ptp(self.points, axis=0) / 2 * self.stretch

    @classmethod
    def from_cloud(cls, random, points, *, stretch=1.0):
        return cls(points, stretch=stretch)

    def ruler(self, result=None):
        return Ruler(self.half.max(), 1e-15 * np.abs(self.points).max())

    def share(self, length):
        return length / self.half.max()

    def measure(self, result, tolerance):
        if result.x.shape != self.middle.shape or not np.isfinite(result.x).all():
            return Findings(fault="it has no usable x")
        outside = self.share(max((abs(result.x - self.middle) - self.half).max(), 0))
        best = self.middle[0] + self.half[0]
        return Findings(result.x[0], best, violation=outside, reached=best)

    def improve(self, result, tolerance):
        return Place(x=self.middle + self.half * np.eye(len(self.half))[0])


FAULTS = {
    "reserved": ({"options": (Option("scale", "stretch"),)}, "rename the option"),
    "no such argument": ({"options": (Option("a", "b"),)}, "the constructor lacks"),
    "no such kind": ({"columns": (Column("a", "stretch", "lenght"),)}, "none of number, length"),
    "no such variant": ({"variants": ({"other": 1},)}, "does not take the variant"),
    "no ruler": ({"ruler": lambda self, result=None: Ruler(np.nan)}, "the spread nan"),
    "wrong sense": ({"maximises": False}, "is `maximises` right"),
    "absolute violation": ({"share": lambda self, length: length}, "as a share"),
}


def test_the_sound_class_passes():
    assert compare.check_problem(Farthest).ok


@pytest.mark.parametrize("fault", FAULTS)
def test_the_fault_is_named(fault):
    members, words = FAULTS[fault]
    with pytest.raises(AssertionError, match=words):
        compare.check_problem(type("Faulty", (Farthest,), members))


def test_a_keyword_only_option_is_kept(tmp_path):
    problem = problems.generate("normal", Farthest, points=4, stretch=3)
    problems.write(problem, tmp_path / "a.csv")
    assert problems.read(tmp_path / "a.csv", Farthest).stretch == 3
    assert problem.take([0, 1]).stretch == 3


def test_a_value_that_the_class_cannot_use_is_bad_input(tmp_path):
    with pytest.raises(InputError, match="Farthest cannot use its arguments"):
        problems.generate("normal", Farthest, stretch="abc")
    (tmp_path / "a.csv").write_text("0,0\n1,1\n")
    with pytest.raises(InputError, match="Farthest cannot use its arguments"):
        problems.read(tmp_path / "a.csv", Farthest, stretch="abc")
