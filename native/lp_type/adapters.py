"""The LP-type methods as native methods of a built-in problem.

A problem's `as_lp_type.py` has its adapter, whose basis computation is the problem's own pivoting.
"""

from collections.abc import Callable
from typing import Any, Protocol

from ...problems.contract.results import LIMITS, Result, Status
from ..control import Control
from ..declaration import Method
from .protocol import LPType, LPTypeResult
from .run import METHODS, run


class Adapter(LPType, Protocol):
    """A problem seen as an LP-type one."""

    def result(self, found: LPTypeResult, limit: Status | None, control: Control) -> Result:
        """The problem's own result. A basis computation is never cut short, but this may be."""
        ...


def methods_on(adapter: Callable[[Any], Adapter]) -> dict[str, Method]:
    """Every LP-type method, as a native method of the problem that `adapter` takes."""

    def bind(name: str) -> Method:
        def method(problem: Any, control: Control) -> Result:
            view = adapter(problem)
            found = run(view, name, control)
            limit = found.status if found.status in LIMITS else None
            return view.result(found, limit, control)

        return method

    return {name: bind(name) for name in METHODS}
