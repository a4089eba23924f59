"""`read`: from a path or a DataFrame, through the reader of its format, to a problem."""

import os
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any

from ..catalogue import DEFAULT_PROBLEM, OPTIONS, PROBLEMS, find_problem
from ..contract.files import Content, FileRules, log
from ..contract.geography import Globe
from ..contract.origin import Origin
from ..contract.problem import Problem, data_parameters
from ..inputs import InputError, as_flag, as_matrix, refusal_by, unknown
from .arrays import warn_of_unused
from .formats import TEXT, find_format
from .missing import settle_missing
from .names import role_of
from .request import LAYOUT, NoRowsError, Request
from .source import open_source
from .typed import read_frame


def read(
    path: Any,
    problem: str | type[Problem] = DEFAULT_PROBLEM,
    *,
    columns: str | Sequence[str] | None = None,
    delimiter: str | None = None,
    decimal: str | None = None,
    header: bool | None = None,
    skip_rows: int | None = None,
    sheet: str | None = None,
    skip_missing: bool = False,
    group_by: str | None = None,
    geographic: bool = False,
    **options: Any,
) -> Any:
    """Read a problem from a file. The logger ``pivotlab`` is told which columns were used.

    Parameters
    ----------
    path : path-like or DataFrame
        docs/files.md lists the formats; ``"-"`` is standard input. For ``distance``, also a pair.
    problem : str or a subclass of Problem
        Such as ``"ball"`` or ``"k-ball"``.
    columns : str or list of str, optional
        Names or numbers from 1, as in ``"x,y,radius=4"``.
    delimiter, decimal, header, skip_rows, sheet : optional
        For a file that does not show them clearly.
    skip_missing : bool
        Pass over the rows that lack a coordinate, with a warning that counts them. The problem
        holds the others, and ``problem.origin.outward`` gives an answer in the input's rows.
    group_by : str, optional
        A column that is no coordinate, and is kept as ``problem.origin.groups``.
    geographic : bool
        Take latitudes and longitudes as places on a sphere. The problem then has three columns,
        in kilometres, and ``problem.origin.outward`` gives an answer in degrees.
    **options
        The problem's own: ``k``, ``target`` or ``objective``. They override what the file says.

    Raises
    ------
    InputError
        With the file, the cause and, where one settles it, the option.
    """
    kind = find_problem(problem)
    given = _by_argument(options, kind)
    if geographic and not kind.files.geographic:
        raise InputError(f"--geographic is for {_geographic_problems()}")
    request = Request(
        problem=kind,
        columns=columns,
        delimiter=delimiter,
        decimal=decimal,
        header=header,
        skip_rows=skip_rows,
        sheet=sheet,
        skip_missing=as_flag(skip_missing, "skip_missing"),
        group_by=group_by,
        geographic=geographic,
    )
    if isinstance(path, (list, tuple)):
        return _build(_read_pair(path, request), request, given, "the two files")
    name = "the DataFrame" if hasattr(path, "columns") else str(path)
    try:
        try:
            content = _read_content(path, request)
        except NoRowsError as error:
            roles = [role_of(heading, kind.columns) for heading in error.args]
            content = kind.files.without_rows(name, {r.argument for r in roles if r}, given)
        return _build(content, request, given, name)
    except InputError as error:
        raise type(error)(f"{name}: {error}") from None


def _by_argument(options: dict[str, Any], kind: type[Problem]) -> dict[str, Any]:
    """The options that have a value, under the names of the arguments that they fill."""
    arguments = {option.name: option.argument for option in kind.options}
    given = {}
    for name, value in options.items():
        if name not in arguments and name not in OPTIONS:
            raise unknown(name, "option", [*arguments, *LAYOUT])
        if value is None:
            continue
        if name not in arguments:
            raise InputError(f"--{name} does not apply to {kind.name}")
        given[arguments[name]] = value
    return given


def _read_content(path: Any, request: Request) -> Content:
    if hasattr(path, "columns"):
        _refuse_other_options(request, "a DataFrame", ("columns", "group_by"))
        return read_frame(path, request)
    if not isinstance(path, (str, os.PathLike)):
        raise InputError(f"give a path or a DataFrame, not {type(path).__name__}")
    found = None
    try:
        source = open_source(Path(path))
        found = find_format(source, request.problem)
        _refuse_other_options(request, f"{found.name} files", found.options)
        if not source.size and found is not TEXT:
            raise InputError("the file is empty")
        assert found.read
        return found.read(source, request)
    except (InputError, MemoryError, NoRowsError):
        raise
    except Exception as error:  # Each library has its own ways to fail on a damaged file.
        if isinstance(error, OSError) and error.strerror:
            raise InputError(error.strerror) from None
        if found is None or found is TEXT:  # No library was at work, so the fault is ours.
            raise
        cause = f"it lacks {error}" if isinstance(error, KeyError) else error
        raise InputError(f"not a sound {found.name} file ({cause})") from None


def _refuse_other_options(request: Request, what: str, allowed: tuple[str, ...]) -> None:
    allowed = (*allowed, "skip_missing")
    for name in (*LAYOUT, "group_by"):
        if getattr(request, name) is not None and name not in allowed:
            raise InputError(f"--{name.replace('_', '-')} does not apply to {what}")


def _read_pair(paths: Sequence[Any], request: Request) -> Content:
    """The content of an instance that comes as two files."""
    rules = request.problem.files
    if rules.each_of_two is None or len(paths) != 2:
        others = _problems_with(lambda rules: rules.each_of_two is not None)
        raise InputError(f"{request.problem.name} takes one file; only {others} takes two")
    layout = {name: getattr(request, name) for name in LAYOUT}
    first = read(paths[0], rules.each_of_two, **layout)
    second = read(paths[1], rules.each_of_two, **layout)
    return rules.join(first, second)


def _build(content: Content, request: Request, given: dict[str, Any], name: str) -> Problem:
    """The problem, with what else the file said as its `origin`."""
    kind = request.problem
    settle_missing(name, content, kind, request.skip_missing)
    if content.latitude_first is not None and not request.geographic:
        log.warning(
            "%s holds latitudes and longitudes, which are taken as planar; "
            "`solve --geographic` works on the sphere, for %s",
            name,
            _geographic_problems(),
        )
    content = kind.files.with_options(name, content, given)
    try:
        globe = _move_to_globe(content) if request.geographic else None
        with refusal_by(kind):
            problem = kind(**_constructor_arguments(name, kind, content.table))
    except InputError as error:
        raise type(error)(Origin(numbers=content.numbers).retold(str(error))) from None

    labels = content.labels
    rows = kind.table_rows(content.table)
    if rows is None:
        rows = content.rows
    else:
        labels = None if labels is None else [labels[row] for row in rows]
        rows = rows if content.rows is None else content.rows[rows]
    problem.origin = Origin(
        labels=labels,
        headings=content.headings,
        groups=content.groups,
        globe=globe,
        sign=content.sign,
        constant=content.constant,
        rows=rows,
        numbers=content.numbers,
    )
    return problem


def _constructor_arguments(file: str, kind: type[Problem], table: dict[str, Any]) -> dict[str, Any]:
    """Those of the table's entries that the problem takes. One that it lacks is an error."""
    arguments = kind.table_arguments(table)
    flags = {option.argument: option.name for option in kind.options}
    parameters = data_parameters(kind)
    for name, parameter in parameters.items():
        if name in arguments or parameter.default is not parameter.empty:
            continue
        if name in flags:
            raise InputError(f"{kind.name} needs --{flags[name]}")
        raise InputError(f"{kind.name} needs {name}, but the file has only {', '.join(arguments)}")
    warn_of_unused(file, [name for name in arguments if name not in parameters])
    return {name: value for name, value in arguments.items() if name in parameters}


def _move_to_globe(content: Content) -> Globe:
    """Replace the content's degrees by points in space."""
    degrees = as_matrix(content.table.get("points"), "points")
    if content.latitude_first is None or degrees.shape[1] != 2:
        raise InputError(
            "--geographic must know the two columns of degrees; name them, as in "
            "--columns lat=1,lon=2"
        )
    if content.table.get("radii") is not None:
        raise InputError("--geographic takes points without radii; remove that column")
    globe = Globe(content.latitude_first)
    content.table["points"] = globe.points(degrees)
    return globe


def _geographic_problems() -> str:
    return _problems_with(lambda rules: rules.geographic)


def _problems_with(test: Callable[[FileRules], bool]) -> str:
    """The names of the built-in problems whose rules pass the test."""
    return " and ".join(name for name, kind in PROBLEMS.items() if test(kind.files))
