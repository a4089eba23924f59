"""The only module that uses parts of cvxpy which its manual does not promise to keep.

Solving needs them for the solver's raw output, and exporting for the compiled matrices. Each is
looked up when it is first needed. If it is gone, the user is told which cvxpy to install.
"""

import copy
import inspect
import warnings
from collections import defaultdict
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any, ClassVar, NamedTuple

import cvxpy as cp
import numpy as np
from scipy import sparse

from ..problems.inputs import Floats, UnavailableError

#: The newest cvxpy with which the tests have passed.
TESTED_VERSION = "1.9.4"


@contextmanager
def relying_on_cvxpy(*errors: type[Exception]) -> Iterator[None]:
    """Report these errors, or by default those of a missing name, as a change in cvxpy."""
    caught = errors or (ImportError, AttributeError, LookupError, TypeError)
    try:
        yield
    except caught as error:
        version = cp.__version__  # pyright: ignore[reportPrivateImportUsage]
        raise UnavailableError(
            f"cvxpy {version} lacks a part that pivotlab needs "
            f"({type(error).__name__}: {error}); pivotlab is tested with cvxpy {TESTED_VERSION}, "
            f"so pip install cvxpy=={TESTED_VERSION}"
        ) from None


def set_value(variable: cp.Variable, value: Floats) -> None:
    """Give a variable a value, even one outside its bounds."""
    with relying_on_cvxpy():
        variable.save_value(value)


# What cvxpy knows of solvers.


class Interface(NamedTuple):
    """What cvxpy declares of a solver."""

    #: The kinds of model that it takes, such as "LP" and "MISOCP".
    kinds: set[str]
    is_installed: Callable[[], bool]


def solver_names() -> list[str]:
    """The solvers to which cvxpy has an interface, in lower case."""
    with relying_on_cvxpy():
        from cvxpy.reductions.solvers.defines import SOLVER_MAP_CONIC, SOLVER_MAP_QP

        return [name.lower() for name in SOLVER_MAP_CONIC | SOLVER_MAP_QP]


def interface_of(name: str) -> Interface:
    """The interface to one of `solver_names`."""
    with relying_on_cvxpy():
        from cvxpy.reductions.solvers.defines import SOLVER_MAP_CONIC, SOLVER_MAP_QP

        conic: Any = SOLVER_MAP_CONIC.get(name.upper())
        quadratic: Any = SOLVER_MAP_QP.get(name.upper())
        kinds = {"LP"}
        if quadratic:
            kinds.add("QP")
            if quadratic.MIP_CAPABLE:
                kinds |= {"MILP", "MIQP"}
        if conic and cp.SOC in conic.SUPPORTED_CONSTRAINTS:
            kinds |= {"QP", "SOCP"}
        if conic and {cp.PSD, cp.ExpCone} <= set(conic.SUPPORTED_CONSTRAINTS):
            kinds.add("SDP")
        if conic and conic.MIP_CAPABLE:
            kinds.add("MILP")
            if cp.SOC in conic.MI_SUPPORTED_CONSTRAINTS:
                kinds |= {"MIQP", "MISOCP"}
        return Interface(kinds, (conic or quadratic).is_installed)


# Solving.


@contextmanager
def every_scip_status_known() -> Iterator[None]:
    """cvxpy's table lacks some of SCIP's limits, and its `KeyError` would lose the solve."""
    with relying_on_cvxpy():
        from cvxpy.reductions.solvers.conic_solvers import scip_conif

        known = scip_conif.STATUS_MAP
    scip_conif.STATUS_MAP = defaultdict(lambda: cp.USER_LIMIT, known)
    try:
        yield
    finally:
        scip_conif.STATUS_MAP = known


class Outcome(NamedTuple):
    """What cvxpy makes of a solver's raw output. By default: nothing."""

    status: str = cp.SOLVER_ERROR
    #: The value of each variable.
    values: tuple[Floats, ...] = ()
    #: By the solver's own clock, or 0.
    seconds: float = 0.0
    iterations: int = 0
    #: cvxpy's own object.
    solution: Any = None


class Compiled:
    """A problem compiled for one solver, with the steps of ``Problem.solve`` kept apart."""

    def __init__(self, problem: cp.Problem, solver: str, options: dict, own_options: dict) -> None:
        """`options` are the solver's, and `own_options` those of ``Problem.solve`` itself."""
        compiling = dict(own_options)
        self._problem = problem
        self._warm_start = compiling.pop("warm_start", False)
        self._verbose = compiling.pop("verbose", False)
        with np.errstate(invalid="ignore"):  # cvxpy multiplies infinite bounds by zero.
            parts: Any = problem.get_problem_data(
                solver.upper(), solver_opts=dict(options), **compiling
            )
        with relying_on_cvxpy():
            self._data, self._chain, self._inverse = parts
            self._solver = self._chain.solver
            self._invert = self._chain.invert
            self._columns = self._data["param_prob"].x
            dimensions = self._data["param_prob"].cone_dims
            self.variable_count: int = self._columns.size
            self.equation_count: int = dimensions.zero
            self.linear_count: int = dimensions.zero + dimensions.nonneg
            self.cone_sizes: list[int] = dimensions.soc
            self.integer_count = len(self._columns.boolean_idx) + len(self._columns.integer_idx)
        self._cache: dict[str, Any] = {}

    def own_objective(self, solvers: float) -> float:
        """The problem's objective, given the solver's. That one is minimised, with no constant."""
        with relying_on_cvxpy():
            facts = self._inverse[-1]
            constant = float(facts["offset"] if "offset" in facts else facts["obj_offset"])
        sign = -1.0 if isinstance(self._problem.objective, cp.Maximize) else 1.0
        return sign * (solvers + constant)

    def rows_and_nonzeros(self) -> tuple[int, int]:
        """Of the constraints' matrices. Each entry of a cone is a row."""
        parts = [self._data.get(name) for name in ("A", "F", "G")]
        matrices: list[Any] = [part for part in parts if sparse.issparse(part)]
        rows = sum(matrix.shape[0] for matrix in matrices)
        return rows, sum(matrix.count_nonzero() for matrix in matrices)

    def cached_solver(self) -> Any:
        """The ``highspy.Highs`` of the last solve."""
        with relying_on_cvxpy():
            return self._cache[self._solver.name()][0]

    def has_integers(self) -> bool:
        """Whether any variable is binary or integer."""
        return bool(self._data.get("bool_vars_idx") or self._data.get("int_vars_idx"))

    def linear_rows(self) -> tuple[sparse.csr_array, Floats]:
        """A and b of the linear constraints: first the equations Ax = b, and then Ax ≤ b."""
        with relying_on_cvxpy():
            count = self.linear_count
            return sparse.csr_array(self._data["A"])[:count], self._data["b"][:count]

    def treat_as_mixed_integer(self) -> None:
        """Declare a column that does not exist as integer, unless another one is."""
        with relying_on_cvxpy():
            self._data = self._data | {"int_vars_idx": self._data["int_vars_idx"] or {-1}}

    def keep_solver_objects(self) -> None:
        """Stop the interface from deleting its attributes after the solve."""
        ignore_deletion = {"__delattr__": lambda *_: None}
        self._solver = copy.copy(self._solver)
        self._solver.__class__ = type("Keeper", (type(self._solver),), ignore_deletion)

    def xpress_problem(self) -> Any:
        """The ``xpress.problem`` of the last solve, after `keep_solver_objects`."""
        with relying_on_cvxpy():
            return self._solver.prob_

    def solve(self, settings: dict[str, Any]) -> Any:
        """The solver's raw output."""
        self._cache = {}  # So that the solver does not start from its last solve.
        arguments = (self._data, self._warm_start, self._verbose, settings, self._cache)
        with relying_on_cvxpy():
            solve = self._solver.solve_via_data
        try:
            return solve(*arguments)
        except TypeError:
            # Solvers refuse options by this error too, so only a changed signature is cvxpy's.
            with relying_on_cvxpy():
                inspect.signature(solve).bind(*arguments)
            raise

    def read(self, raw: Any) -> Outcome:
        """cvxpy's reading of the raw output. It raises where it misses duals or a known status."""
        solution = self._invert(raw, self._inverse)
        with relying_on_cvxpy():
            facts = solution.attr
            seconds = (facts.get("solve_time") or 0.0) + (facts.get("setup_time") or 0.0)
            values = tuple((solution.primal_vars or {}).values())
            return Outcome(solution.status, values, seconds, facts.get("num_iters") or 0, solution)

    def with_point(self, outcome: Outcome, x: Any) -> Outcome:
        """The outcome with the variables' values taken from the solver's own columns `x`."""
        with relying_on_cvxpy():
            from cvxpy.reductions.solution import Solution

            point = {self._columns.id: np.asarray(x, dtype=np.float64)[: self.variable_count]}
            solution = Solution(cp.OPTIMAL_INACCURATE, 0.0, point, {}, {})
            steps = list(zip(self._chain.reductions, self._inverse, strict=True))
            for reduction, data in reversed(steps[:-1]):  # The last step is the solver.
                solution = reduction.invert(solution, data)
            values = tuple((solution.primal_vars or {}).values())
        return outcome._replace(values=values, solution=solution)

    def assign(self, outcome: Outcome) -> None:
        """Give the problem's variables and constraints their values."""
        with relying_on_cvxpy():
            self._problem.unpack(outcome.solution)


# Exporting.


class ConicVariable(NamedTuple):
    """A variable of the compiled problem, which is the user's or one that cvxpy has added."""

    id: int
    name: str
    shape: tuple[int, ...]
    columns: range


class ConicConstraint(NamedTuple):
    """A constraint of the compiled problem: an array of rows or cones, all of one kind."""

    #: "zero", "nonnegative", "second-order", "exponential", "power" or "semidefinite".
    cone: str
    #: The rows of each cone, and the shape of the array.
    size: int
    shape: tuple[int, ...]
    label: str | None
    #: Whether the user wrote it as ``expression <= constant``.
    is_upper_bound: bool
    #: The exponent of each power cone.
    powers: tuple[float, ...]


class ConicForm(NamedTuple):
    """Minimise ``x @ quadratic @ x / 2 + cost @ x + constant``, with ``b - A @ x`` in cones."""

    quadratic: Any
    cost: Floats
    constant: float
    A: Any
    b: Floats
    #: In the order of the rows, and of the columns.
    constraints: list[ConicConstraint]
    variables: list[ConicVariable]
    lower: Floats
    upper: Floats
    #: A mark for each column.
    binary: Any
    integer: Any
    #: Takes values of the columns to those of the problem's variables, by their ids.
    values_of: Callable[[Floats], dict[int, Floats]]


def conic_form(problem: cp.Problem) -> ConicForm:
    """The compiled problem. cvxpy's own errors for a model that it cannot compile pass through."""
    # A copy, so that the caller's problem keeps its own compiled form.
    fresh = cp.Problem(problem.objective, problem.constraints)
    with relying_on_cvxpy():
        with warnings.catch_warnings(action="ignore", category=RuntimeWarning):
            parts: Any = fresh.get_problem_data(_compiling_solver(), ignore_dpp=True)
        data, chain, inverse = parts
        compiled = data["param_prob"]
        n = compiled.x.size

        def values_of(x: Floats) -> dict[int, Floats]:
            with relying_on_cvxpy():
                from cvxpy.reductions.solution import Solution

                solution = Solution(cp.OPTIMAL, 0.0, {compiled.x.id: x}, {}, {})
                return chain.invert(solution, inverse).primal_vars

        written = {constraint.id: constraint for constraint in problem.constraints}
        return ConicForm(
            quadratic=data["P"] if "P" in data else sparse.csr_array((n, n)),
            cost=data["c"],
            constant=float(inverse[-1]["offset"]),
            A=data["A"],
            b=data["b"],
            constraints=[_constraint(one, written.get(one.id)) for one in compiled.constraints],
            variables=_variables(compiled),
            lower=_bounds(data["lower_bounds"], n, -np.inf),
            upper=_bounds(data["upper_bounds"], n, np.inf),
            binary=np.isin(np.arange(n), np.ravel(compiled.x.boolean_idx)),
            integer=np.isin(np.arange(n), np.ravel(compiled.x.integer_idx)),
            values_of=values_of,
        )


def _compiling_solver() -> Any:
    """A solver that only makes cvxpy compile, keeping bounds and a quadratic objective as such."""
    from cvxpy.reductions.solvers.conic_solvers.conic_solver import ConicSolver

    cones = [cp.Zero, cp.NonNeg, cp.SOC, cp.ExpCone, cp.PowCone3D, cp.PSD]

    class Exporter(ConicSolver):
        MIP_CAPABLE = True
        BOUNDED_VARIABLES = True
        SUPPORTED_CONSTRAINTS: ClassVar[Any] = cones
        MI_SUPPORTED_CONSTRAINTS: ClassVar[Any] = cones
        EXP_CONE_ORDER: ClassVar[Any] = [2, 1, 0]

        def name(self) -> Any:
            return "PIVOTLAB_EXPORT"

        def supports_quad_obj(self) -> bool:
            return True

        def import_solver(self) -> None:
            """It needs no package."""

        def invert(self, solution: Any, inverse_data: Any) -> Any:
            return solution

        def cite(self, data: Any) -> Any:
            return ""

        def solve_via_data(self, *arguments: Any, **options: Any) -> Any:
            raise cp.SolverError("this solver only compiles")

    return Exporter()


def _bounds(given: Any, count: int, default: float) -> Floats:
    return np.full(count, default) if given is None else np.array(given, dtype=np.float64)


def _variables(compiled: Any) -> list[ConicVariable]:
    variables = []
    for variable in compiled.variables:
        first = compiled.var_id_to_col[variable.id]
        columns = range(first, first + variable.size)
        variables.append(ConicVariable(variable.id, variable.name(), variable.shape, columns))
    return sorted(variables, key=lambda variable: variable.columns.start)


def _constraint(compiled: Any, written: Any) -> ConicConstraint:
    """`written` is the user's constraint that it came from, or None if cvxpy has added it."""
    from cvxpy.constraints.nonpos import Inequality

    powers = ()
    if isinstance(compiled, cp.SOC):
        cone, size = "second-order", compiled.size // compiled.num_cones()
    elif isinstance(compiled, cp.ExpCone):
        cone, size = "exponential", 3
    elif isinstance(compiled, cp.PowCone3D):
        cone, size = "power", 3
        alpha: Any = compiled.alpha.value
        powers = tuple(np.ravel(alpha, order="F").tolist())
    elif isinstance(compiled, cp.PSD):
        cone, size = "semidefinite", compiled.shape[-1] ** 2
    elif isinstance(compiled, cp.Zero):
        cone, size = "zero", 1
    else:
        cone, size = "nonnegative", 1
    is_upper_bound = isinstance(written, Inequality) and written.args[1].is_constant()
    label = getattr(written, "label", None)
    return ConicConstraint(cone, size, _shape(compiled, written), label, is_upper_bound, powers)


def _shape(compiled: Any, written: Any) -> tuple[int, ...]:
    if isinstance(compiled, cp.PSD):
        return compiled.shape[:-2]
    if isinstance(compiled, (cp.SOC, cp.ExpCone, cp.PowCone3D)):
        written_as_array = written is not None and written.args[1].ndim > 1
        return (compiled.num_cones(),) if written_as_array or compiled.num_cones() > 1 else ()
    if written is not None and written.size == compiled.size:
        return written.shape
    return compiled.shape
