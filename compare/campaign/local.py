"""Running cases on this machine: for each job a worker process, and a thread that feeds it."""

import threading
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import FIRST_EXCEPTION, ThreadPoolExecutor, wait
from dataclasses import replace
from datetime import date

from ..execution.turns import Runner, in_turns
from ..execution.worker import Worker
from ..judging.records import Record
from .plan import Case
from .provenance import machine


def solve_case(case: Case, worker: Worker) -> Iterator[Record]:
    """The case's records, each as soon as it is there."""
    problem = case.load()
    runners = [Runner(case.name, problem, one, case.settings, worker) for one in case.entrants]
    for record in in_turns(runners, case.settings, case.place):
        provenance = machine() | {"jobs": worker.jobs, "date": date.today().isoformat()}
        yield replace(record, result=None, source=case.source, machine=provenance)


def run_locally(cases: Sequence[Case], keep: Callable[[Record], None], jobs: int) -> None:
    """Hand every record to `keep`. However this ends, no process is left."""
    waiting = iter(cases)
    lock = threading.Lock()
    stopping = threading.Event()

    def run_job() -> None:
        with Worker(cancelled=stopping.is_set, jobs=jobs) as worker:
            while not stopping.is_set():
                with lock:
                    case = next(waiting, None)
                if case is None:
                    return
                for record in solve_case(case, worker):
                    keep(record)

    with ThreadPoolExecutor(jobs) as pool:
        try:
            futures = [pool.submit(run_job) for _ in range(min(jobs, len(cases)))]
            for future in wait(futures, return_when=FIRST_EXCEPTION).done:
                future.result()  # This raises what the job raised.
        finally:
            stopping.set()
