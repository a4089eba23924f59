"""Loading a user's files, so that two files of one name never stand in for each other.

Python keeps one module of each name. So while code from one folder is loaded or runs, the user's
modules of the same names from other folders are taken out of ``sys.modules``, and put back after.
"""

import hashlib
import importlib
import importlib.util
import site
import sys
import sysconfig
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cache
from pathlib import Path
from types import ModuleType
from typing import NamedTuple

from .contract.streams import printing_to_stderr
from .saving import will_read


class _Source(NamedTuple):
    """A module's file, with its modification time and size when it was loaded."""

    file: Path
    stamp: tuple[int, int]


#: For each folder, its modules that are out of ``sys.modules`` because others have their names.
_set_aside: dict[Path, dict[str, ModuleType]] = {}
#: For each folder, the modules that were loaded from it.
_sources: dict[Path, dict[str, _Source]] = {}


@contextmanager
def own_modules(folder: Path) -> Iterator[None]:
    """Let imports find the modules of `folder` first."""
    top_level = [name for name in list(sys.modules) if "." not in name]
    clashing = {name for name in top_level if _clashes(name, folder)}
    displaced = _remove_modules(clashing)
    sys.modules.update(_set_aside.pop(folder, {}))
    loaded_before = set(sys.modules)
    sys.path.insert(0, str(folder))
    previous_setting = sys.dont_write_bytecode
    sys.dont_write_bytecode = True  # Byte code would hide an edit made within the same second.
    try:
        yield
    finally:
        sys.dont_write_bytecode = previous_setting
        if str(folder) in sys.path:
            sys.path.remove(str(folder))
        _record_sources(folder, sys.modules.keys() - loaded_before)
        _set_aside[folder] = _remove_modules(clashing)
        sys.modules.update(displaced)


def forget_if_edited(folder: Path) -> None:
    """Have the folder's modules loaded anew if one of their files has changed."""
    sources = _sources.get(folder, {})
    if all(_stamp(source.file) == source.stamp for source in sources.values()):
        return
    for name, source in _sources.pop(folder).items():
        _set_aside.get(folder, {}).pop(name, None)
        if file_of(sys.modules.get(name)) == source.file:
            del sys.modules[name]


def load_module(folder: Path, name: str) -> ModuleType:
    """A module by its name, or by its file's name. Call this within `own_modules`."""
    importlib.invalidate_caches()
    if not name.endswith(".py"):
        with printing_to_stderr:
            return importlib.import_module(name)
    path = folder / name
    if not path.is_file():
        raise FileNotFoundError(f"there is no file {path}")
    will_read(path)
    module_name = _module_name(path)
    if module_name not in sys.modules:
        with printing_to_stderr:
            _execute(path, module_name)
    return sys.modules[module_name]


def modules_named(name: str) -> list[ModuleType]:
    """Every loaded module of this name, whichever folder it came from."""
    tables = [sys.modules, *_set_aside.values()]
    return [table[name] for table in tables if name in table]


def loaded_from(file: Path) -> ModuleType | None:
    """The module that has been imported from this file, by preference under the file's name."""
    wanted = file.resolve()
    for module in [sys.modules.get(file.stem), *list(sys.modules.values())]:
        if file_of(module) == wanted:
            return module
    return None


def file_of(module: ModuleType | None) -> Path | None:
    """Where a module's source lies."""
    # Asking a lazy module for an attribute could import something, so its dict is read.
    file = getattr(module, "__dict__", {}).get("__file__")
    return _resolved(file) if isinstance(file, str) else None


@cache
def is_users(file: Path) -> bool:
    """Whether the file is neither part of Python nor of an installed package."""
    homes = [*site.getsitepackages(), site.getusersitepackages(), sysconfig.get_path("stdlib")]
    return not any(Path(home).resolve() in file.parents for home in homes)


def _module_name(path: Path) -> str:
    """The name that ``import`` would give the file, or a unique one if that is not to be had."""
    stem = path.name.removesuffix(".py")
    taken = stem in sys.modules and file_of(sys.modules[stem]) != path.resolve()
    if taken or stem in sys.stdlib_module_names or "." in stem:
        return f"solver_{hashlib.sha256(bytes(path)).hexdigest()[:12]}"
    return stem


def _execute(path: Path, name: str) -> None:
    spec = importlib.util.spec_from_file_location(name, path)
    assert spec and spec.loader
    module = importlib.util.module_from_spec(spec)
    sys.modules[name] = module
    try:
        spec.loader.exec_module(module)
    except BaseException:
        del sys.modules[name]
        raise


def _record_sources(folder: Path, names: set[str]) -> None:
    for name in names:
        file = file_of(sys.modules[name])
        if file and is_users(file) and folder in file.parents:
            _sources.setdefault(folder, {})[name] = _Source(file, _stamp(file))


def _clashes(name: str, folder: Path) -> bool:
    """Whether a user's module from elsewhere has the name of one in `folder`."""
    this_package = __name__.partition(".")[0]
    if name in sys.stdlib_module_names or name in ("__main__", this_package):
        return False
    file = file_of(sys.modules[name])
    if file is None:
        return _namespace_package_clashes(name, folder)
    if not is_users(file):
        return False
    candidates = [folder / f"{name}.py", folder / name / "__init__.py"]
    return any(path.is_file() and path.resolve() != file for path in candidates)


def _namespace_package_clashes(name: str, folder: Path) -> bool:
    """A package without __init__.py has no file, so the files of its modules are looked at."""
    is_package = "__path__" in getattr(sys.modules[name], "__dict__", {})
    if not is_package or not (folder / name).is_dir():
        return False
    home = (folder / name).resolve()
    for other_name, module in list(sys.modules.items()):
        if other_name.startswith(f"{name}."):
            file = file_of(module)
            if file and is_users(file) and home not in file.parents:
                return True
    return False


def _remove_modules(names: set[str]) -> dict[str, ModuleType]:
    """Take these top-level modules, and their submodules, out of ``sys.modules``."""
    if not names:
        return {}
    found = [name for name in list(sys.modules) if name.partition(".")[0] in names]
    return {name: sys.modules.pop(name) for name in found}


@cache
def _resolved(file: str) -> Path:
    return Path(file).resolve()


def _stamp(file: Path) -> tuple[int, int]:
    try:
        state = file.stat()
    except OSError:
        return 0, 0
    return state.st_mtime_ns, state.st_size
