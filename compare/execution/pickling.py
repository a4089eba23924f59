"""Pickles that carry a user's problem to another process.

A class from ``file.py:Class`` lies in no module that the other process can import by name. A copy
of the class would not do either: a solver from the same file would return results of the original.
So the class and its result type travel as that name, and the other process loads the file.
"""

import io
import threading
from typing import Any

import cloudpickle

from ...problems.catalogue import find_problem, spelled
from ...problems.contract.problem import Problem

#: The users' problems that have travelled to or from this process, by name.
_problems: dict[str, type[Problem]] = {}
#: Loading changes ``sys.modules`` for a moment, so only one thread may do it at a time.
_loading = threading.Lock()


def dumps(value: Any) -> bytes:
    """As ``cloudpickle.dumps``, and read by ``pickle.loads``."""
    file = io.BytesIO()
    _Pickler(file).dump(value)
    return file.getvalue()


class _Pickler(cloudpickle.Pickler):
    def reducer_override(self, obj: Any) -> Any:
        if isinstance(obj, type) and _may_travel_by_name(obj):
            if issubclass(obj, Problem):
                name = _importable_name(obj)
                if name:
                    _problems[name] = obj
                    return _problem, (name,)
            for name, kind in list(_problems.items()):
                if obj is kind.result_type:
                    return _result_type, (name,)
        return super().reducer_override(obj)


def _may_travel_by_name(kind: type) -> bool:
    """Built-in classes need no help, and loading a script's file would run the script again."""
    package = kind.__module__.partition(".")[0]
    return package not in ("__main__", __name__.partition(".")[0])


def _importable_name(kind: type[Problem]) -> str | None:
    """None for a base class, which `find_problem` would refuse."""
    members = ("name", "result_type", "answer_fields")
    if kind.__abstractmethods__ or not all(hasattr(kind, member) for member in members):
        return None
    return spelled(kind)


def _problem(name: str) -> type[Problem]:
    with _loading:
        if name not in _problems:
            _problems[name] = find_problem(name)
        return _problems[name]


def _result_type(name: str) -> type:
    return _problem(name).result_type


def forget_problems() -> None:
    """Look at the problems' files anew, in a process that outlives one campaign."""
    with _loading:
        _problems.clear()
