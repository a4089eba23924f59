"""`bench`: planning a campaign, resuming it, and running what is left."""

import logging
import os
import threading
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

from ...problems.contract.problem import Problem
from ...problems.inputs import InputError, as_count
from ...problems.saving import guarded, will_read
from ..execution.process import require_posix
from ..judging.records import Comparison, Record, by_instance
from ..judging.referee import judge
from ..solvers.entrant import Entrant
from ..solvers.naming import Solvers
from .cluster import run_on_cluster
from .faults import FAULTS, save_faults
from .local import run_locally
from .matching import HARMLESS, are_of_two_problems, data_digest, has_unknown_reading, some_of
from .plan import Case, Suite
from .provenance import machine
from .resuming import manifest
from .store import Journal, in_order, opened, read_manifest, write_results
from .suite import read_suite
from .waiting import WaitingMeter

log = logging.getLogger("pivotlab")

#: Told the number of runs that are done, and the number that are planned.
Progress = Callable[[int, int], None]


@guarded()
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
    will_read(*plan.files)
    folder = Path(folder)
    with opened(folder, partial(manifest, plan, folder)) as (journal, earlier):
        campaign = _Campaign(plan, journal, earlier, progress)
        remaining = campaign.remaining()
        _warn_of_what_earlier_runs_lack(plan, earlier)
        _warn_of_unknown_readings(remaining, earlier)
        if remaining and scheduler:
            run_on_cluster(remaining, campaign.add, scheduler)
        elif remaining:
            if earlier and not _is_this_machine(earlier[-1].machine):
                log.warning("the machine or its packages have changed since the earlier records")
            if jobs > 1:
                log.warning("%d jobs share this machine, so their timings disturb each other", jobs)
            run_locally(
                [campaign.with_digest(case) for case in remaining], campaign.add_local, jobs
            )
        return write_results(journal.folder, campaign.records())


class _Campaign:
    """Who has run on what. An instance is judged as soon as its last record is in."""

    def __init__(
        self,
        plan: Suite,
        journal: Journal,
        earlier: list[Record],
        progress: Progress | None,
    ) -> None:
        self._cases = {case.name: case for case in plan.cases}
        self._folder = journal.folder
        self._journal = journal
        self._progress = progress
        self._lock = threading.Lock()
        self._meter = WaitingMeter()
        self._records = {name: [] for name in self._cases} | by_instance(earlier)
        self._digests = {record.instance: record.digest for record in earlier if record.digest}
        self._done = len(earlier)
        self._total = self._done + sum(len(case.entrants) for case in self.remaining())
        self._report_progress()
        for case in plan.cases:
            self._report_faults(case)

    def remaining(self) -> list[Case]:
        """The cases, each with only the entrants that have not run on it yet."""
        cases = (replace(case, entrants=self._yet_to_run(case)) for case in self._cases.values())
        return [case for case in cases if case.entrants]

    def with_digest(self, case: Case) -> Case:
        """The case, which notes the digest of its data as it is loaded in this process."""

        def load() -> Problem:
            problem = case.load()
            self._note_digest(case.name, data_digest(problem))
            return problem

        return replace(case, load=load)

    def add_local(self, record: Record) -> None:
        """`add`, with how busy this machine has been."""
        with self._lock:
            waiting = self._meter.share()
        self.add(replace(record, waiting=waiting))

    def add(self, record: Record) -> None:
        """Store a new record. Any thread may call this."""
        if record.digest:
            self._note_digest(record.instance, record.digest)
        self._require_same_reading(record)
        record = self._journal.add(replace(record, digest=self._digests.get(record.instance, "")))
        with self._lock:
            self._records[record.instance].append(record)
            self._done += 1
            self._report_faults(self._cases[record.instance])
            self._report_progress()

    def records(self) -> list[Record]:
        """All records, in the order of the suite."""
        records = [record for records in self._records.values() for record in records]
        return in_order(records, read_manifest(self._folder.path)["solvers"])

    def _note_digest(self, instance: str, digest: str) -> None:
        if self._digests.setdefault(instance, digest) != digest:
            raise InputError(
                f"{instance} now has other data than in the runs that {self._folder.path} holds; "
                "choose another folder"
            )

    def _require_same_reading(self, record: Record) -> None:
        """Without a digest, only the earlier runs' sizes and bounds tell what they solved."""
        earlier = list(filter(has_unknown_reading, self._records[record.instance]))
        if earlier and are_of_two_problems(earlier, [record]):
            raise InputError(
                f"{record.instance} now has another size or optimum than in the runs that "
                f"{self._folder.path} holds; an earlier release may have misread "
                f"{record.source['file']}, so choose another folder"
            )

    def _yet_to_run(self, case: Case) -> list[Entrant]:
        have_run = {record.solver for record in self._records[case.name]}
        return [entrant for entrant in case.entrants if entrant.name not in have_run]

    def _report_faults(self, case: Case) -> None:
        if self._yet_to_run(case):
            return
        records = judge(self._records[case.name])
        if any(record.verdict in FAULTS for record in records):
            log.warning("%s", save_faults(self._folder, case, records))

    def _report_progress(self) -> None:
        if self._progress:
            self._progress(self._done, self._total)


def _warn_of_what_earlier_runs_lack(plan: Suite, earlier: list[Record]) -> None:
    settings = {case.name: case.settings for case in plan.cases}
    for key in HARMLESS:
        lacking = sum(
            getattr(settings[record.instance], key) and not getattr(record.settings, key)
            for record in earlier
        )
        if lacking:
            log.warning(
                "%s is on, but the %d runs made without it are not made again", key, lacking
            )


def _warn_of_unknown_readings(remaining: list[Case], earlier: list[Record]) -> None:
    unknown = {record.instance for record in earlier if has_unknown_reading(record)}
    if names := [case.name for case in remaining if case.name in unknown]:
        log.warning(
            "an earlier release began %s; that a file is still read the same is checked only by "
            "its size and its optimum",
            some_of(names),
        )


def _is_this_machine(recorded: dict[str, Any]) -> bool:
    return all(recorded.get(key) == value for key, value in machine().items())
