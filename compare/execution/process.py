"""A reusable process that calls functions, and is ended if one hangs or takes too much memory."""

import contextlib
import math
import os
import signal
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from dataclasses import replace
from multiprocessing.connection import Pipe
from typing import Any, Self

import cloudpickle
import psutil

from ...problems.inputs import InputError
from ..judging.records import Record
from . import server
from .pickling import dumps

#: Told how many seconds the next step may take before it counts as hung.
Watch = Callable[[float], None]

#: Seconds allowed for a step other than solving: importing, compiling, generating or checking.
SETUP_TIMEOUT = 600.0

#: The folder whose frames are left out of a solver's stack.
_HARNESS_FOLDER = os.path.dirname(os.path.dirname(__file__))
#: Seconds between two looks at the process's time and memory.
_POLL_INTERVAL = 0.05
#: Without a memory limit, the share of the free memory that the processes may take together.
_MEMORY_SHARE = 0.8

# The process first forks a watchdog, which kills the process group when the parent exits or stops
# it: either closes the pipe that the watchdog reads. A thread could not do that while a solver
# holds the interpreter's lock.
_PROGRAM = f"""
import os, signal, sys
channel, watchdog_pipe, stack_file = map(int, sys.argv[1:4])
if os.fork() == 0:
    os.close(channel)
    os.read(watchdog_pipe, 1)
    os.killpg(0, signal.SIGKILL)
sys.path[:] = sys.argv[4:]
from {server.__name__} import serve
serve(channel, stack_file)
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

    def __init__(self, cause: str, message: str, waited: float = math.nan) -> None:
        super().__init__(message)
        #: Equal for two endings of one kind, such as by the same signal.
        self.cause = cause
        #: The seconds after which it was ended, if it hung.
        self.waited = waited
        self.hung = not math.isnan(waited)
        #: Where it was at the time.
        self.stack = ""

    def recorded(self, record: Record) -> Record:
        """The record of a solve that ended so."""
        status = "time_limit" if self.hung else "error"
        return replace(
            record, status=status, message=str(self), seconds=self.waited, traceback=self.stack
        )


class Unsendable(Ended):
    """The task never reached the process."""

    def __init__(self, cause: Exception) -> None:
        super().__init__("unsendable", f"cannot be sent to a worker process: {cause}")


class Process:
    """The parent's handle. The process starts at the first call, and again after a failure.

    Parameters
    ----------
    cancelled : callable
        Asked now and then during a call. If it says yes, the call raises `KeyboardInterrupt`.
    jobs : int
        How many such processes share the machine's memory.
    """

    def __init__(self, cancelled: Callable[[], bool] = lambda: False, jobs: int = 1) -> None:
        require_posix()
        self.jobs = jobs
        self._cancelled = cancelled
        self._threads = 1
        self._process: subprocess.Popen[bytes] | None = None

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
            return self._send((function, arguments), memory_limit or self._default_memory_limit)
        except (InputError, Unsendable):
            raise  # The process is sound, and can be used again.
        except BaseException as error:
            if isinstance(error, Ended):
                error.stack = self._stack(still_running=error.hung)
            self.stop()
            raise

    def start(self, threads: int | None = None) -> int:
        """Have the process running, and return its id."""
        if threads and threads != self._threads:
            self._threads = threads
            if sys.platform == "darwin":  # Apple's BLAS reads its thread count only at start-up.
                self.stop()
        if self._process is None or self._process.poll() is not None:
            self.stop()
            self._process = self._launch()
        return self._process.pid

    def stop(self) -> None:
        """End the process and all that it has started."""
        process = self._process
        if process is None:
            return
        self._process = None
        with contextlib.suppress(ProcessLookupError, PermissionError):
            os.killpg(process.pid, signal.SIGKILL)
        process.wait()
        self._channel.close()
        self._stack_file.close()
        os.close(self._watchdog_pipe)

    def _launch(self) -> subprocess.Popen[bytes]:
        self._channel, child_channel = Pipe()
        child_pipe, self._watchdog_pipe = os.pipe()
        self._stack_file = tempfile.TemporaryFile()  # noqa: SIM115
        descriptors = (child_channel.fileno(), child_pipe, self._stack_file.fileno())
        process = subprocess.Popen(
            [sys.executable, "-P", "-c", _PROGRAM, *map(str, descriptors), *sys.path],
            stdin=subprocess.DEVNULL,
            stdout=2,  # What a solver prints is no part of the result.
            env=os.environ | {"VECLIB_MAXIMUM_THREADS": str(self._threads)},
            pass_fds=descriptors,
            start_new_session=True,
        )
        child_channel.close()
        os.close(child_pipe)
        free_memory = psutil.virtual_memory().available / 2**20
        self._default_memory_limit = _MEMORY_SHARE * free_memory / self.jobs
        return process

    def _send(self, task: Any, memory_limit: float) -> Any:
        """A module that the process cannot import, such as a test file, travels with the task."""
        while True:
            try:
                message = dumps(task)
            except Exception as error:
                raise Unsendable(error) from None
            try:
                return self._exchange(message, memory_limit)
            except ImportError as error:
                already_sent = cloudpickle.list_registry_pickle_by_value()
                if error.name not in sys.modules or error.name in already_sent:
                    raise Unsendable(error) from None
                cloudpickle.register_pickle_by_value(sys.modules[error.name])

    def _exchange(self, message: bytes, memory_limit: float) -> Any:
        """Send a task, and supervise the process until it replies."""
        allowed = SETUP_TIMEOUT
        step_began = last_look = time.perf_counter()
        try:
            self._channel.send_bytes(message)
            while True:
                if self._channel.poll(_POLL_INTERVAL):
                    kind, content = self._channel.recv()
                    if kind == server.RAISED:
                        raise content
                    if kind == server.RETURNED:
                        return content
                    allowed = content
                    step_began = time.perf_counter()
                now = time.perf_counter()
                if now - last_look >= _POLL_INTERVAL:
                    last_look = now
                    self._supervise(now - step_began, allowed, memory_limit)
        except (EOFError, OSError):
            raise self._crash() from None

    def _supervise(self, waited: float, allowed: float, memory_limit: float) -> None:
        assert self._process is not None
        if self._cancelled():
            raise KeyboardInterrupt
        # A message that has only just arrived still counts.
        if self._process.poll() is not None and not self._channel.poll():
            raise EOFError
        if waited > allowed and not self._channel.poll():
            raise Ended("time", f"no answer within the limit; ended after {waited:.1f} s", waited)
        if _memory_used(self._process.pid) > memory_limit:
            raise Ended("memory", f"exceeded the memory cap of {memory_limit:,.0f} MiB")

    def _crash(self) -> Ended:
        assert self._process is not None
        try:
            code = self._process.wait(1.0)
        except subprocess.TimeoutExpired:
            return Ended("connection", "crashed: it closed its connection")
        if code < 0:
            return Ended(f"signal {-code}", f"crashed: {signal.strsignal(-code)}")
        return Ended(f"exit {code}", f"crashed: exit code {code}")

    def _stack(self, still_running: bool) -> str:
        """Where the process was, innermost frame first, down to the harness's own frames."""
        assert self._process is not None
        if still_running:
            self._process.send_signal(signal.SIGUSR1)
            time.sleep(_POLL_INTERVAL / 2)
        self._stack_file.seek(0)
        lines = []
        for line in self._stack_file.read(8000).decode(errors="replace").splitlines():
            if _HARNESS_FOLDER in line:
                break
            lines.append(line)
        return "\n".join(lines).strip()


def _memory_used(pid: int) -> float:
    """The MiB that a process and its descendants hold; 0 if one of them has just ended."""
    try:
        process = psutil.Process(pid)
        family = [process, *process.children(recursive=True)]
        return sum(member.memory_info().rss for member in family) / 2**20
    except psutil.Error:
        return 0.0
