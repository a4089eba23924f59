"""Arguments that several commands share."""

import functools
import inspect
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Annotated, Any

from typer import Argument, Option

from .. import problems
from ..problems import catalogue

#: What `reads_files` gives a command: reads a file as the problem of this name.
Read = Callable[..., Any]

*_FIRST, _LAST = catalogue.PROBLEMS
PROBLEMS = f"{', '.join(_FIRST)} or {_LAST}."

ProblemName = Annotated[str, Argument(metavar="PROBLEM", help=PROBLEMS, show_default=False)]
File = Annotated[
    Path,
    Argument(
        help="A table, array, mesh, scan or LP file; - is standard input.", show_default=False
    ),
]
Second = Annotated[
    Path | None, Argument(help="distance: the file of the second set.", show_default=False)
]
Threads = Annotated[int, Option(help="Threads for each solver.")]
Tolerance = Annotated[
    float, Option(help="As a share of the data's spread; for k-ball, of the radius.")
]
Model = Annotated[
    str | None, Option(help="One that `pivotlab solvers` lists, or your file.py:function.")
]
Exact = Annotated[bool, Option("--exact", help="Check in rational arithmetic.")]
Json = Annotated[bool, Option("--json", help="Print JSON.")]


def _layout(kind: Any, text: str) -> Any:
    return Annotated[kind | None, Option(help=text, rich_help_panel="Reading the file")]


def _own(kind: type[problems.Problem], option: problems.Option) -> Any:
    metavar = "VALUE" if option.kind == "value" else "X1,X2,…"
    return Annotated[str | None, Option(metavar=metavar, help=f"{kind.name}: {option.help}.")]


#: The options of `problems.read`, as Typer's parameters.
_READING = {
    **{o.name: _own(kind, o) for kind in catalogue.PROBLEMS.values() for o in kind.options},
    "columns": _layout(str, "Names or numbers from 1, as in x,y,radius=4."),
    "delimiter": _layout(str, "Such as ';', tab or space."),
    "decimal": _layout(str, "'.' or ','."),
    "header": _layout(bool, "Whether the first row names the columns."),
    "skip_rows": _layout(int, "Lines to pass over first."),
    "sheet": _layout(str, "The name or number of a workbook's sheet."),
}


def reads_files(command: Callable[..., None]) -> Callable[..., None]:
    """Put the reading options in the place of the command's parameter `read`."""

    @functools.wraps(command)
    def with_options(**given: Any) -> None:
        reading = {name: _parsed(name, given.pop(name)) for name in _READING}
        command(read=functools.partial(problems.read, **reading), **given)

    keyword = inspect.Parameter.KEYWORD_ONLY
    parameters = [p for p in inspect.signature(command).parameters.values() if p.name != "read"]
    for name, annotation in _READING.items():
        parameters.append(inspect.Parameter(name, keyword, default=None, annotation=annotation))
    vars(with_options)["__signature__"] = inspect.Signature(parameters)
    with_options.__annotations__ = {p.name: p.annotation for p in parameters}
    return with_options


def _parsed(name: str, text: Any) -> Any:
    if text is None or name not in catalogue.OPTIONS or catalogue.OPTIONS[name].kind == "value":
        return text
    try:
        return [float(entry) for entry in text.split(",")]
    except ValueError:
        wanted = "numbers with commas between them"
        raise problems.InputError(f"--{name} needs {wanted}, not {text!r}") from None


@contextmanager
def chosen_model(name: str | None) -> Iterator[Any]:
    """The name of a built-in model as it is, or the user's function that it names."""
    if name is None or ":" not in name:
        yield name
        return
    from ..compare.judging.evidence import USER_MODEL
    from ..compare.solvers.entrant import Entrant
    from ..compare.solvers.lineup import with_source

    parts = tuple(name.rsplit(":", 1))
    entrant = with_source(Entrant(name, USER_MODEL, parts, folder=Path().resolve()))
    with entrant.surroundings():
        function = entrant.load()[0]

        @functools.wraps(function)
        def model(problem: Any) -> Any:
            try:
                return function(problem)
            except Exception as error:
                cause = f"{type(error).__name__}: {error}"
                raise problems.InputError(f"the model {name!r} raised {cause}") from None

        yield model
