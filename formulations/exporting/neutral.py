"""Compiling a cvxpy problem into the neutral form."""

import math
import re
import warnings
from collections.abc import Callable
from typing import Any, ClassVar

import cvxpy as cp
import numpy as np
from cvxpy import PSD, SOC, ExpCone, NonNeg, PowCone3D, Zero
from cvxpy.constraints.nonpos import Inequality
from cvxpy.error import DCPError, ParameterError
from cvxpy.reductions.solution import Solution
from cvxpy.reductions.solvers.conic_solvers.conic_solver import ConicSolver
from scipy import sparse

from ...problems.inputs import Floats, InputError
from .names import Names, spread
from .program import CONE, EXPONENTIAL, POWER, SEMIDEFINITE, Block, Program, tidy
from .text import Texts, texts


class _Reader(ConicSolver):
    """A solver to cvxpy, so that it compiles for us and keeps bounds and quadratics as such."""

    MIP_CAPABLE = BOUNDED_VARIABLES = True
    SUPPORTED_CONSTRAINTS: ClassVar[Any] = [Zero, NonNeg, SOC, ExpCone, PowCone3D, PSD]
    MI_SUPPORTED_CONSTRAINTS: ClassVar[Any] = SUPPORTED_CONSTRAINTS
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
    variables, columns = _columns(problem, compiled, values_of, names)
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
        tidy(sign * data["P"] if "P" in data else sparse.csr_array((n, n))),
        sign * data["c"],
        sign * offset,
        variables,
        columns,
        lower,
        upper,
        binary | whole,
        _blocks(problem, data, names),
        names,
        length,
        values_of,
    )


def _columns(
    problem: cp.Problem, compiled: Any, values_of: Callable[[Floats], Any], names: Names
) -> tuple[list[tuple[str, tuple[int, ...]]], Texts]:
    """The name and shape of each compiled variable, and the name of each column."""
    sources, variables, columns = _sources(problem, compiled, values_of), [], []
    for variable in sorted(compiled.variables, key=lambda v: compiled.var_id_to_col[v.id]):
        first = compiled.var_id_to_col[variable.id]
        entries = [sources.get(column) for column in range(first, first + variable.size) if sources]
        if entries and all(entries):
            name = names.claim(entries[0][0], True)
            columns.append(texts(name + entry[1] for entry in entries))
        else:
            wish = re.sub(r"^var\d+$", f"aux{len(variables)}", variable.name())
            columns.append(spread(name := names.claim(wish, variable.ndim > 0), variable.shape))
        variables.append((name, variable.shape))
    return variables, np.concatenate(columns)


def _sources(problem: cp.Problem, compiled: Any, values_of: Callable[[Floats], Any]) -> Any:
    """For each column of a variable that cvxpy has repacked, its name and its indices.

    Symmetric, sparse and complex variables get new ones. Giving each column its own number as
    its value shows where it belongs.
    """
    same = {variable.id: variable.shape for variable in compiled.variables}
    repacked = [v for v in problem.variables() if same.get(v.id) != v.shape or v.is_complex()]
    values, sources = values_of(np.arange(1.0, compiled.x.size + 1)) if repacked else {}, {}
    for variable in (
        v for v in repacked if v.id in values and not re.fullmatch(r"var\d+", v.name())
    ):
        value = values[variable.id]
        value: Any = np.asarray(value.toarray() if sparse.issparse(value) else value)
        parts = {"_re": value.real, "_im": value.imag} if variable.is_complex() else {"": value}
        for suffix, part in parts.items():
            for index, number in np.ndenumerate(part):
                if number >= 1 and number == int(number):
                    place = "".join(f"_{i}" for i in index)
                    sources.setdefault(int(number) - 1, (variable.name() + suffix, place))
    return sources


def _compile(problem: cp.Problem) -> tuple[dict[str, Any], float, Callable[[Floats], Any]]:
    if not problem.variables():
        raise InputError("the problem has no variables")
    reader: Any = _Reader()
    try:
        # A copy, so that the caller's problem keeps its own compiled form.
        fresh = cp.Problem(problem.objective, problem.constraints)
        with warnings.catch_warnings(action="ignore", category=RuntimeWarning):
            compiled: Any = fresh.get_problem_data(reader, ignore_dpp=True)
    except cp.SolverError:
        raise InputError(
            "no format can hold this model: LP and MPS hold linear, quadratic and second-order "
            "constraints, and CBF and PTF also exponential, power and semidefinite ones"
        ) from None
    except (DCPError, ParameterError) as error:
        raise InputError(f"the model cannot be exported: {error}") from None
    data, chain, inverse = compiled
    if not all(np.isfinite(part).all() for part in (data["A"].data, data["c"])):
        raise InputError("the model has a coefficient that is not finite")

    def values_of(x: Floats) -> dict[int, Floats]:
        solution = Solution(cp.OPTIMAL, 0.0, {data["param_prob"].x.id: x}, {}, {})
        return chain.invert(solution, inverse).primal_vars

    return data, float(inverse[-1]["offset"]), values_of


def _blocks(problem: cp.Problem, data: dict[str, Any], names: Names) -> list[Block]:
    written = {rule.id: rule for rule in problem.constraints}
    matrix, start, blocks = tidy(-data["A"]), 0, []
    for rule in data["param_prob"].constraints:
        source = written.get(rule.id)
        kind, size, sign = _kind(rule, source)
        shape = _shape(rule, source)
        rows = slice(start, start := start + size * math.prod(shape))
        name = names.claim(
            getattr(source, "label", None) or f"rule{len(blocks)}", bool(shape) or size > 1
        )
        block = Block(spread(name, shape), kind, size, sign * matrix[rows], sign * data["b"][rows])
        if kind == POWER:
            block = block._replace(powers=tuple(np.ravel(rule.alpha.value, order="F").tolist()))
        blocks.append(_finite(_as_triangle(block) if kind == SEMIDEFINITE else block))
    return [block for block in blocks if block.names.size]


def _as_triangle(block: Block) -> Block:
    """cvxpy gives all entries of the matrices, and means their symmetric part."""
    order = math.isqrt(block.size)
    columns, rows = np.triu_indices(order)
    starts = block.size * np.arange(len(block.names))[:, None]
    low, high = ((starts + i * order + j).ravel() for i, j in ((columns, rows), (rows, columns)))
    matrix, offset = block.matrix[low] + block.matrix[high], block.offset[low] + block.offset[high]
    return block._replace(size=len(rows), matrix=tidy(matrix / 2), offset=offset / 2)


def _finite(block: Block) -> Block:
    """The block without the rows whose infinite bound says nothing."""
    kept = block.offset != {">=": math.inf, "<=": -math.inf}.get(block.kind, math.nan)
    if (bad := np.flatnonzero(kept & ~np.isfinite(block.offset))).size:
        name = block.names[bad[0] // block.size]
        raise InputError(f"the constraint {name} has an infinite side that nothing can satisfy")
    if kept.all():
        return block
    return Block(block.names[kept], block.kind, 1, block.matrix[kept], block.offset[kept])


def _kind(rule: Any, source: Any) -> tuple[str, int, float]:
    """The kind, the rows of one constraint, and the sign that makes it read as it was written."""
    if isinstance(rule, SOC):
        return CONE, rule.size // rule.num_cones(), 1.0
    if isinstance(rule, ExpCone):
        return EXPONENTIAL, 3, 1.0
    if isinstance(rule, PowCone3D):
        return POWER, 3, 1.0
    if isinstance(rule, PSD):
        return SEMIDEFINITE, rule.shape[-1] ** 2, 1.0
    if isinstance(rule, Zero):
        return "=", 1, -1.0
    at_most = isinstance(source, Inequality) and source.args[1].is_constant()
    return ("<=", 1, -1.0) if at_most else (">=", 1, 1.0)


def _shape(rule: Any, source: Any) -> tuple[int, ...]:
    if isinstance(rule, PSD):
        return rule.shape[:-2]
    if isinstance(rule, (SOC, ExpCone, PowCone3D)):
        several = source is not None and source.args[1].ndim > 1
        return (rule.num_cones(),) if several or rule.num_cones() > 1 else ()
    return source.shape if source is not None and source.size == rule.size else rule.shape
