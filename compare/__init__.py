"""Runs solvers on shared instances, and says who is right and who is faster.

Each name is imported when it is first used, so that a worker process or a plot need not wait for
cvxpy.
"""

import importlib
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from .campaign.bench import bench
    from .campaign.diffing import Change, Diff, diff
    from .campaign.library.exporting import export_library
    from .campaign.store import load
    from .campaign.suite import suites
    from .conformance.checking import check_problem
    from .conformance.findings import Conformance, ConformanceError
    from .judging.records import Comparison, Record, Verdict
    from .plots import plot
    from .reporting.report import report
    from .running import run
    from .validation.findings import Failure, Validation
    from .validation.validate import shrink, validate

__all__ = [
    "Change",
    "Comparison",
    "Conformance",
    "ConformanceError",
    "Diff",
    "Failure",
    "Record",
    "Validation",
    "Verdict",
    "bench",
    "check_problem",
    "diff",
    "export_library",
    "load",
    "plot",
    "report",
    "run",
    "shrink",
    "suites",
    "validate",
]

#: The module that defines each name.
_MODULES = {
    "Change": "campaign.diffing",
    "Comparison": "judging.records",
    "Conformance": "conformance.findings",
    "ConformanceError": "conformance.findings",
    "Diff": "campaign.diffing",
    "Failure": "validation.findings",
    "Record": "judging.records",
    "Validation": "validation.findings",
    "Verdict": "judging.records",
    "bench": "campaign.bench",
    "check_problem": "conformance.checking",
    "diff": "campaign.diffing",
    "export_library": "campaign.library.exporting",
    "load": "campaign.store",
    "plot": "plots",
    "report": "reporting.report",
    "run": "running",
    "shrink": "validation.validate",
    "suites": "campaign.suite",
    "validate": "validation.validate",
}


def __getattr__(name: str) -> Any:
    if name not in _MODULES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(importlib.import_module(f"{__name__}.{_MODULES[name]}"), name)


def __dir__() -> list[str]:
    return __all__
