"""Running cases on this machine: one worker process a job, each tended by a thread."""

import threading
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import FIRST_EXCEPTION, ThreadPoolExecutor, wait
from dataclasses import replace
from datetime import date

from ..execution.worker import Worker
from ..judging.records import Record
from .provenance import machine
from .suite import Case


def solve_case(case: Case, worker: Worker) -> Iterator[Record]:
    """The case's records, each as soon as it is there."""
    problem = case.load()
    for entrant in case.entrants:
        record = worker.measure(case.name, problem, entrant, case.settings)
        place = machine() | {"jobs": worker.sharing, "date": date.today().isoformat()}
        yield replace(record, result=None, source=case.source, machine=place)


def run_locally(cases: Sequence[Case], keep: Callable[[Record], None], jobs: int) -> None:
    """Hand every record to `keep`. However this ends, no process is left."""
    waiting, lock, stop = iter(cases), threading.Lock(), threading.Event()

    def tend() -> None:
        with Worker(stop.is_set, jobs) as worker:
            while not stop.is_set():
                with lock:
                    case = next(waiting, None)
                if case is None:
                    return
                for record in solve_case(case, worker):
                    keep(record)

    with ThreadPoolExecutor(jobs) as pool:
        try:
            threads = [pool.submit(tend) for _ in range(min(jobs, len(cases)))]
            for thread in wait(threads, return_when=FIRST_EXCEPTION).done:
                thread.result()
        finally:
            stop.set()
