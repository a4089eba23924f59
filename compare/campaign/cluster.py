"""Running cases on Dask distributed. A task is one instance with all its solvers.

So their times come from one machine, and the task of a lost worker is simply run again.
"""

import itertools
import threading
import time
import uuid
from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import Any

from ...problems.inputs import InputError
from ..execution.measuring import blank
from ..execution.worker import Worker
from ..judging.records import Record
from .local import solve_case
from .provenance import machine
from .suite import Case

#: Seconds to wait for the scheduler, and for a cluster without workers to get one.
_CONNECT, _PATIENCE = 10.0, 60.0
#: Seconds for which a solving process waits on a Dask worker for the campaign's next task.
_IDLE = 5.0

_idle: dict[tuple[str, int], tuple[Worker, threading.Timer]] = {}


def run_on_cluster(cases: Sequence[Case], keep: Callable[[Record], None], address: str) -> None:
    """Hand every record to `keep`, an instance at a time."""
    try:
        from distributed.client import Client, FutureCancelledError
    except ImportError:
        raise InputError("--scheduler needs Dask; pip install distributed") from None
    try:
        client: Any = Client(address, timeout=_CONNECT, set_as_default=False)
    except (OSError, ValueError) as error:
        raise InputError(f"no Dask scheduler at {address} ({error})") from None
    with client:
        try:
            _drive(client, cases, keep)
        except (OSError, FutureCancelledError) as error:
            raise InputError(f"lost the scheduler ({error}); the same command resumes") from None


def _drive(client: Any, cases: Sequence[Case], keep: Callable[[Record], None]) -> None:
    waiting, campaign = iter(cases), uuid.uuid4().hex
    running: dict[Any, Case] = {}
    staffed, threads, asked = time.monotonic(), 0, 0.0
    while True:
        if time.monotonic() - asked > 1:
            asked, threads = time.monotonic(), _threads(client)
            staffed = asked if threads else staffed
            if asked - staffed > _PATIENCE:
                raise InputError("the cluster has no workers; the same command resumes")
        for case in itertools.islice(waiting, max(4 * max(threads, 1) - len(running), 0)):
            running[client.submit(_task, campaign, _portable(case), pure=False)] = case
        if not running:
            return
        done = [future for future in running if future.done()]
        for future in done:
            for record in _records(future, running.pop(future)):
                keep(record)
        if not done:
            time.sleep(0.005)


def _threads(client: Any) -> int:
    if client.status != "running":
        raise OSError(f"the connection is {client.status}")
    return sum(client.nthreads().values())


def _portable(case: Case) -> Case:
    """A recipe travels as it is, but a file is read here."""
    if "file" not in case.source:
        return case
    problem = case.load()
    return replace(case, load=lambda: problem)


def _records(future: Any, case: Case) -> list[Record]:
    from distributed import KilledWorker

    try:
        return future.result()
    except KilledWorker:
        problem, reason = case.load(), "crashed: every Dask worker that tried the instance died"
        blanks = (blank(case.name, problem, entrant, case.settings) for entrant in case.entrants)
        return [replace(b, message=reason, source=case.source, machine=machine()) for b in blanks]
    except ImportError as error:
        raise InputError(f"a Dask worker lacks a package ({error})") from None


def _task(campaign: str, case: Case) -> list[Record]:
    from distributed import get_worker

    key = campaign, threading.get_ident()
    worker, timer = _idle.pop(key, (Worker(sharing=get_worker().state.nthreads), None))
    if timer:
        timer.cancel()
    try:
        return list(solve_case(case, worker))
    finally:
        timer = threading.Timer(_IDLE, _retire, [key])
        timer.daemon = True
        _idle[key] = worker, timer
        timer.start()


def _retire(key: tuple[str, int]) -> None:
    if entry := _idle.pop(key, None):
        entry[0].stop()
