"""`bench`: planning a campaign, resuming it, and running what is left."""

import logging
import os
import threading
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from pathlib import Path

from ...problems.inputs import InputError, as_count
from ...problems.saving import replacing
from ..execution.process import require_posix
from ..judging.records import Comparison, Record, by_instance
from ..judging.referee import judge
from ..reporting.tables import as_csv, records_table
from ..solvers.entrant import Entrant
from ..solvers.lineup import Solvers
from .cluster import run_on_cluster
from .faults import FAULTS, preserve
from .local import run_locally
from .provenance import machine
from .resuming import manifest
from .store import Journal, judged, opened
from .suite import Case, Suite, read_suite

log = logging.getLogger("pivotlab")

Progress = Callable[[int, int], None]


def bench(
    suite: str | os.PathLike[str],
    folder: str | os.PathLike[str],
    *,
    solvers: Solvers = None,
    full: bool = False,
    jobs: int = 1,
    scheduler: str | None = None,
    data: str | os.PathLike[str] | None = None,
    progress: Progress | None = None,
) -> Comparison:
    """Run a suite into a folder, or resume it there. docs/campaigns.md describes both.

    Each wrong answer and error is logged as a warning, with the command that shows it again.

    Parameters
    ----------
    suite : str or path-like
        A TOML file, or one of ``suites()``.
    folder : path-like
    solvers : list, optional
        As for `run`, in the place of the suite's own. Instances that none fits are left out.
    full : bool
        Use the published sizes of a paper's experiment.
    jobs : int
        Local worker processes. With more than one, timings share the machine.
    scheduler : str, optional
        The address of a Dask scheduler, to run on its workers instead.
    data : path-like, optional
        The folder of the suite's instance files, if they are not beside it.
    progress : callable, optional
        Told the number of runs done and planned, at the start and after each.
    """
    if as_count(jobs, "jobs") > 1 and scheduler:
        raise InputError("give jobs or scheduler, not both")
    if not scheduler:
        require_posix()
    plan = read_suite(suite, full, None if data is None else Path(data), solvers)
    folder = Path(folder)
    with opened(folder, partial(manifest, plan, folder)) as (journal, earlier):
        ledger = _Ledger(plan, folder, journal, earlier, progress)
        left = ledger.left()
        if left and earlier and not scheduler and not _same_machine(earlier[-1]):
            log.warning("the machine or its packages have changed since the earlier records")
        if left and jobs > 1:
            log.warning("%d jobs share this machine, so their timings disturb each other", jobs)
        if left and scheduler:
            run_on_cluster(left, ledger.keep, scheduler)
        elif left:
            run_locally(left, ledger.keep, jobs)
        results = judged(ledger.in_order())
        with replacing(folder / "results.csv") as file:
            file.write(as_csv(records_table(results)).encode(errors="replace"))
    return results


class _Ledger:
    """Who has run on what. An instance is judged as soon as its last record is in."""

    def __init__(
        self,
        plan: Suite,
        folder: Path,
        journal: Journal,
        earlier: list[Record],
        progress: Progress | None,
    ) -> None:
        self.cases = {case.name: case for case in plan.cases}
        self.folder, self.journal, self.lock = folder, journal, threading.Lock()
        self.records = {name: [] for name in self.cases} | by_instance(earlier)
        self.done = len(earlier)
        self.total = self.done + sum(len(case.entrants) for case in self.left())
        self.progress = progress or (lambda done, total: None)
        self.progress(self.done, self.total)
        for name in self.cases:
            self._review(name)

    def left(self) -> list[Case]:
        """The cases with the entrants that have not run yet."""
        cases = (replace(case, entrants=self._missing(case.name)) for case in self.cases.values())
        return [case for case in cases if case.entrants]

    def _missing(self, name: str) -> list[Entrant]:
        ran = {record.solver for record in self.records[name]}
        return [entrant for entrant in self.cases[name].entrants if entrant.name not in ran]

    def keep(self, record: Record) -> None:
        """Store a new record."""
        self.journal.add(record)
        with self.lock:
            self.records[record.instance].append(record)
            self.done += 1
            self._review(record.instance)
            self.progress(self.done, self.total)

    def in_order(self) -> list[Record]:
        """All records, in the order of the suite."""
        return [record for records in self.records.values() for record in records]

    def _review(self, name: str) -> None:
        if not self._missing(name):
            records = judge(self.records[name])
            if any(record.verdict in FAULTS for record in records):
                log.warning("%s", preserve(self.folder, self.cases[name], records))


def _same_machine(record: Record) -> bool:
    return all(record.machine.get(key) == value for key, value in machine().items())
