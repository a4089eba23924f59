"""Loading a user's function, so that two files of one name never stand in for each other.

Python keeps one module of each name. So while a solver is loaded or runs, the user's modules of
other folders step aside for those of its own folder, its helpers included.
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

#: For each folder, its modules whose names belong to others outside `own_modules`.
_shelves: dict[Path, dict[str, ModuleType]] = {}
#: For each folder, the modules that were loaded for it, and the state of their files then.
_loaded: dict[Path, dict[str, tuple[Path, tuple[int, int]]]] = {}


@contextmanager
def own_modules(folder: Path) -> Iterator[None]:
    """Let imports find the modules of `folder` first."""
    taken = {name for name in list(sys.modules) if "." not in name and _is_rival(name, folder)}
    rivals = _withdraw(taken)
    sys.modules.update(_shelves.pop(folder, {}))
    before, writing = set(sys.modules), sys.dont_write_bytecode
    sys.path.insert(0, str(folder))
    sys.dont_write_bytecode = True  # Byte code would hide an edit made within the same second.
    try:
        yield
    finally:
        sys.dont_write_bytecode = writing
        if str(folder) in sys.path:
            sys.path.remove(str(folder))
        for name in sys.modules.keys() - before:
            if (file := file_of(sys.modules[name])) and _is_users(file) and folder in file.parents:
                _loaded.setdefault(folder, {})[name] = file, _stamp(file)
        _shelves[folder] = _withdraw(taken)
        sys.modules.update(rivals)


def forget_if_edited(folder: Path) -> None:
    """Have the folder's modules loaded anew if one of their files has changed."""
    loaded = _loaded.get(folder, {})
    if any(_stamp(file) != stamp for file, stamp in loaded.values()):
        for name, (file, _) in _loaded.pop(folder).items():
            _shelves.get(folder, {}).pop(name, None)
            if file_of(sys.modules.get(name)) == file:
                del sys.modules[name]


def load_module(folder: Path, name: str) -> ModuleType:
    """A module by its name, or by its file's name. Call this within `own_modules`."""
    importlib.invalidate_caches()
    if not name.endswith(".py"):
        return importlib.import_module(name)
    path, stem = folder / name, name.removesuffix(".py")
    if not path.is_file():
        raise FileNotFoundError(f"there is no file {path}")
    foreign = stem in sys.modules and file_of(sys.modules[stem]) != path.resolve()
    if foreign or stem in sys.stdlib_module_names or "." in stem:
        stem = f"solver_{hashlib.sha256(bytes(path)).hexdigest()[:12]}"
    if stem not in sys.modules:
        spec = importlib.util.spec_from_file_location(stem, path)
        assert spec and spec.loader
        sys.modules[stem] = importlib.util.module_from_spec(spec)
        try:
            spec.loader.exec_module(sys.modules[stem])
        except BaseException:
            del sys.modules[stem]
            raise
    return sys.modules[stem]


def file_of(module: ModuleType | None) -> Path | None:
    """Where a module's source lies."""
    file = getattr(module, "__dict__", {}).get("__file__")
    return _resolved(file) if isinstance(file, str) else None


@cache
def _resolved(file: str) -> Path:
    return Path(file).resolve()


@cache
def _is_users(file: Path) -> bool:
    """Whether the file is neither part of Python nor of an installed package."""
    homes = [*site.getsitepackages(), site.getusersitepackages(), sysconfig.get_path("stdlib")]
    return not any(Path(home).resolve() in file.parents for home in homes)


def _is_rival(name: str, folder: Path) -> bool:
    """Whether a user's module from elsewhere has the name of one in `folder`."""
    if name in sys.stdlib_module_names or name in ("__main__", __name__.partition(".")[0]):
        return False
    module = sys.modules[name]
    file = file_of(module)
    if file is None:  # Perhaps a package without __init__.py, which its modules give away.
        if "__path__" not in getattr(module, "__dict__", {}) or not (folder / name).is_dir():
            return False
        parts = (file_of(m) for n, m in list(sys.modules.items()) if n.startswith(f"{name}."))
        return any(f and _is_users(f) and (folder / name).resolve() not in f.parents for f in parts)
    if not _is_users(file):
        return False
    places = folder / f"{name}.py", folder / name / "__init__.py"
    return any(place.is_file() and place.resolve() != file for place in places)


def _withdraw(names: set[str]) -> dict[str, ModuleType]:
    found = [name for name in list(sys.modules) if name.partition(".")[0] in names] if names else []
    return {name: sys.modules.pop(name) for name in found}


def _stamp(file: Path) -> tuple[int, int]:
    try:
        state = file.stat()
    except OSError:
        return 0, 0
    return state.st_mtime_ns, state.st_size
