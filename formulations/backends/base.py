"""What a back end declares: what it accepts, how it is set up, and how it says that it stopped.

cvxpy's statuses blur the difference between a limit and an answer: SCS calls a negative radius
`optimal_inaccurate` at its time limit, Gurobi without an incumbent is `infeasible_inaccurate`,
and HiGHS returns zeros. So each back end's ending is read from its own output.
"""

import importlib.util
from collections.abc import Callable, Mapping
from contextlib import AbstractContextManager, nullcontext
from dataclasses import dataclass
from typing import Any, NamedTuple

from ...problems.contract.results import Status
from ...problems.inputs import OptionError
from ..cvxpy_internals import Compiled
from ..model import Ending, Formulation
from .accuracy import AccuracyOptions, Looseness, largest_value

Options = dict[str, Any]

#: Also the ending for a proof of dual infeasibility, whatever the back end calls it.
INFEASIBLE_OR_UNBOUNDED = Ending(
    Status.INFEASIBLE, False, message="infeasible or unbounded", undecided=True
)
#: In a table of statuses, this means that the back end has caught Ctrl-C itself.
INTERRUPTED = Ending(Status.STALLED, False, message="interrupted")

CONTINUOUS_KINDS = "LP QP SOCP"
ALL_KINDS = "LP QP SOCP MILP MIQP MISOCP"


class Request(NamedTuple):
    """What every back end is asked for."""

    seconds: float
    threads: int
    #: For residuals and gaps.
    accuracy: float
    #: The user's own options, which override all others.
    options: Options
    #: Whether the multipliers of cones are used. Some back ends work harder for them.
    duals: bool = False
    #: A search may stop once objective and bound differ by this share of the objective.
    gap: float = 0.0

    def search_gap(self, of_bound: bool = False) -> float:
        """The relative gap of a search, for a back end that divides by the objective or bound."""
        return max(self.accuracy, self.gap / (1 - self.gap) if of_bound else self.gap)

    def accuracy_within(self, least: float, most: float) -> float:
        """The accuracy, moved into the range that a back end's option takes."""
        return min(max(self.accuracy, least), most)


class Size(NamedTuple):
    """A model's size as a licence counts it, or a lower bound if the model is not built yet."""

    variables: int = 0
    constraints: int = 0
    quadratic: bool = False


@dataclass(frozen=True)
class Backend:
    """An outside solver, and what pivotlab must know to use it through cvxpy."""

    name: str
    #: The module that must be there, and what to install if it is not.
    package: str
    requirement: str
    #: The kinds of model, separated by spaces.
    accepts: str
    #: Gives the options that cvxpy passes on to the solver.
    settings: Callable[[Request], Options]
    #: Reads the raw output, and gives None for a failure. Without it, cvxpy's status counts.
    ending: Callable[[Any], Ending | None] | None
    accuracy_options: AccuracyOptions
    #: It is asked for the comparison's tolerance divided by this.
    margin: float = 100.0
    #: Whether the time that it reports covers all of its work.
    reports_full_time: bool = True
    #: Whether it reports the bound of a search, and can stop at a gap.
    takes_gap: bool = False
    #: The options that set a cutoff. With one, its "infeasible" says only that nothing beats it.
    cutoffs: tuple[str, ...] = ()
    #: Counts what its raw output says that it got. Without it, cvxpy's matrices are counted.
    size: Callable[[Any], dict[str, int]] | None = None
    #: Whether cvxpy passes it a starting solution.
    takes_start: bool = False
    #: Whether it tests a cone by its squares, which halves the digits near the apex.
    squares_cones: bool = False
    #: Gives the reason why its licence does not cover this size with these options, or "".
    licence: Callable[[Size, Options], str] | None = None
    #: Whether it swallows Ctrl-C, or dies of it, so that it belongs in a worker process.
    ignores_sigint: bool = False
    #: Whether it may be chosen without being named.
    default: bool = True
    #: Adds to the settings what must stay open until the solve has been read.
    session: Callable[[Options], AbstractContextManager[Options]] = nullcontext
    #: Gives the raw output for a compiled problem and the settings.
    solve: Callable[[Compiled, Options], Any] = Compiled.solve

    def takes(self, kind: str) -> bool:
        """Whether it solves models of this kind."""
        return kind in self.accepts.split()

    def refusal(self, size: Size | None = None, options: Options | None = None) -> str:
        """Why it cannot solve a model of this size here, with the remedy; or "" if it can."""
        if importlib.util.find_spec(self.package) is None:
            return f"not installed; pip install {self.requirement}"
        try:
            importlib.import_module(self.package)
            return self.licence(size or Size(), options or {}) if self.licence else ""
        except (ImportError, OSError) as error:
            cause = str(error).strip().partition("\n")[0]
            return f"its library does not load ({cause}); reinstall {self.requirement}"

    def allowance(self, tolerance: float) -> float:
        """The error that pivotlab's settings allow it in an objective of size 1."""
        # Residuals are relative to the size of the iterate, and add up over the constraints.
        return 1000 * tolerance / self.margin

    def promise(self, model: Formulation, tolerance: float) -> tuple[float, bool]:
        """The error that those settings allow, and whether that is in the square of the value."""
        error = self.allowance(tolerance)
        squares_cones = self.squares_cones and "SOCP" in model.kind
        if squares_cones and model.apexes:
            error = error**0.5
        return error, squares_cones or model.squared


def loosest(backend: Backend, options: Options | None) -> Looseness:
    """The largest tolerances and gaps among the options that a user gave to this back end.

    Examples
    --------
    >>> from pivotlab.formulations.backends import find_backend
    >>> loosest(find_backend("gurobi"), {"mipgap": 0.05, "Threads": 4})
    Looseness(residual=0.0, relative_gap=0.05, absolute_gap=0.0)
    """
    names = backend.accuracy_options
    return Looseness(
        residual=largest_value(names.residual, options or {}),
        relative_gap=largest_value(names.relative_gap, options or {}),
        absolute_gap=largest_value(names.absolute_gap, options or {}),
    )


def counted(variables: int, integers: int, constraints: int, nonzeros: int) -> dict[str, int]:
    """A model's size as a record has it."""
    return {
        "variables": int(variables),
        "integers": int(integers),
        "constraints": int(constraints),
        "nonzeros": int(nonzeros),
    }


def other_limit(which: str) -> Ending:
    """The ending at a limit that has no status of its own."""
    return Ending(Status.ITERATION_LIMIT, has_point=True, message=which)


def ending_for(code: Any, statuses: Mapping[Any, Status | Ending]) -> Ending | None:
    """The ending that a solver's status code stands for; None if the code is not in `statuses`.

    It has a point, unless the status says that there is none.
    """
    status = statuses.get(code)
    if status is INTERRUPTED:
        raise KeyboardInterrupt
    if status is None or isinstance(status, Ending):
        return status
    return Ending(status, has_point=status not in (Status.INFEASIBLE, Status.UNBOUNDED))


def with_point(ending: Ending | None, x: Any) -> Ending | None:
    """The ending with the solver's own point, for when cvxpy does not pass it on."""
    return None if ending is None else ending._replace(x=x)


def split_parameters(
    options: Options, key: str, for_cvxpy: tuple[str, ...] = ()
) -> tuple[Options, Options]:
    """The solver's parameters, from the dict under `key` and beside it; and those `for_cvxpy`."""
    nested = options.get(key, {})
    if not isinstance(nested, dict):
        raise OptionError(f"{key} must be a dict, not {nested!r}")
    beside = {name: value for name, value in options.items() if name not in (key, *for_cvxpy)}
    cvxpy_options = {name: value for name, value in options.items() if name in for_cvxpy}
    return beside | nested, cvxpy_options
