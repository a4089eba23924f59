"""The rules of the contract that need no answer: declarations, and copies of an instance.

The first line of each rule's docstring is shown to users when it is broken.
"""

import inspect
import math
import pickle
import tempfile
from dataclasses import fields, is_dataclass
from pathlib import Path
from typing import Any, get_args

import cloudpickle
import numpy as np

from ...problems.contract.problem import Problem
from ...problems.contract.results import Result, Status
from ...problems.files import read, write
from ..judging.records import Settings
from .findings import Untestable, Violation
from .trial import Trial

#: Moving there and back rounds each number a few times.
_ROUND_TRIP = 1e-12
#: Names that `generate`, `read` or a suite would take for their own.
_RESERVED = {
    *("problem", "family", "points", "dim", "seed", "seeds", "scale", "offset"),
    *("format", "columns", "solvers", *Settings._fields),
}


def declarations(kind: type[Problem]) -> None:
    """What the class declares must fit its constructor and its result type."""
    if inspect.isabstract(kind):
        raise Violation(f"it does not define {' and '.join(sorted(kind.__abstractmethods__))}")
    for name in ("name", "result_type", "answer_fields"):
        if not getattr(kind, name, None):
            raise Violation(f"it does not set {name}")
    blank = _blank_result(kind.result_type)
    known = {item.name for item in fields(blank)}
    for declared in ("answer_fields", "certificate_fields"):
        names = getattr(kind, declared)
        if isinstance(names, str):
            raise Violation(f"{declared} is a string; write ({names!r},)")
        for name in names:
            if name not in known:
                raise Violation(f"{declared} names {name!r}, which {type(blank).__name__} lacks")
            if not _is_blank(getattr(blank, name)):
                raise Violation(f"the default of {name!r} is neither NaN nor an empty array")
    for status in kind.may_be:
        if status not in (Status.INFEASIBLE, Status.UNBOUNDED):
            raise Violation(f"may_be has {str(status)!r}; it is for infeasible and unbounded")
    _require_sound_parts(kind)
    generator = inspect.signature(kind.from_cloud)
    for variant in kind.variants:
        try:
            generator.bind(None, None, **variant)
        except TypeError as error:
            raise Violation(f"from_cloud does not take the variant {variant} ({error})") from None


def _require_sound_parts(kind: type[Problem]) -> None:
    """Of its columns and options."""
    parameters = inspect.signature(kind).parameters
    has_own_table = kind.table_arguments.__func__ is not Problem.table_arguments.__func__
    for part in (*kind.columns, *kind.options):
        kinds = get_args(type(part).__annotations__["kind"])
        if part.kind not in kinds:
            raise Violation(f"the kind of {part.name!r} is none of {', '.join(kinds)}")
        if part.argument not in parameters and not has_own_table:
            raise Violation(f"{part.name!r} fills {part.argument!r}, which the constructor lacks")
    for option in kind.options:
        if option.name in _RESERVED:
            raise Violation(f"commands or suites use the name {option.name!r}; rename the option")


def _blank_result(result_type: Any) -> Result:
    if not (isinstance(result_type, type) and issubclass(result_type, Result)):
        raise Violation("its result_type is no subclass of Result")
    if not is_dataclass(result_type) or "__dataclass_fields__" not in vars(result_type):
        raise Violation(f"{result_type.__name__} needs @dataclass(frozen=True, kw_only=True)")
    try:
        return result_type()
    except TypeError as error:
        raise Violation(f"each field of {result_type.__name__} needs a default ({error})") from None


def _is_blank(default: Any) -> bool:
    if isinstance(default, np.ndarray):
        return default.size == 0
    return default is None or (isinstance(default, float) and math.isnan(default))


def arguments(trial: Trial) -> None:
    """Each argument of the constructor must be kept in an attribute of the same name."""
    problem = trial.problem
    require_same(problem, type(problem)(**problem.arguments()), "built from its own arguments")


def table(trial: Trial) -> None:
    """The table must hold only declared columns and options, and give the same problem back."""
    problem = trial.problem
    declared = {part.argument for part in (*problem.columns, *problem.options)}
    undeclared = problem.to_table().keys() - declared - {"points"}
    if undeclared:
        raise Violation(f"{min(undeclared)!r} is in neither columns nor options")
    require_same(problem, problem.from_table(problem.to_table()), "after to_table and from_table")


def files(trial: Trial) -> None:
    """A problem that is written to a file must be read back the same."""
    with tempfile.TemporaryDirectory() as folder:
        for ending in (".csv", ".npz"):
            path = Path(folder, f"instance{ending}")
            write(trial.problem, path)
            require_same(trial.problem, read(path, type(trial.problem)), f"read from {ending}")


def pickling(trial: Trial) -> None:
    """A problem must survive pickling, which takes it to worker processes."""
    require_same(trial.problem, pickle.loads(cloudpickle.dumps(trial.problem)), "after pickling")


def taking(trial: Trial) -> None:
    """`take` must give the rows that it is asked for, each with its own columns."""
    problem = trial.problem
    rows = np.arange(problem.shape[0])
    require_same(problem, problem.take(rows), "after taking all rows")
    if _sorted_rows(problem.take(rows[::-1])) != _sorted_rows(problem):
        raise Violation("taking all rows backwards gives other rows")


def _sorted_rows(problem: Problem) -> list[str]:
    cells = problem.to_table()
    names = ["points", *(column.argument for column in problem.columns)]
    columns = [np.asarray(cells[name]).tolist() for name in names if name in cells]
    return sorted(map(repr, zip(*columns, strict=True)))


def moving(trial: Trial) -> None:
    """`moved` must be undone by the opposite move."""
    problem = trial.problem
    require_same(problem, problem.moved(0.0, 1.0), "after moved(0, 1)")
    scaled_back = problem.moved(0.0, 4.0).moved(0.0, 0.25)
    require_same(problem, scaled_back, "after scaling by 4 and by 1/4", _ROUND_TRIP)
    moved_back = problem.moved(1.0, 1.0).moved(-1.0, 1.0)
    require_same(problem, moved_back, "after moving by 1 and by -1", _ROUND_TRIP)


def unchanged(trial: Trial) -> None:
    """An instance must not change when it is solved, checked or copied."""
    if trial.first_arguments is None:
        raise Untestable("its arguments cannot be copied")
    for name, value in trial.problem.arguments().items():
        if not _is_same(trial.first_arguments[name], value, 0.0):
            raise Violation(f"its {name} changed during these tests")


def require_same(problem: Problem, copy: Any, when: str, slack: float = 0.0) -> None:
    """Raise a `Violation` unless the copy has the same class and arguments."""
    if type(copy) is not type(problem):
        raise Violation(f"{when}, it is a {type(copy).__name__}")
    copied = copy.arguments()
    for name, value in problem.arguments().items():
        if not _is_same(value, copied[name], slack):
            raise Violation(f"{when}, its argument {name!r} differs")


def _is_same(first: Any, second: Any, slack: float) -> bool:
    first = np.asarray(first)
    second = np.asarray(second)
    if first.shape != second.shape:
        return False
    if first.dtype.kind in "biuf" and second.dtype.kind in "biuf":
        size = 1.0 + np.abs(first[np.isfinite(first)]).max(initial=0)
        return np.allclose(first, second, rtol=0.0, atol=slack * size, equal_nan=True)
    # A file gives labels back as text.
    return np.array_equal(first.astype(str), second.astype(str))
