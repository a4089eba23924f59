"""From a solution file's text to a result: of the user's own file, or of an exported model."""

import math
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from ...problems.contract.problem import Problem
from ...problems.contract.results import Check, Result, Status
from ...problems.contract.tolerances import AGREEMENT
from ...problems.inputs import Floats, InputError
from ..catalogue import build, models
from ..exporting.compiling import compile_program
from ..exporting.program import SECOND_ORDER, Block, Program
from ..exporting.terms import in_files_terms
from ..model import Ending, Model, Units
from . import columns
from .formats import parse
from .solution import ALL_DIGITS, Solution

#: No solver's tolerance explains a violation of this share of a constraint's terms.
_CLEAR_VIOLATION = 1e-3
#: The errors of rounded numbers add up to so many units of their last digit, unless terms cancel.
_LAST_DIGITS = 100


class _ViolationError(InputError):
    """The values do not satisfy the model."""


class Reading(NamedTuple):
    """A result, with what else its file says that bears on a verdict."""

    result: Result
    solution: Solution
    #: For a linear model that holds within the rounding of the file's numbers: how much that
    #: rounding can change the value.
    value_rounding: float = math.nan

    def modest(self, check: Check) -> Result:
        """The result; as `stalled` if the check refutes an optimum that its file does not claim."""
        disclaimer = self.solution.disclaimer
        if disclaimer and check.refuted and self.result.status == Status.OPTIMAL:
            return replace(self.result, status=Status.STALLED, message=disclaimer)
        return self.result

    def is_only_rounded(self, problem: Problem, check: Check) -> bool:
        """Whether the few digits of the file can explain all that the check has found."""
        digits = self.solution.digits
        if self.result.status != Status.OPTIMAL:
            return False
        optimum = check.upper if problem.maximises else check.lower
        if digits >= ALL_DIGITS:
            is_rounded = self.solution.decimals is not None
            return is_rounded and abs(check.value - optimum) <= self.value_rounding
        if abs(check.value - optimum) <= self.value_rounding + AGREEMENT * abs(check.value):
            return True
        return not problem.check(self.result, _LAST_DIGITS * 10.0**-digits).refuted


def read_text(text: str, problem: Problem, model: Any, normalize: bool) -> Reading:
    """What the text of a solution file says about the problem."""
    solution = parse(text.lstrip())
    if solution.status == Status.OPTIMAL and not solution.has_point:
        raise InputError("it holds no solution")
    if solution.has_point and problem.files.variable_names(problem):
        return _of_file_or_export(solution, problem, model, normalize)
    return _of_export(solution, problem, model, normalize)


def _of_file_or_export(
    solution: Solution, problem: Problem, model: Any, normalize: bool
) -> Reading:
    """By the file's own names, unless they do not fit or an exported model is asked for."""
    exported_names = _exported_names(solution, problem)
    may_be_of_export = bool(exported_names or solution.in_order)
    if model is not None or normalize:
        if solution.values and not may_be_of_export and not callable(model):
            _of_file(solution, problem)
            raise InputError("it has the instance's own names; leave out --model and --normalize")
        return _of_export(solution, problem, model, normalize)
    try:
        own = _of_file(solution, problem)
    except InputError:
        if solution.in_order or exported_names - set(problem.files.variable_names(problem)):
            return _of_export(solution, problem, None, False)
        raise
    if may_be_of_export and _solves_only_the_export(solution, problem, own):
        raise InputError(
            "it solves the exported model, but not the instance, whose variables have the same "
            f"names in another order; if it is for the export, add --model {models(problem)[0]}"
        )
    return own


def _exported_names(solution: Solution, problem: Problem) -> set[str]:
    """Those of its names that look like an exported model's, whose constant is ``one``."""
    variables = build(problem, normalize=False).problem.variables()
    stems = tuple(f"{variable.name()}_" for variable in variables)
    return {name for name in solution.values if name.startswith(stems) or name == "one"}


def _solves_only_the_export(solution: Solution, problem: Problem, own: Reading) -> bool:
    try:
        exported = _in_units(solution, problem, None, False)
    except InputError:
        return False
    return problem.check(own.result).refuted and not problem.check(exported.result).refuted


def _of_file(solution: Solution, problem: Problem) -> Reading:
    """The model of such a problem has one column for each of the file's variables."""
    built = build(problem, normalize=False)
    program = compile_program(built.problem, notes=[])
    names = problem.files.variable_names(problem)
    x = columns.of_file(solution, program, names, problem.origin.objective.outward)
    return _reading(solution, built, program, x)


def _of_export(solution: Solution, problem: Problem, model: Any, normalize: bool) -> Reading:
    """The reading, unless the file makes sense only with the other choice of `normalize`."""
    try:
        reading = _in_units(solution, problem, model, normalize)
    except _ViolationError:
        _refuse_other_units(solution, problem, model, normalize)
        raise
    if solution.has_point and not problem.check(reading.result, _CLEAR_VIOLATION):
        _refuse_other_units(solution, problem, model, normalize)
    return reading


def _refuse_other_units(solution: Solution, problem: Problem, model: Any, normalize: bool) -> None:
    if callable(model):  # A user's model is never normalised.
        return
    try:
        reading = _in_units(solution, problem, model, not normalize)
    except InputError:
        return
    if problem.check(reading.result, _CLEAR_VIOLATION):
        hint = "leave out" if normalize else "add"
        raise InputError(f"it solves the model in other units; {hint} --normalize (normalize=True)")


def _in_units(solution: Solution, problem: Problem, model: Any, normalize: bool) -> Reading:
    built = build(problem, model, normalize=normalize)
    if not solution.has_point:
        return Reading(_result(solution, built), solution)
    program = compile_program(built.problem, notes=[])
    if not callable(model):
        program = in_files_terms(program, problem, normalize)
    x = columns.of_export(solution, program)
    if solution.status == Status.OPTIMAL:  # The last iterate of a stopped run need not be feasible.
        _require_feasible(solution, program, x)
    return _reading(solution, built, program, x)


def _reading(solution: Solution, built: Model, program: Program, x: Floats) -> Reading:
    built.assign(program.values_of(x))
    rounding = solution.rounding(x)
    value_rounding = math.nan
    if _holds_within(program, x, rounding):
        factor = abs(built.units.get("objective", Units()).factor)
        value_rounding = factor * float(np.abs(program.cost) @ rounding)
    return Reading(_result(solution, built), solution, value_rounding)


def _result(solution: Solution, built: Model) -> Result:
    message = "" if solution.status == Status.OPTIMAL else solution.status_text
    ending = Ending(
        solution.status, solution.has_point, message=message, undecided=solution.undecided
    )
    with np.errstate(all="ignore"):
        return built.read(ending, AGREEMENT)


def _holds_within(program: Program, x: Floats, rounding: Floats) -> bool:
    """Whether the program is linear, and no row is violated by more than `rounding` explains."""
    if program.quadratic.nnz or any(block.size > 1 for block in program.blocks):
        return False
    return all(
        (_violations(block, x) <= abs(block.matrix) @ rounding).all() for block in program.blocks
    )


def _require_feasible(solution: Solution, program: Program, x: Floats) -> None:
    """Refuse values that clearly violate a linear or second-order constraint."""
    for block in program.blocks:
        terms = abs(block.matrix) @ np.abs(x) + np.abs(block.offset)
        sizes = terms.reshape(-1, block.size).max(axis=1)
        # Some solvers test a cone by its squares, so it is allowed the root of the tolerance.
        floor = 10 * AGREEMENT if block.size == 1 else math.sqrt(10 * AGREEMENT)
        violated = np.flatnonzero(_violations(block, x) > _CLEAR_VIOLATION * sizes + floor)
        if violated.size:
            stopped = "" if solution.status_text else ", or from a run that was stopped"
            raise _ViolationError(
                f"its values violate {block.names[violated[0]]}, so it is for another instance or "
                f"model{stopped}"
            )


def _violations(block: Block, x: Floats) -> Floats:
    """By how much each linear or second-order constraint is violated; 0 for other cones."""
    entries = (block.matrix @ x + block.offset).reshape(-1, block.size)
    first = entries[:, 0]
    if block.kind == SECOND_ORDER:
        return np.linalg.norm(entries[:, 1:], axis=1) - first
    linear = {"=": np.abs(first), "<=": first, ">=": -first}
    return linear.get(block.kind, np.zeros_like(first))
