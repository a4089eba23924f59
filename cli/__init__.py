"""The command line. Commands import what they need when they run, so that help comes at once."""

import sys

from ..problems import InputError
from .app import app as _app
from .terminal import tell

__all__ = ["main"]


def main(arguments: list[str] | None = None) -> None:
    """Run the command line, and exit: 0 if done, 1 on a disagreement, 2 on bad input."""
    try:
        _app(arguments, prog_name="pivotlab")
    except Exception as error:
        code = _exit_code(error)
        if code is None:
            raise
        tell(f"error: {str(error) or 'out of memory'}", "red")  # A MemoryError has no text.
        sys.exit(code)


def _exit_code(error: Exception) -> int | None:
    """None for a fault of pivotlab's own, whose traceback is worth having."""
    if isinstance(error, (InputError, MemoryError, OSError)):
        return 2
    from ..problems.inputs import UnavailableError

    # A solver's error can come from cvxpy only if that is loaded.
    cvxpy = sys.modules.get("cvxpy")
    if isinstance(error, UnavailableError) or (cvxpy and isinstance(error, cvxpy.SolverError)):
        return 1
    return None
