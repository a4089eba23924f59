"""The one way in which a file is written: whole or not at all, and never over the user's work.

Every writer keeps three rules, and breaking one raises `InputError`, which is exit 2.

1. A file is written through a temporary one. Use `replacing`, never ``open`` or ``write_text``.

2. No call writes over a file that it reads, or writes two outputs into one file, under any
   spelling or link. A function that both reads and writes runs `guarded`, as every command does,
   and names its files before the work, in any order::

       with guarded():
           will_read(suite)
           will_write(picture, "--plot")

   `problems.read` and the loading of a user's .py file call `will_read` themselves. Name a file
   yourself if it is read late, in a worker, or by other means. The guard ends with the outermost
   `guarded`, so a program may read a file in one call and write to it in the next.

3. Where we choose the names, in a campaign's or `validate`'s folder, only a file that we wrote
   is replaced, and only if nobody has changed it since. Write through an `OutputFolder`::

       folder = OutputFolder(path, from_release=looks_like_ours)
       folder.require("results.csv")  # Before the work.
       folder.write("results.csv", text)
       with folder.drafting("wrong/a.npz") as draft:  # For a writer that takes a path.
           problems.write(problem, draft)

   A file that only grows, such as a journal, cannot be replaced whole: name it with `will_write`,
   and see by its content that it is ours.
"""

import hashlib
import os
import re
import shutil
import stat
import sys
import tempfile
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from pathlib import Path
from typing import IO, Any, BinaryIO, NamedTuple
from urllib.parse import quote

from .inputs import InputError

#: In an `OutputFolder`, the digest and the name of each file that was written there.
LEDGER = ".pivotlab-written"


class _File(NamedTuple):
    #: What a message calls it.
    name: str
    #: Its path without symbolic links, or an open descriptor.
    place: str | int

    def inode(self) -> tuple[int, int] | None:
        """What all names of an existing regular file share."""
        try:
            state = os.stat(self.place)
        except (OSError, ValueError):
            return None
        return (state.st_dev, state.st_ino) if stat.S_ISREG(state.st_mode) else None


def _at(path: str | os.PathLike[str], name: str = "") -> _File:
    return _File(name or str(path), os.path.realpath(path))


def _behind(stream: IO[Any] | None, name: str) -> _File | None:
    """The regular file to which the shell has redirected a standard stream, if it has."""
    try:
        file = _File(name, stream.fileno()) if stream else None
    except (AttributeError, OSError, ValueError):
        return None
    return file if file and file.inode() else None


class _Files:
    """A set of files, in which each is found under any of its names."""

    def __init__(self) -> None:
        self._by_place: dict[str | int, _File] = {}
        self._by_inode: dict[tuple[int, int], _File] = {}

    def add(self, file: _File) -> None:
        self._by_place[file.place] = file
        if inode := file.inode():
            self._by_inode[inode] = file

    def find(self, file: _File) -> _File | None:
        if file.place in self._by_place:
            return self._by_place[file.place]
        inode = file.inode()
        known = self._by_inode.get(inode) if inode else None
        # The inode of a file that has been deleted may have gone to another.
        return known if known and known.inode() == inode else None


class _Guard:
    """The files that one call reads and writes."""

    def __init__(self) -> None:
        self._inputs = _Files()
        self._outputs = _Files()

    def add_input(self, file: _File) -> None:
        if output := self._outputs.find(file):
            raise _is_an_input(output, file)
        self._inputs.add(file)

    def add_output(self, file: _File) -> None:
        self.require_no_input(file)
        other = self._outputs.find(file)
        if other and other != file:
            raise InputError(f"cannot write both {other.name} and {file.name}: they are one file")
        self._outputs.add(file)

    def require_no_input(self, output: _File) -> None:
        if source := self._inputs.find(output) or _imported_module(output):
            raise _is_an_input(output, source)


def _is_an_input(output: _File, source: _File) -> InputError:
    return InputError(
        f"cannot write {output.name}: it is the same file as {source.name}, which is read; "
        "choose another place for the output"
    )


def _imported_module(output: _File) -> _File | None:
    """The module that is this file. A user's solver may import others, which nobody names."""
    inode = output.inode()
    if inode is None or not (str(output.place).endswith(".py") or _has_links(output)):
        return None
    for module in list(sys.modules.values()):
        # Asking a lazy module for an attribute could import something, so its dict is read.
        path = getattr(module, "__dict__", {}).get("__file__")
        if isinstance(path, str) and _File(path, path).inode() == inode:
            return _File(path, path)
    return None


def _has_links(file: _File) -> bool:
    return os.stat(file.place).st_nlink > 1


_guard: ContextVar[_Guard | None] = ContextVar("guard", default=None)


@contextmanager
def guarded(*, prints: bool = False) -> Iterator[None]:
    """Within the block, no file is both read and written. It also decorates a function.

    A block within another shares its guard; a new thread starts with none. With `prints`, a file
    to which standard output is redirected counts as an output.
    """
    guard = _guard.get() or _Guard()
    if prints and (output := _behind(sys.stdout, "standard output")):
        guard.add_output(output)
    token = _guard.set(guard)
    try:
        yield
    finally:
        _guard.reset(token)


def will_read(*paths: str | os.PathLike[str] | None) -> None:
    """Name inputs of the `guarded` call, if there is one. ``-`` is standard input."""
    guard = _guard.get()
    if guard is None:
        return
    for path in paths:
        if path is None:
            continue
        file = _behind(sys.stdin, "standard input") if str(path) == "-" else _at(path)
        if file:
            guard.add_input(file)


def will_write(path: Path | None, flag: str = "") -> None:
    """Name an output, and refuse now what `replacing` would refuse only after the work.

    The `flag` that asked for it tells two outputs apart that have the very same name.
    """
    if path is None:
        return
    if guard := _guard.get():
        guard.add_output(_at(path, f"{path} ({flag})" if flag else ""))
    _require_regular(path)
    folder = Path(os.path.realpath(path)).parent
    if not (os.path.isdir(folder) and os.access(folder, os.W_OK)):
        raise InputError(f"cannot write {path}: its folder is missing or read-only")


@contextmanager
def replacing(path: Path) -> Iterator[BinaryIO]:
    """A file that takes the place of `path` once the block has ended without an error."""
    guard = _guard.get() or _Guard()
    guard.require_no_input(_at(path))
    with _drafted(path) as draft, draft.open("xb") as file:
        yield file


@contextmanager
def _drafted(path: Path) -> Iterator[Path]:
    """A new path with the same name as `path`, whose file is moved there after the block."""
    target = Path(os.path.realpath(path))
    try:
        _require_regular(path)
        with tempfile.TemporaryDirectory(".part", ".pivotlab-", target.parent) as folder:
            draft = Path(folder, path.name)
            yield draft
            if target.exists():
                shutil.copymode(target, draft)
            draft.replace(target)
    except OSError as error:
        raise InputError(f"cannot write {path}: {error.strerror or error}") from None


def _require_regular(path: Path) -> None:
    if os.path.isdir(path):
        raise InputError(f"cannot write {path}: it is a folder, not a regular file")
    if os.path.exists(path) and not os.path.isfile(path):
        raise InputError(f"cannot write {path}: it is not a regular file")


class OutputFolder:
    """A folder in which we choose the names, and so replace no file but our own.

    It keeps the guard under which it was made, so any thread may write through it. The folder
    and its subfolders are made when the first file is written into them.

    Parameters
    ----------
    path : Path
    from_release : callable, optional
        The releases kept no `LEDGER`. This is asked about an existing file whose name is not in
        it, and says by the content whether one of them wrote it.
    """

    def __init__(self, path: Path, from_release: Callable[[Path], bool] | None = None) -> None:
        self.path = path
        self._from_release = from_release
        self._guard = _guard.get() or _Guard()

    def require(self, *names: str) -> None:
        """Refuse unless all these files may be written. Call it before the work."""
        self._require_usable()
        for name in names:
            path = self.path / name
            self._guard.add_output(_at(path))
            _require_regular(path)
            if not self._is_ours_or_missing(name):
                raise InputError(
                    f"cannot write {path}: pivotlab did not write the file that is there, or it "
                    "has been changed since; move it away, or choose another folder"
                )

    def is_free(self, name: str) -> bool:
        """Whether `require` would pass, for a writer that can choose another name."""
        try:
            self.require(name)
        except InputError:
            return False
        return True

    def write(self, name: str, content: str | bytes) -> Path:
        """Write a file, text as UTF-8, and return its path."""
        if isinstance(content, str):
            content = content.encode(errors="replace")
        with self.drafting(name) as draft:
            draft.write_bytes(content)
        return self.path / name

    @contextmanager
    def drafting(self, name: str) -> Iterator[Path]:
        """A path to write to, whose file becomes `name` if the block ends without an error."""
        self.require(name)
        path = self.path / name
        try:
            path.parent.mkdir(parents=True, exist_ok=True)
        except OSError as error:
            raise InputError(f"cannot write {path}: {error.strerror}") from None
        with _drafted(path) as draft:
            yield draft
            # Before the file moves, so that an interruption leaves none of ours unlisted.
            self._enter(name, _digest(draft))

    def _require_usable(self) -> None:
        existing = next(one for one in (self.path, *self.path.parents) if os.path.lexists(one))
        if not os.path.isdir(existing):
            raise InputError(f"cannot write into {self.path}: {existing} is not a folder")
        if not os.access(existing, os.W_OK):
            raise InputError(f"cannot write into {self.path}: {existing} is read-only")
        ledger = self.path / LEDGER
        self._guard.add_output(_at(ledger))
        if os.path.lexists(ledger) and not _is_ledger(ledger):
            raise InputError(f"cannot write {ledger}: pivotlab did not write it; move it away")

    def _is_ours_or_missing(self, name: str) -> bool:
        path = self.path / name
        if not os.path.lexists(path):
            return True
        try:
            if digests := self._digests(name):
                return _digest(path) in digests
            return self._from_release is not None and self._from_release(path)
        except OSError:
            return False

    def _digests(self, name: str) -> set[str]:
        """Those of all versions of the file that were written here."""
        try:
            lines = (self.path / LEDGER).read_text("ascii", "replace").splitlines()
        except FileNotFoundError:
            return set()
        ending = f" {quote(os.fsencode(name))}"
        return {line.removesuffix(ending) for line in lines if line.endswith(ending)}

    def _enter(self, name: str, digest: str) -> None:
        # Only a file that is replaced has the ledger read, or many new files would take long.
        if os.path.lexists(self.path / name) and digest in self._digests(name):
            return
        # Lines are only added, so writers need no lock. Each starts anew after one that was cut.
        with (self.path / LEDGER).open("a", encoding="ascii") as file:
            file.write(f"\n{digest} {quote(os.fsencode(name))}")


def _is_ledger(path: Path) -> bool:
    """Whether the file starts with a digest, or with as much of one as a full disk has left."""
    if path.is_symlink() or not path.is_file():
        return False
    try:
        with path.open("rb") as file:
            return bool(re.fullmatch(rb"\s*[0-9a-f\n]*", file.read(64)))
    except OSError:
        return False


def _digest(path: Path) -> str:
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()
