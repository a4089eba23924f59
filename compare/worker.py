"""A reusable process that runs solves, and is ended if one hangs or takes too much memory."""

import contextlib
import math
import os
import pickle
import signal
import subprocess
import sys
import time
from collections.abc import Callable
from dataclasses import replace
from multiprocessing.connection import Connection, Pipe
from typing import Any, Self

import cloudpickle
import psutil

from ..problems.base import Problem
from ..problems.inputs import InputError
from .entrants import Entrant
from .measuring import blank, measure
from .records import Record, Settings
from .timing import CHORE

#: Seconds between two looks at the worker's memory.
_GLANCE = 0.05
#: Without a cap, the share of the free memory that a worker may take.
_MEMORY_SHARE = 0.8

# The forked guard outlives nothing: when the lifeline closes, because the parent has stopped the
# worker or has been killed, it kills the whole process group. A thread could not, while a solver
# holds the interpreter's lock.
_START = """
import os, signal, sys
channel, lifeline = map(int, sys.argv[1:3])
if not os.fork():
    os.close(channel)
    os.read(lifeline, 1)
    os.killpg(0, signal.SIGKILL)
sys.path[:] = sys.argv[3:]
from {module} import serve
serve(channel)
"""


class _Ended(Exception):
    """The worker had to be ended, or ended by itself: the status and the reason."""


class Worker:
    """The parent's handle. The process starts at the first solve, and again after a failure."""

    def __init__(self, cancelled: Callable[[], bool] = lambda: False, sharing: int = 1) -> None:
        self.cancelled, self.sharing = cancelled, sharing
        self.process: subprocess.Popen[bytes] | None = None
        self.held: Problem | None = None

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.stop()

    def measure(
        self, instance: str, problem: Problem, entrant: Entrant, settings: Settings
    ) -> Record:
        """`timing.measure` in the worker. A hang, a crash or too much memory ends in a record."""
        record = blank(instance, problem, entrant, settings)
        if self.process is None or self.process.poll() is not None:
            self._start()
        try:
            task = instance, None if problem is self.held else problem, entrant, settings
            message = cloudpickle.dumps(task)
        except Exception as error:
            return replace(record, message=f"cannot be sent to a worker process: {error}")
        try:
            self.held = problem
            return self._exchange(message, settings)
        except _Ended as ending:
            self.stop()
            status, reason, seconds = ending.args
            return replace(record, status=status, message=reason, seconds=seconds)
        except BaseException:
            self.stop()
            raise

    def stop(self) -> None:
        """End the process and all that it has started."""
        if self.process is not None:
            process, self.process, self.held = self.process, None, None
            with contextlib.suppress(ProcessLookupError, PermissionError):
                os.killpg(process.pid, signal.SIGKILL)
            process.wait()
            self.channel.close()
            os.close(self.lifeline)

    def _start(self) -> None:
        self.stop()
        self.channel, theirs = Pipe()
        tail, self.lifeline = os.pipe()
        ends = theirs.fileno(), tail
        code = _START.format(module=__name__)
        self.process = subprocess.Popen(
            [sys.executable, "-P", "-c", code, *map(str, ends), *sys.path],
            stdin=subprocess.DEVNULL,
            stdout=2,  # What a solver prints is no part of the result.
            pass_fds=ends,
            start_new_session=True,
        )
        theirs.close()
        os.close(tail)
        self.spare = _MEMORY_SHARE * psutil.virtual_memory().available / self.sharing / 2**20

    def _exchange(self, message: bytes, settings: Settings) -> Record:
        cap, allowed, since = settings.memory_limit or self.spare, CHORE, time.perf_counter()
        glanced = since
        try:
            self.channel.send_bytes(message)
            while True:
                if self.channel.poll(_GLANCE):
                    reply = self.channel.recv()
                    if isinstance(reply, Record):
                        return reply
                    if isinstance(reply, InputError):
                        raise reply
                    allowed, since = reply, time.perf_counter()
                if (now := time.perf_counter()) - glanced >= _GLANCE:
                    glanced = now
                    self._supervise(now - since, allowed, cap)
        except (EOFError, OSError):
            raise _Ended("error", self._cause(), math.nan) from None

    def _supervise(self, waited: float, allowed: float, cap: float) -> None:
        assert self.process is not None
        if self.cancelled():
            raise KeyboardInterrupt
        if self.process.poll() is not None and not self.channel.poll():
            raise EOFError
        if waited > allowed:
            raise _Ended(
                "time_limit", f"no answer within the limit; ended after {waited:.1f} s", waited
            )
        with contextlib.suppress(psutil.Error):
            process = psutil.Process(self.process.pid)
            used = sum(one.memory_info().rss for one in [process, *process.children(True)]) / 2**20
            if used > cap:
                raise _Ended("error", f"exceeded the memory cap of {cap:,.0f} MiB", math.nan)

    def _cause(self) -> str:
        assert self.process is not None
        try:
            code = self.process.wait(1.0)
        except subprocess.TimeoutExpired:
            return "crashed: it closed its connection"
        return f"crashed: {signal.strsignal(-code)}" if code < 0 else f"crashed: exit code {code}"


def serve(descriptor: int) -> None:
    """The worker's side: answer tasks until the parent hangs up."""
    channel = Connection(descriptor)
    problem: Any = None
    with contextlib.suppress(EOFError, ConnectionError):
        while True:
            instance, sent, entrant, settings = pickle.loads(channel.recv_bytes())
            if sent is not None:  # Built anew, since a pickle forgets that arrays are read-only.
                problem = type(sent)(**sent.arguments())
            try:
                reply = measure(instance, problem, entrant, settings, channel.send)
            except InputError as error:
                reply = error
            channel.send_bytes(cloudpickle.dumps(reply))
