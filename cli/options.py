"""Arguments that several commands share."""

import dataclasses
import functools
import inspect
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Annotated, Any, get_args

from typer import Argument, Option

from .. import problems
from ..problems import InputError, Problem, Proof, catalogue
from ..problems.inputs import unknown
from ..problems.names import parse_value, split_options
from .own_options import NamedOptions, split_named

#: What `reads_files` gives a command: `problems.read` with the command line's options.
Read = Callable[..., Any]


def problems_where(has: Callable[[type[problems.Problem]], object]) -> str:
    """The names of the built-in problems that something applies to, for a line of help."""
    return ", ".join(name for name, kind in catalogue.PROBLEMS.items() if has(kind))


def in_words(names: Iterable[str]) -> str:
    """Such as ``a, b or c``."""
    *others, last = names
    return f"{', '.join(others)} or {last}" if others else last


PROBLEMS = in_words([*catalogue.PROBLEMS, "your own file.py:Class"]) + "."

ProblemName = Annotated[str, Argument(metavar="PROBLEM", help=PROBLEMS, show_default=False)]
File = Annotated[
    Path,
    Argument(
        help="A table, array, mesh, scan or LP file; - is standard input.", show_default=False
    ),
]
Second = Annotated[
    Path | None,
    Argument(help="For a problem of two sets: the file of the second.", show_default=False),
]
Threads = Annotated[int, Option(help="Threads for each solver.")]
Tolerance = Annotated[
    float, Option(help="The error that still agrees, on the problem's scale of error.")
]
Model = Annotated[
    str | None, Option(help="One that `pivotlab solvers` lists, or your file.py:function.")
]
Exact = Annotated[bool, Option("--exact", help="Check in rational arithmetic.")]
Json = Annotated[bool, Option("--json", help="Print JSON.")]


def _problem_option(option: problems.Option) -> Any:
    owners = problems_where(lambda kind: any(one.name == option.name for one in kind.options))
    metavar = "VALUE" if option.kind == "value" else "X1,X2,…"
    return Annotated[str | None, Option(metavar=metavar, help=f"{owners}: {option.help}.")]


def _layout_option(kind: Any, text: str, *flags: str) -> Any:
    return Annotated[kind | None, Option(*flags, help=text, rich_help_panel="Reading the file")]


#: The options of `problems.read`, as the annotations from which Typer makes flags.
_PROBLEM_OPTIONS = {name: _problem_option(option) for name, option in catalogue.OPTIONS.items()}
_LAYOUT_OPTIONS = {
    "columns": _layout_option(str, "Names or numbers from 1, as in x,y,radius=4."),
    "delimiter": _layout_option(str, "Such as ';', tab or space."),
    "decimal": _layout_option(str, "'.' or ','."),
    "header": _layout_option(bool, "Whether the first row names the columns."),
    "skip_rows": _layout_option(int, "Lines to pass over first."),
    "sheet": _layout_option(str, "The name or number of a workbook's sheet."),
    "skip_missing": _layout_option(
        bool, "Pass over rows with an empty coordinate.", "--skip-missing"
    ),
}


def reads_files(command: Callable[..., None]) -> Callable[..., None]:
    """Give a command the flags for reading files, in the place of its parameter `read`."""

    @functools.wraps(command)
    def with_flags(**given: Any) -> None:
        layout = {name: given.pop(name) for name in _LAYOUT_OPTIONS}
        texts = {name: given.pop(name) for name in _PROBLEM_OPTIONS}
        texts = {name: text for name, text in texts.items() if text is not None}
        texts |= split_named(given.pop("named_options"))
        command(read=functools.partial(_read, layout, texts), **given)

    parameters = [p for p in inspect.signature(command).parameters.values() if p.name != "read"]
    added = _PROBLEM_OPTIONS | {"named_options": NamedOptions} | _LAYOUT_OPTIONS
    for name, annotation in added.items():
        parameters.append(
            inspect.Parameter(
                name, inspect.Parameter.KEYWORD_ONLY, default=None, annotation=annotation
            )
        )
    # Typer reads a command's flags from these two.
    vars(with_flags)["__signature__"] = inspect.Signature(parameters)
    with_flags.__annotations__ = {p.name: p.annotation for p in parameters}
    return with_flags


def _read(
    layout: dict[str, Any], texts: dict[str, str], path: Any, problem: str, **more: Any
) -> problems.Problem:
    kind = catalogue.find_problem(problem)
    own = {option.name: option for option in kind.options}
    values = {}
    for name, text in texts.items():
        if name in own:
            values[name] = _option_value(own[name], text)
        elif name in catalogue.OPTIONS:
            raise InputError(f"--{name} does not apply to {kind.name}")
        elif own:
            raise unknown(name, f"option of {kind.name}:", own)
        else:
            raise InputError(f"no such option: --{name}")
    return problems.read(path, kind, **layout, **values, **more)


def _option_value(option: problems.Option, text: str) -> Any:
    if option.kind == "value":
        return parse_value(text)
    try:
        return [float(entry) for entry in text.split(",")]
    except ValueError:
        wanted = "numbers with commas between them"
        raise InputError(f"--{option.name} needs {wanted}, not {text!r}") from None


@contextmanager
def chosen_model(name: str | None) -> Iterator[Any]:
    """The name of a built-in model as it is, or the user's function with its options."""
    if name is None or ":" not in name:
        yield name
        return
    from ..compare.judging.evidence import USER_MODEL
    from ..compare.solvers.entrant import Entrant
    from ..compare.solvers.naming import located

    words, arguments = split_options(name)
    if len(words) < 2:
        raise InputError(f"a built-in model takes no options here, so not {name!r}")
    parts = (":".join(words[:-1]), words[-1])
    entrant = located(Entrant(name, USER_MODEL, parts, arguments, folder=Path().resolve()))
    with entrant.surroundings():
        function, _ = entrant.load()

        @functools.wraps(function)
        def model(problem: Any, **more: Any) -> Any:
            try:
                return function(problem, **arguments, **more)
            except Exception as error:
                cause = f"{type(error).__name__}: {error}"
                raise InputError(f"the model {name!r} raised {cause}") from None

        yield model


def has_proofs(kind: type[Problem]) -> bool:
    """Whether its results can hold a `Proof`, which `--proof` writes and reads."""
    return any(Proof in get_args(field.type) for field in dataclasses.fields(kind.result_type))
