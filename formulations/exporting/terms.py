"""A built-in model in the terms of the file that its problem was read from."""

from dataclasses import replace

from ...problems.contract.problem import Problem
from .program import Program
from .text import number


def in_files_terms(program: Program, problem: Problem, normalize: bool) -> Program:
    """The program with the file's sense and constant, and with notes on the file's names.

    A normalised objective is in other units than the constant, which is left to the way back.
    """
    sign, constant = objective = problem.origin.objective
    notes = list(program.notes)
    if not objective.is_plain:
        way = "maximises -c . x" if sign < 0 else "minimises c . x"
        added = f", and adds {number(constant)}" if constant and not normalize else ""
        notes.append(f"To follow the file that was read, the objective below {way}{added}.")
        program = replace(
            program,
            maximise=program.maximise != (sign < 0),
            quadratic=sign * program.quadratic,
            cost=sign * program.cost,
            constant=sign * program.constant + (0.0 if normalize else constant),
        )
    names = problem.files.variable_names(problem)
    if names:
        pairs = zip(program.columns, names, strict=True)
        notes.append(
            "The variables' own names: " + ", ".join(f"{column}={name}" for column, name in pairs)
        )
    return replace(program, notes=notes)
