"""Running cases on Dask distributed.

A task is one instance with all its solvers. So their times come from one machine, and the task of
a lost worker is simply run again.
"""

import itertools
import pickle
import threading
import time
import uuid
from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import Any, NamedTuple

from ...problems.inputs import InputError
from ..execution import pickling
from ..execution.measuring import blank
from ..execution.worker import Worker
from ..judging.records import Record
from .local import solve_case
from .matching import data_digest
from .plan import Case
from .provenance import machine

#: Seconds to wait for the scheduler, and for a cluster without workers to get one.
_CONNECT_TIMEOUT = 10.0
_NO_WORKERS_TIMEOUT = 60.0
#: Seconds for which a solving process waits on a Dask worker for the campaign's next task.
_IDLE_TIMEOUT = 5.0
#: Tasks that are submitted ahead for each of the cluster's threads.
_TASKS_PER_THREAD = 4


def run_on_cluster(cases: Sequence[Case], keep: Callable[[Record], None], address: str) -> None:
    """Hand every record to `keep`, an instance at a time."""
    try:
        from distributed.client import Client, FutureCancelledError
    except ImportError:
        raise InputError("--scheduler needs Dask; pip install distributed") from None
    try:
        client: Any = Client(address, timeout=_CONNECT_TIMEOUT, set_as_default=False)
    except (OSError, ValueError) as error:
        raise InputError(f"no Dask scheduler at {address} ({error})") from None
    with client:
        try:
            _submit_and_collect(client, cases, keep)
        except (OSError, FutureCancelledError) as error:
            raise InputError(f"lost the scheduler ({error}); the same command resumes") from None


def _submit_and_collect(client: Any, cases: Sequence[Case], keep: Callable[[Record], None]) -> None:
    campaign = uuid.uuid4().hex
    capacity = _Capacity(client)
    waiting = iter(cases)
    running: dict[Any, Case] = {}
    while True:
        room = _TASKS_PER_THREAD * max(capacity.threads(), 1) - len(running)
        for case in itertools.islice(waiting, max(room, 0)):
            running[client.submit(_task, campaign, _packed(case), pure=False)] = case
        if not running:
            return
        finished = [future for future in running if future.done()]
        for future in finished:
            for record in _records(future, running.pop(future)):
                keep(record)
        if not finished:
            time.sleep(0.005)


class _Capacity:
    """The number of the cluster's threads. The scheduler is asked once a second at most."""

    def __init__(self, client: Any) -> None:
        self._client = client
        self._threads = 0
        self._asked_at = 0.0
        self._had_workers_at = time.monotonic()

    def threads(self) -> int:
        now = time.monotonic()
        if now - self._asked_at > 1:
            if self._client.status != "running":
                raise OSError(f"the connection is {self._client.status}")
            self._threads = sum(self._client.nthreads().values())
            self._asked_at = now
            if self._threads:
                self._had_workers_at = now
            elif now - self._had_workers_at > _NO_WORKERS_TIMEOUT:
                raise InputError("the cluster has no workers; the same command resumes")
        return self._threads


def _packed(case: Case) -> bytes:
    """A recipe travels as it is, but a file is read here, since a worker may not have it."""
    if "file" in case.source:
        problem = case.load()
        case = replace(case, load=lambda: problem)
    return pickling.dumps(case)


def _records(future: Any, case: Case) -> list[Record]:
    from distributed import KilledWorker

    try:
        return future.result()
    except KilledWorker:
        problem = case.load()
        reason = "crashed: every Dask worker that tried the instance died"
        blanks = [blank(case.name, problem, entrant, case.settings) for entrant in case.entrants]
        return [replace(b, message=reason, source=case.source, machine=machine()) for b in blanks]
    except ImportError as error:
        raise InputError(f"a Dask worker lacks a package ({error})") from None


# What follows runs on a Dask worker.


class _IdleProcess(NamedTuple):
    worker: Worker
    #: Stops the process unless another task comes first.
    timer: threading.Timer


#: For each campaign and thread, the solving process that its last task has left.
_idle: dict[tuple[str, int], _IdleProcess] = {}


def _task(campaign: str, packed: bytes) -> list[Record]:
    from distributed import get_worker

    pickling.forget_problems()  # A problem's file may have been edited since an earlier campaign.
    case = pickle.loads(packed)
    key = (campaign, threading.get_ident())
    idle = _idle.pop(key, None)
    if idle is None:
        worker = Worker(jobs=get_worker().state.nthreads)
    else:
        idle.timer.cancel()
        worker = idle.worker
    try:
        problem = case.load()
        digest = data_digest(problem)
        records = solve_case(replace(case, load=lambda: problem), worker)
        return [replace(record, digest=digest) for record in records]
    finally:
        timer = threading.Timer(_IDLE_TIMEOUT, _stop_idle, [key])
        timer.daemon = True
        _idle[key] = _IdleProcess(worker, timer)
        timer.start()


def _stop_idle(key: tuple[str, int]) -> None:
    idle = _idle.pop(key, None)
    if idle is not None:
        idle.worker.stop()
