"""Importing cvxpy, which fails as a whole where SCIP's library is there but does not load."""

import importlib
import sys
from typing import Any


def import_cvxpy() -> None:
    """A broken PySCIPOpt is hidden from it, so that only that back end is unavailable."""
    try:
        importlib.import_module("pyscipopt")
    except (ImportError, OSError):
        modules: Any = sys.modules
        modules["pyscipopt"] = modules["pyscipopt.scip"] = None
        try:
            importlib.import_module("cvxpy")
        finally:
            del modules["pyscipopt"], modules["pyscipopt.scip"]


import_cvxpy()
