"""A digest of all that gets compiled into a module's kernels, so that no stale one is loaded.

numba notices an edit of a kernel's own file. It does not notice an edit of another file whose
kernels, constants or named tuples it has compiled in.
"""

import hashlib
import sys
from functools import cache
from pathlib import Path
from types import ModuleType
from typing import Any

from .state import PACKAGE_PREFIX

_ROOT_PREFIX = PACKAGE_PREFIX.removesuffix("native.")
#: These shape every kernel, whatever its module imports.
_RUNTIME_FILES = ("compiler.py", "insides.py", "lanes.py", "linking.py", "loops.py")


@cache
def digest_of(module_name: str) -> str:
    """A digest of the module's source and constants, and those of all that its kernels use."""
    parts = [_file_digest(Path(__file__).with_name(name)) for name in _RUNTIME_FILES]
    seen = set()
    waiting = [module_name]
    while waiting:
        name = waiting.pop()
        if name not in seen:
            seen.add(name)
            own_digest, used = _inspect(name)
            parts.append(own_digest)
            waiting += used
    return hashlib.sha256("".join(sorted(parts)).encode()).hexdigest()[:8]


@cache
def _inspect(module_name: str) -> tuple[str, list[str]]:
    """A digest of one module by itself, and the names of the modules that it takes code from."""
    names = vars(sys.modules[module_name])
    digest = _file_digest(Path(names["__file__"]))
    used = []
    for name, value in names.items():
        if name.isupper() and _is_number(value):
            digest += f" {name}={value!r}"
        source = _source_module(value)
        if source is not None:
            used.append(source)
    return digest, used


def _is_number(value: Any) -> bool:
    """Whether this is a number, or a tuple of numbers."""
    if isinstance(value, tuple):
        return all(_is_number(item) for item in value)
    return isinstance(value, (int, float))


def _source_module(value: Any) -> str | None:
    """The name of the module behind a global, if a kernel could compile that global in."""
    if isinstance(value, ModuleType):
        ours = value.__name__.startswith(_ROOT_PREFIX)
        is_runtime = value.__name__.startswith(PACKAGE_PREFIX + "runtime")
        return value.__name__ if ours and not is_runtime else None
    function = getattr(value, "py_func", value)
    is_kernel = hasattr(function, "kernel_kind")
    is_named_tuple = isinstance(value, type) and issubclass(value, tuple)
    return function.__module__ if is_kernel or is_named_tuple else None


@cache
def _file_digest(path: Path) -> str:
    return hashlib.sha256(path.read_bytes()).hexdigest()
