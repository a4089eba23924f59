"""Runs solvers on shared instances, and says who is right and who is faster."""

from .campaign.bench import bench
from .campaign.store import load
from .campaign.suite import suites
from .plots import plot
from .records import Comparison, Record, Verdict
from .reporting.report import report
from .running import run

__all__ = ["Comparison", "Record", "Verdict", "bench", "load", "plot", "report", "run", "suites"]
