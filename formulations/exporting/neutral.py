"""The neutral form of a cvxpy problem, from which every format is written."""

import math
import re
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, ClassVar, NamedTuple

import cvxpy as cp
import numpy as np
from cvxpy import SOC, ExpCone, NonNeg, Zero
from cvxpy.constraints.nonpos import Inequality
from cvxpy.error import DCPError, ParameterError
from cvxpy.reductions.solution import Solution
from cvxpy.reductions.solvers.conic_solvers.conic_solver import ConicSolver
from scipy import sparse

from ...problems.inputs import Floats, InputError
from .names import Names, spread
from .text import Texts

#: The kinds of constraint, besides the linear "=", ">=" and "<=".
CONE, ROTATED, EXPONENTIAL = "cone", "rotated", "exponential"


class Block(NamedTuple):
    """Constraints of one kind, each on `size` consecutive rows of ``matrix @ x + offset``.

    A linear row is compared with 0. The rows y of the others satisfy y0 ≥ ‖y[1:]‖,
    2·y0·y1 ≥ ‖y[2:]‖² or y0 ≥ y1·exp(y2 / y1).
    """

    names: Texts
    kind: str
    size: int
    matrix: sparse.csr_array
    offset: Floats


@dataclass(frozen=True)
class Program:
    """Optimise ``x @ quadratic @ x / 2 + cost @ x + constant`` subject to bounds and blocks."""

    notes: list[str]
    maximise: bool
    quadratic: sparse.csr_array
    cost: Floats
    constant: float
    #: The name and shape of each variable, in the order of the columns.
    variables: list[tuple[str, tuple[int, ...]]]
    columns: Texts
    lower: Floats
    upper: Floats
    integer: Any
    blocks: list[Block]
    #: The names in use, for a writer that adds its own.
    names: Names
    #: A typical length, to scale cones that a writer adds.
    length: float
    #: Takes values of the columns to those of the cvxpy problem's variables, by their ids.
    values_of: Callable[[Floats], dict[int, Floats]]


class _Reader(ConicSolver):
    """A solver to cvxpy, so that it compiles for us and keeps bounds and quadratics as such."""

    MIP_CAPABLE = BOUNDED_VARIABLES = True
    SUPPORTED_CONSTRAINTS: ClassVar[Any] = [Zero, NonNeg, SOC, ExpCone]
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


def neutral(problem: cp.Problem, notes: list[str], length: float = 1.0) -> Program:
    """Compile `problem`, and name its columns and rows after its variables and labels."""
    data, offset, values_of = _compile(problem)
    compiled, names = data["param_prob"], Names()
    n, sign = compiled.x.size, -1.0 if isinstance(problem.objective, cp.Maximize) else 1.0
    variables = []
    for variable in sorted(compiled.variables, key=lambda v: compiled.var_id_to_col[v.id]):
        wish = re.sub(r"^var\d+$", f"aux{len(variables)}", variable.name())
        variables.append((names.claim(wish, variable.ndim > 0), variable.shape))
    lower, upper = (
        np.full(n, limit) if data[key] is None else np.array(data[key], dtype=np.float64)
        for key, limit in (("lower_bounds", -math.inf), ("upper_bounds", math.inf))
    )
    binary, whole = (
        np.isin(np.arange(n), np.ravel(rows))
        for rows in (compiled.x.boolean_idx, compiled.x.integer_idx)
    )
    lower[binary], upper[binary] = lower[binary].clip(min=0), upper[binary].clip(max=1)
    return Program(
        notes,
        sign < 0,
        _tidy(sign * data["P"] if "P" in data else sparse.csr_array((n, n))),
        sign * data["c"],
        sign * offset,
        variables,
        np.concatenate([spread(*variable) for variable in variables]),
        lower,
        upper,
        binary | whole,
        _blocks(problem, data, names),
        names,
        length,
        values_of,
    )


def _compile(problem: cp.Problem) -> tuple[dict[str, Any], float, Callable[[Floats], Any]]:
    if not problem.variables():
        raise InputError("the problem has no variables")
    reader: Any = _Reader()
    try:
        # A copy, so that the caller's problem keeps its own compiled form.
        fresh = cp.Problem(problem.objective, problem.constraints)
        compiled: Any = fresh.get_problem_data(reader, ignore_dpp=True)
    except cp.SolverError:
        raise InputError(
            "no format can hold this model: LP, MPS, CBF and PTF are written with linear, "
            "quadratic and second-order constraints, and CBF and PTF also with exponential ones"
        ) from None
    except (DCPError, ParameterError) as error:
        raise InputError(f"the model cannot be exported: {error}") from None
    data, chain, inverse = compiled
    if not all(np.isfinite(part).all() for part in (data["A"].data, data["b"], data["c"])):
        raise InputError("the model has a coefficient that is not finite")

    def values_of(x: Floats) -> dict[int, Floats]:
        solution = Solution(cp.OPTIMAL, 0.0, {data["param_prob"].x.id: x}, {}, {})
        return chain.invert(solution, inverse).primal_vars

    return data, float(inverse[-1]["offset"]), values_of


def _blocks(problem: cp.Problem, data: dict[str, Any], names: Names) -> list[Block]:
    written = {rule.id: rule for rule in problem.constraints}
    matrix, start, blocks = _tidy(-data["A"]), 0, []
    for rule in data["param_prob"].constraints:
        source = written.get(rule.id)
        kind, size, sign = _kind(rule, source)
        shape = _shape(rule, source)
        rows = slice(start, start := start + size * math.prod(shape))
        name = names.claim(
            getattr(source, "label", None) or f"rule{len(blocks)}", bool(shape) or size > 1
        )
        blocks.append(
            Block(spread(name, shape), kind, size, sign * matrix[rows], sign * data["b"][rows])
        )
    return blocks


def _kind(rule: Any, source: Any) -> tuple[str, int, float]:
    """The kind, the rows of one constraint, and the sign that makes it read as it was written."""
    if isinstance(rule, SOC):
        return CONE, rule.size // rule.num_cones(), 1.0
    if isinstance(rule, ExpCone):
        return EXPONENTIAL, 3, 1.0
    if isinstance(rule, Zero):
        return "=", 1, -1.0
    at_most = isinstance(source, Inequality) and source.args[1].is_constant()
    return ("<=", 1, -1.0) if at_most else (">=", 1, 1.0)


def _shape(rule: Any, source: Any) -> tuple[int, ...]:
    if isinstance(rule, (SOC, ExpCone)):
        several = source is not None and source.args[1].ndim > 1
        return (rule.num_cones(),) if several or rule.num_cones() > 1 else ()
    return source.shape if source is not None and source.size == rule.size else rule.shape


def _tidy(matrix: Any) -> sparse.csr_array:
    matrix = sparse.csr_array(matrix)
    matrix.sum_duplicates()
    matrix.eliminate_zeros()
    return matrix


def widened(matrix: Any, columns: int) -> sparse.csr_array:
    """The same rows with room for more columns, and without stored zeros."""
    matrix = _tidy(matrix)
    return sparse.csr_array(
        (matrix.data, matrix.indices, matrix.indptr), shape=(len(matrix.indptr) - 1, columns)
    )
