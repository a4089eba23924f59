"""A cvxpy problem together with the conversion between its units and the user's."""

import math
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import cvxpy as cp
import numpy as np

from ..problems.contract.results import Result, Status
from ..problems.contract.scales import Frame
from ..problems.inputs import Floats, unknown
from .cvxpy_internals import set_value
from .optimum import Optimum

#: The scale of data that is all one point at the origin. It is so small that a solver's error
#: vanishes on the way back.
_SCALE_OF_NOTHING = 2.0**-600


class Units(NamedTuple):
    """The user's value is ``shift + factor * the model's value``."""

    shift: Any = 0.0
    factor: Any = 1.0

    @classmethod
    def of(cls, frame: Frame, normalize: bool) -> "Units":
        """Units in which the data fills a ball about 0 of radius 0.7 to 1.4, or the user's own."""
        if not normalize:
            return cls(np.zeros(len(frame.origin)))
        scale = frame.spread or frame.rounding or _SCALE_OF_NOTHING
        return cls(frame.origin, nearest_power_of_two(scale))

    def of_lengths(self, squared: bool = False) -> "Units":
        """The units of a length, or of its square, among points with these units."""
        return Units(0.0, self.factor**2 if squared else self.factor)

    def to_model(self, value: Any) -> Any:
        """From the user's units to the model's."""
        return (value - self.shift) / self.factor

    def to_user(self, value: Any) -> Any:
        """From the model's units to the user's."""
        return self.shift + self.factor * value


class Ending(NamedTuple):
    """How a back end stopped. The model's variables have values if `has_point` is set."""

    status: Status
    has_point: bool
    #: The back end's bound on the objective, in the model's units.
    bound: float = -math.inf
    iterations: int = 0
    message: str = ""
    #: Whether it says only that the model is infeasible or unbounded.
    undecided: bool = False
    #: Its point and its own time, for where cvxpy does not pass them on.
    x: Any = None
    seconds: float | None = None
    #: The nodes of its search tree, if it has searched one.
    nodes: int | None = None

    def at_cutoff(self, cutoff: float) -> "Ending":
        """The ending of a search that has found nothing better than the user's cutoff."""
        message = "nothing beats the cutoff"
        return self._replace(
            status=Status.ITERATION_LIMIT, bound=cutoff, message=message, undecided=False
        )

    def fields(self) -> dict[str, Any]:
        """The part of a result that does not depend on the problem."""
        return {
            "status": self.status,
            "iterations": self.iterations,
            "message": self.message,
            "counts": {} if self.nodes is None else {"nodes": self.nodes},
        }


@dataclass(eq=False)
class Model:
    """A formulation of one instance.

    Attributes
    ----------
    problem : cvxpy.Problem
        Free to extend: assign a new problem with more constraints, then solve or export it.
    description : str
        What the model is, and how its objective relates to the answer.

    Examples
    --------
    ``model[name]`` is a variable in the user's units, even if the model is normalised.

    >>> import cvxpy as cp
    >>> from pivotlab import formulations, problems
    >>> model = formulations.build(problems.EnclosingBall([[0, 0], [60, 0]]), "socp")
    >>> constraints = [*model.problem.constraints, model["center"][1] >= 40]
    >>> model.problem = cp.Problem(model.problem.objective, constraints)
    >>> _ = model.problem.solve(solver="CLARABEL")
    >>> round(float(model["radius"].value), 4)
    50.0
    """

    problem: cp.Problem
    description: str
    #: Turns the variables' values into a result, given the ending and the tolerance.
    read: Callable[[Ending, float], Result] = field(repr=False)
    #: The units of the objective, and of the variables that have any. In a mixed-integer model,
    #: they turn the back end's bound into the problem's value, or into its square.
    units: dict[str, Units] = field(default_factory=dict, repr=False)
    #: Gives the variables the values of a starting solution, from the user's point or from None.
    start: Callable[[Floats | None], None] | None = field(default=None, repr=False)
    #: Why the data, in these units, is likely to mislead a solver.
    hazard: str = field(default="", repr=False)
    #: The typical length of the vector that the objective squares.
    length: float = field(default=1.0, repr=False)

    def __getitem__(self, name: str) -> cp.Expression:
        variables = {variable.name(): variable for variable in self.problem.variables()}
        if name not in variables:
            raise unknown(name, "variable", variables)
        if name not in self.units:
            return variables[name]
        units = self.units[name]
        return units.shift + cp.multiply(units.factor, variables[name])

    def assign(self, values: dict[int, Floats]) -> None:
        """Give the variables these values, by their ids, whatever their bounds say."""
        for variable in self.problem.variables():
            if variable.id in values:
                set_value(variable, values[variable.id])


class Formulation(NamedTuple):
    """One way to model a kind of problem."""

    #: Takes the problem and whether to normalise.
    make: Callable[[Any, bool], Model]
    #: What a back end must accept: LP, QP or SOCP, or one of these after MI; or SDP, which
    #: stands for semidefinite and exponential cones.
    kind: str
    #: Whether the objective is a squared length, so that a short length has fewer digits.
    squared: bool = False
    #: Whether most of its cones are at their apex in the optimum.
    apexes: bool = False
    #: Whether it may have fewer constraints than the instance has rows.
    drops_rows: bool = False
    #: Whether it is cut down with the help of a heuristic answer.
    tightens: bool = False
    #: Takes the problem and its optimum to the model's, if that is not the value or its square.
    optimum: Callable[[Any, Optimum], Optimum] | None = None
    #: Gives the reason why it is not for an instance, as in "takes points without radii"; or "".
    refusal: Callable[[Any], str] = lambda problem: ""


class Normalized(NamedTuple):
    """An instance as a user's model gets it with ``normalize=true``, and the way back."""

    problem: Any
    #: Takes the parts of an answer to that instance to those of an answer to the user's.
    answer_to_user: Callable[[list[Floats]], list[Any]]
    #: The units of the value, and of the answer's point.
    value: Units = Units()
    point: Units = Units()

    @classmethod
    def by_units(cls, problem: Any, point: Units, value: Units, points: int = 1) -> "Normalized":
        """For an answer that has so many points, and then its value."""

        def answer_to_user(parts: list[Floats]) -> list[Any]:
            mapped = [point.to_user(part.reshape(-1)) for part in parts[:points]]
            return mapped + [value.to_user(part) for part in parts[points:]]

        return cls(problem, answer_to_user, value, point)

    @classmethod
    def by_frame(cls, problem: Any, points: int = 1) -> "Normalized":
        """For a problem whose value is a length: centred and scaled as its models have it."""
        units = Units.of(problem.frame, normalize=True)
        moved = problem.moved(-units.shift, 1 / units.factor)
        return cls.by_units(moved, units, units.of_lengths(), points)


class ProblemModels(NamedTuple):
    """All that this layer knows of one kind of problem."""

    #: By name. The first is the default.
    formulations: dict[str, Formulation]
    #: The routes that a comparison takes by default, as "model:backend". Each is reliable on
    #: normalised data, and has the largest rows × columns² that it solves in seconds.
    routes: dict[str, float]
    #: About how many constraints their models have, which decides whether a licence covers them.
    route_rows: Callable[[Any], int] = lambda problem: problem.shape[0]
    #: Takes the problem and the values of the expressions that a user's model gives as its
    #: point, and returns the parts of the answer.
    users_point: Callable[[Any, list[Floats]], list[Any]] = lambda problem, values: values
    #: Normalises an instance for a user's model, as the built-in models do for themselves.
    normalized: Callable[[Any], Normalized] | None = None
    #: The field of its results that holds a search's bound, if they have one.
    bound_field: str | None = None
    #: Gives the point at which a mixed-integer model starts.
    start: Callable[[Any], Floats] | None = None


def named(**constraints: Any) -> list[cp.Constraint]:
    """The constraints, each labelled with its keyword, which becomes its name in a file."""
    return [constraint.set_label(name) for name, constraint in constraints.items()]


def value_of(variable: cp.Expression) -> Floats:
    """The value that a solver has given a variable."""
    return np.asarray(variable.value, dtype=np.float64)


def nearest_power_of_two(value: float) -> float:
    """A factor of about this size, by which scaling changes no digit."""
    return 2.0 ** round(math.log2(value))


def hazard(frame: Frame, normalize: bool) -> str:
    """Why solvers with absolute tolerances may go wrong on data in this frame; or "".

    Outside solvers give wrong answers at scales of 1e-3 and 1e3 and at shifts of 1e3; the
    thresholds lie a factor of ten before that.
    """
    if normalize or not frame.spread:
        return ""
    offset = float(np.linalg.norm(frame.origin)) / frame.spread
    if offset > 100:
        return f"the data lies {offset:.2g} times its spread from the origin"
    if not 1e-2 <= frame.spread <= 1e2:
        return f"the data's spread is {frame.spread:.2g}"
    return ""
