"""The table of built-in problems, and finding a problem by its name."""

import inspect
from pathlib import Path
from types import ModuleType
from typing import Any
from weakref import WeakKeyDictionary

from .ball.problem import ConeInfimum, EnclosingBall, InnerBall, TouchingBall
from .colourful.problem import ColourfulLP
from .contract import headings
from .contract.problem import Problem
from .distance.problem import PolytopeDistance
from .ellipsoid.problem import EnclosingEllipsoid
from .inputs import InputError, unknown
from .k_ball.problem import KEnclosingBall
from .loading import (
    file_of,
    forget_if_edited,
    is_users,
    load_module,
    loaded_from,
    modules_named,
    own_modules,
)
from .lp.problem import LinearProgram

PROBLEMS: dict[str, type[Problem]] = {
    kind.name: kind
    for kind in (
        EnclosingBall,
        TouchingBall,
        InnerBall,
        ConeInfimum,
        KEnclosingBall,
        ColourfulLP,
        PolytopeDistance,
        LinearProgram,
        EnclosingEllipsoid,
    )
}

#: What is asked of points if no problem is named.
DEFAULT_PROBLEM = EnclosingBall.name
#: The options of all built-in problems, by name.
OPTIONS = {option.name: option for kind in PROBLEMS.values() for option in kind.options}
#: The columns of all built-in problems.
COLUMNS = tuple(column for kind in PROBLEMS.values() for column in kind.columns)

# A column of plain numbers, such as "b" or "height", may well be a coordinate of another problem.
headings.reserve(
    heading
    for column in COLUMNS
    if column.kind not in ("number", "bound")
    for heading in (column.name, *column.aliases)
)

#: The class attributes that a problem must set.
_REQUIRED = ("name", "result_type", "answer_fields")
#: The absolute name of each class that has been loaded from a file.
_spellings: WeakKeyDictionary[type[Problem], str] = WeakKeyDictionary()


def find_problem(problem: str | type[Problem], folder: Path | None = None) -> type[Problem]:
    """The class of a problem.

    Parameters
    ----------
    problem : str or class
        A built-in name, ``file.py:Class``, ``module:Class``, or the class itself. A file that has
        been edited since it was last loaded is loaded anew.
    folder : Path, optional
        Where a relative file or a module is looked for first; the working directory by default.
    """
    if isinstance(problem, type) and issubclass(problem, Problem):
        return problem
    name = str(problem).strip()
    if isinstance(problem, str) and (":" in name or name.endswith(".py")):
        return _users_problem(name, Path(folder or "."))
    key = name.lower().replace("colorful", "colourful")
    if key not in PROBLEMS:
        raise InputError(f"{unknown(name, 'problem', PROBLEMS)}, or name your own as file.py:Class")
    return PROBLEMS[key]


def spelled(kind: type[Problem]) -> str | None:
    """The name by which `find_problem` finds this class from any folder.

    That is the built-in name, or ``path.py:Class`` with an absolute path, or ``module:Class`` in
    an installed package. It is None for a class without a file, such as one made in a notebook or
    inside a function.
    """
    if PROBLEMS.get(getattr(kind, "name", "")) is kind:
        return kind.name
    for module in modules_named(kind.__module__):
        file = file_of(module)
        if file is None or _attribute(module, kind.__qualname__) is not kind:
            continue
        if not is_users(file):
            return f"{kind.__module__}:{kind.__qualname__}"
        if file.suffix == ".py" and file.is_file():
            return f"{file}:{kind.__qualname__}"
    return _spellings.get(kind)


def _users_problem(name: str, folder: Path) -> type[Problem]:
    spelling = f"{name}:" if name.endswith(".py") else name
    source, _, class_name = spelling.rpartition(":")
    module = _load(source, folder, name)
    kind = _attribute(module, class_name)
    if kind is None:
        fault = f"{source} has no class {class_name}" if class_name else "it names no class"
        raise InputError(f"cannot load the problem {name!r}: {fault}; {_hint(module, source)}")
    _require_complete(kind, name)
    file = file_of(module)
    if file is not None:
        _spellings.setdefault(kind, f"{file}:{class_name}")
    return kind


def _load(source: str, folder: Path, name: str) -> ModuleType:
    """The module that `source` names, as a file or as an import."""
    path = folder / Path(source).expanduser() if source.endswith(".py") else None
    if path is not None and not path.is_file():
        raise InputError(f"cannot load the problem {name!r}: there is no file {path}")
    try:
        if path is None:
            return _import(folder.resolve(), source)
        return _import_file(path.parent.resolve() / path.name)
    except (Exception, SystemExit) as error:
        cause = f"{type(error).__name__}: {error}"
        raise InputError(f"cannot load the problem {name!r} ({cause})") from error


def _import(folder: Path, module: str) -> ModuleType:
    forget_if_edited(folder)
    with own_modules(folder):
        return load_module(folder, module)


def _import_file(path: Path) -> ModuleType:
    forget_if_edited(path.parent)
    try:
        with own_modules(path.parent):
            # Running a file that is loaded already would make a second class of the same name.
            return loaded_from(path) or load_module(path.parent, path.name)
    except ImportError as error:
        if "relative import" not in str(error):
            raise
    # The file is part of a package, so it is imported from the folder above that package.
    root = path.parent.parent
    while (root / "__init__.py").is_file() and root != root.parent:
        root = root.parent
    return _import(root, ".".join(path.relative_to(root).with_suffix("").parts))


def _attribute(module: ModuleType, dotted_name: str) -> Any:
    found: Any = module
    for part in dotted_name.split("."):
        found = getattr(found, part, None)
    return found


def _hint(module: ModuleType, source: str) -> str:
    """What the user may have meant."""
    names = []
    for name, value in vars(module).items():
        is_problem = isinstance(value, type) and issubclass(value, Problem)
        if is_problem and value.__module__ == module.__name__:
            names.append(f"{source}:{name}")
    return f"write {' or '.join(names)}" if names else "it defines no subclass of Problem"


def _require_complete(kind: Any, name: str) -> None:
    if not (isinstance(kind, type) and issubclass(kind, Problem)):
        raise InputError(f"{name!r} is not a subclass of pivotlab.problems.Problem")
    if inspect.isabstract(kind):
        methods = " and ".join(sorted(kind.__abstractmethods__))
        raise InputError(f"the problem {name!r} is abstract: it must define {methods}")
    missing = [attribute for attribute in _REQUIRED if not hasattr(kind, attribute)]
    if missing:
        raise InputError(f"the problem {name!r} must set {' and '.join(missing)}")
