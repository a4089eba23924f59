"""What a back end declares: what it accepts, how it is set up, and how it says that it stopped.

cvxpy's statuses blur the difference between a limit and an answer: SCS calls a negative radius
`optimal_inaccurate` at its time limit, Gurobi without an incumbent is `infeasible_inaccurate`,
and HiGHS returns zeros. So each back end's ending is read from its own output.
"""

import importlib.util
from collections.abc import Callable, Mapping
from contextlib import ExitStack
from dataclasses import dataclass
from typing import Any, NamedTuple

from ...problems.contract.results import Status
from ...problems.inputs import OptionError
from ..catalogue import Formulation
from ..model import Ending

Options = dict[str, Any]

OPTIMAL, INFEASIBLE, UNBOUNDED = Status.OPTIMAL, Status.INFEASIBLE, Status.UNBOUNDED
TIME, ITERATIONS, STALLED = Status.TIME_LIMIT, Status.ITERATION_LIMIT, Status.STALLED
#: Also what a proof of dual infeasibility says, whatever the back end calls it.
UNDECIDED = Ending(INFEASIBLE, False, message="infeasible or unbounded", undecided=True)
#: In a table of statuses: the back end has caught Ctrl-C itself.
INTERRUPTED = Ending(STALLED, False, message="interrupted")

CONIC, ALL_KINDS = "LP QP SOCP", "LP QP SOCP MILP MIQP MISOCP"


class Request(NamedTuple):
    """What every back end is asked for."""

    seconds: float
    threads: int
    #: For residuals and gaps.
    accuracy: float
    #: The user's own options, which override all others.
    options: Options
    #: Closes what the settings have opened, once the solve is read.
    cleanup: ExitStack
    #: Whether the multipliers of cones are used. Some back ends work harder for them.
    duals: bool = False


class Size(NamedTuple):
    """A model as a licence sees it, or less if it is not built yet."""

    variables: int = 0
    constraints: int = 0
    quadratic: bool = False


def through_cvxpy(solver: Any, data: Options, warm: bool, verbose: bool, settings: Options) -> Any:
    """The raw output of cvxpy's interface to a solver."""
    return solver.solve_via_data(data, warm, verbose, settings, {})


@dataclass(frozen=True)
class Backend:
    """One line of the table."""

    name: str
    #: The module that must be there, and what to install if it is not.
    package: str
    requirement: str
    #: The kinds of model, separated by spaces.
    accepts: str
    settings: Callable[[Request], Options]
    #: From the raw output; None for a failure. Without a reader, cvxpy's status counts.
    ending: Callable[[Any], Ending | None] | None
    #: It is asked for the comparison's tolerance divided by this.
    margin: float = 100.0
    #: Whether its own clock covers all of its work.
    clock: bool = True
    #: Whether cvxpy passes it a starting solution.
    starts: bool = False
    #: Whether it tests a cone by its squares, which halves the digits near the apex.
    squares_cones: bool = False
    #: Why its licence does not cover a model of this size with these options, or nothing.
    licence: Callable[[Size, Options], str] | None = None
    #: Whether it swallows Ctrl-C, or dies of it, so that it belongs in a worker process.
    deaf: bool = False
    #: Whether it may be chosen without being named.
    default: bool = True
    solve: Callable[[Any, Options, bool, bool, Options], Any] = through_cvxpy

    def takes(self, kind: str) -> bool:
        """Whether it solves models of this kind."""
        return kind in self.accepts.split()

    def refusal(self, size: Size | None = None, options: Options | None = None) -> str:
        """Why it cannot solve a model of this size here, with the remedy; or nothing."""
        if importlib.util.find_spec(self.package) is None:
            return f"not installed; pip install {self.requirement}"
        return self.licence(size or Size(), options or {}) if self.licence else ""

    def allowance(self, tolerance: float) -> float:
        """The error that its settings allow in an objective of size 1."""
        # Residuals are relative to the size of the iterate, and add up over the constraints.
        return 1000 * tolerance / self.margin

    def promise(self, model: Formulation, tolerance: float) -> tuple[float, bool]:
        """The error that its settings allow, and whether that is in the square of the value."""
        error, squares = self.allowance(tolerance), self.squares_cones and "SOCP" in model.kind
        return error**0.5 if squares and model.apexes else error, squares or model.squared


def by_status(word: Any, statuses: Mapping[Any, Status | Ending]) -> Ending | None:
    """The ending of this name. It has an iterate unless it proves that there is none."""
    status = statuses.get(word)
    if status is INTERRUPTED:
        raise KeyboardInterrupt
    if status is None or isinstance(status, Ending):
        return status
    return Ending(status, status not in (INFEASIBLE, UNBOUNDED))


def nested(options: Options, key: str, own: tuple[str, ...] = ()) -> tuple[Options, Options]:
    """The solver's parameters, whether under `key` or beside it; and those of cvxpy's `own`."""
    inner = options.get(key, {})
    if not isinstance(inner, dict):
        raise OptionError(f"{key} must be a dict, not {inner!r}")
    loose = {name: value for name, value in options.items() if name not in (key, *own)}
    return loose | inner, {name: value for name, value in options.items() if name in own}
