"""A reusable process that calls functions, and is ended if one hangs or takes too much memory."""

import contextlib
import faulthandler
import math
import os
import pickle
import signal
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from dataclasses import replace
from multiprocessing.connection import Connection, Pipe
from typing import Any, Self

import cloudpickle
import psutil

from ...problems.inputs import InputError
from ..judging.records import Record

#: Told how many seconds the next step may take before it counts as hung.
Watch = Callable[[float], None]

#: The folder whose frames are left out of a solver's stack.
_HARNESS = os.path.dirname(os.path.dirname(__file__))
#: Allowed for importing, compiling, generating or checking.
CHORE = 600.0
#: Seconds between two looks at the worker's memory.
_GLANCE = 0.05
#: Without a cap, the share of the free memory that a worker may take.
_MEMORY_SHARE = 0.8

# The forked guard outlives nothing: when the lifeline closes, because the parent has stopped the
# worker or has been killed, it kills the whole process group. A thread could not, while a solver
# holds the interpreter's lock.
_START = """
import os, signal, sys
channel, lifeline, stacks = map(int, sys.argv[1:4])
if not os.fork():
    os.close(channel)
    os.read(lifeline, 1)
    os.killpg(0, signal.SIGKILL)
sys.path[:] = sys.argv[4:]
from {module} import serve
serve(channel, stacks)
"""


def require_posix() -> None:
    """Refuse on Windows what needs worker processes."""
    if os.name != "posix":
        raise InputError(
            "this needs worker processes, which Windows lacks here; use WSL, or compare without "
            "hard_limit"
        )


class Ended(Exception):
    """The process had to be ended, or ended by itself."""

    def __init__(self, reason: str, waited: float = math.nan) -> None:
        super().__init__(reason)
        self.waited, self.hung, self.stack = waited, not math.isnan(waited), ""

    def recorded(self, record: Record) -> Record:
        """The record of a solve that ended so."""
        status = "time_limit" if self.hung else "error"
        return replace(
            record, status=status, message=str(self), seconds=self.waited, traceback=self.stack
        )


class Unsendable(Ended):
    """The task never reached the process."""

    def __init__(self, cause: Exception) -> None:
        super().__init__(f"cannot be sent to a worker process: {cause}")


class Process:
    """The parent's handle. The process starts at the first call, and again after a failure."""

    def __init__(self, cancelled: Callable[[], bool] = lambda: False, sharing: int = 1) -> None:
        require_posix()
        self.cancelled, self.sharing, self.threads = cancelled, sharing, 1
        self.process: subprocess.Popen[bytes] | None = None

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.stop()

    def call(
        self, function: Callable[..., Any], *arguments: Any, memory_limit: float | None = None
    ) -> Any:
        """``function(watch, *arguments)`` in the process, within `memory_limit` MiB.

        Raises
        ------
        Ended
            On a hang, a crash or too much memory.
        InputError
            If the function raises one.
        """
        self.start()
        try:
            return self._send((function, arguments), memory_limit or self.spare)
        except (InputError, Unsendable):
            raise
        except BaseException as error:
            if isinstance(error, Ended):
                error.stack = self._stack(error.hung)
            self.stop()
            raise

    def start(self, threads: int | None = None) -> int:
        """Have the process running. Returns its id."""
        # Apple's BLAS takes its thread count from the environment alone, as the process starts.
        threads = threads or self.threads
        stale, self.threads = sys.platform == "darwin" and threads != self.threads, threads
        if self.process is not None and self.process.poll() is None and not stale:
            return self.process.pid
        self.stop()
        self.channel, theirs = Pipe()
        (tail, self.lifeline), self.stacks = os.pipe(), tempfile.TemporaryFile()  # noqa: SIM115
        ends = theirs.fileno(), tail, self.stacks.fileno()
        code = _START.format(module=__name__)
        self.process = subprocess.Popen(
            [sys.executable, "-P", "-c", code, *map(str, ends), *sys.path],
            stdin=subprocess.DEVNULL,
            stdout=2,  # What a solver prints is no part of the result.
            env=os.environ | {"VECLIB_MAXIMUM_THREADS": str(threads)},
            pass_fds=ends,
            start_new_session=True,
        )
        theirs.close()
        os.close(tail)
        self.spare = _MEMORY_SHARE * psutil.virtual_memory().available / self.sharing / 2**20
        return self.process.pid

    def stop(self) -> None:
        """End the process and all that it has started."""
        if self.process is not None:
            process, self.process = self.process, None
            with contextlib.suppress(ProcessLookupError, PermissionError):
                os.killpg(process.pid, signal.SIGKILL)
            process.wait()
            self.channel.close()
            self.stacks.close()
            os.close(self.lifeline)

    def _send(self, task: Any, cap: float) -> Any:
        """A module that the process cannot import, such as a test file, travels with the task."""
        while True:
            try:
                message = cloudpickle.dumps(task)
            except Exception as error:
                raise Unsendable(error) from None
            try:
                return self._exchange(message, cap)
            except ImportError as error:
                sent = cloudpickle.list_registry_pickle_by_value()
                if error.name not in sys.modules or error.name in sent:
                    raise Unsendable(error) from None
                cloudpickle.register_pickle_by_value(sys.modules[error.name])

    def _exchange(self, message: bytes, cap: float) -> Any:
        allowed, since = CHORE, time.perf_counter()
        glanced = since
        try:
            self.channel.send_bytes(message)
            while True:
                if self.channel.poll(_GLANCE):
                    what, content = self.channel.recv()
                    if what == "raised":
                        raise content
                    if what == "returned":
                        return content
                    allowed, since = content, time.perf_counter()
                if (now := time.perf_counter()) - glanced >= _GLANCE:
                    glanced = now
                    self._supervise(now - since, allowed, cap)
        except (EOFError, OSError):
            raise Ended(self._cause()) from None

    def _supervise(self, waited: float, allowed: float, cap: float) -> None:
        assert self.process is not None
        if self.cancelled():
            raise KeyboardInterrupt
        if self.process.poll() is not None and not self.channel.poll():
            raise EOFError
        if waited > allowed and not self.channel.poll():
            raise Ended(f"no answer within the limit; ended after {waited:.1f} s", waited)
        with contextlib.suppress(psutil.Error):
            process = psutil.Process(self.process.pid)
            used = sum(one.memory_info().rss for one in [process, *process.children(True)]) / 2**20
            if used > cap:
                raise Ended(f"exceeded the memory cap of {cap:,.0f} MiB")

    def _cause(self) -> str:
        assert self.process is not None
        try:
            code = self.process.wait(1.0)
        except subprocess.TimeoutExpired:
            return "crashed: it closed its connection"
        return f"crashed: {signal.strsignal(-code)}" if code < 0 else f"crashed: exit code {code}"

    def _stack(self, alive: bool) -> str:
        """Where the process was, without the harness's own frames."""
        assert self.process is not None
        if alive:
            self.process.send_signal(signal.SIGUSR1)
            time.sleep(_GLANCE / 2)
        self.stacks.seek(0)
        lines = self.stacks.read(8000).decode(errors="replace").splitlines(keepends=True)
        own = next((i for i, line in enumerate(lines) if _HARNESS in line), None)
        return "".join(lines[:own]).strip()


def serve(descriptor: int, stacks: int) -> None:
    """The process's side: answer calls until the parent hangs up."""
    channel = Connection(descriptor)
    faulthandler.enable(stacks, all_threads=False)
    faulthandler.register(signal.SIGUSR1, stacks, all_threads=False)
    with contextlib.suppress(EOFError, ConnectionError):
        while True:
            message = channel.recv_bytes()
            try:
                function, arguments = pickle.loads(message)
            except Exception as error:
                channel.send(("raised", ImportError(str(error), name=getattr(error, "name", None))))
                continue
            try:
                reply = "returned", function(lambda s: channel.send(("allow", s)), *arguments)
            except InputError as error:
                reply = "raised", error
            channel.send_bytes(cloudpickle.dumps(reply))
