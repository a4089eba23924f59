"""What a caption must say about the terms on which its runs competed."""

import math
from collections import Counter
from collections.abc import Iterable, Sequence
from typing import NamedTuple

from ..campaign.provenance import describe, differences
from ..judging.evidence import NATIVE
from ..judging.records import Record, Verdict, by_instance, show_seconds
from .view import View, is_solved


class Terms(NamedTuple):
    """Sentences for a caption."""

    #: The tolerance and the time limit.
    limits: str
    #: What an unsolved run costs, if there is one.
    charge: str
    #: Whatever was not the same for all.
    remarks: str

    def of_times(self) -> str:
        """All that a mean time needs beside it."""
        return sentences(self.limits, self.charge, self.remarks)


def sentences(*parts: str) -> str:
    """The parts that are not empty, in one paragraph."""
    return " ".join(filter(None, parts))


def counted(count: int, noun: str) -> str:
    """Such as ``1 run`` or ``3 runs``."""
    return f"1 {noun}" if count == 1 else f"{count:,} {noun}s"


def listed(words: Iterable[str]) -> str:
    """Such as ``a, b and c``."""
    *others, last = words
    return f"{', '.join(others)} and {last}" if others else last


def terms_of(records: Sequence[Record], view: View, by_tolerance: bool = False) -> Terms:
    """The terms of these runs. `by_tolerance` says that no mean is over several tolerances."""
    runs = [record for record in records if record.verdict != Verdict.UNAVAILABLE] or records
    settings = {run.settings for run in runs}
    tolerances = sorted({one.tolerance for one in settings})
    limits = sorted({one.time_limit for one in settings})
    threads = sorted({one.threads for one in settings})
    are_pooled = len(tolerances) > 1 and not by_tolerance
    remarks = sentences(
        _on_machines(runs),
        "Runs at different tolerances are pooled." if are_pooled else "",
        f"Runs on {listed(map(str, threads))} threads are pooled." if len(threads) > 1 else "",
        _on_gaps(runs, view),
        _on_help(runs, view),
        _on_own_clocks(runs, view),
    )
    tolerance = listed(f"{one:g}" for one in tolerances)
    limit = listed(show_seconds(one) or "none" for one in limits)
    rules = (
        f"Time limit {limit}." if by_tolerance else f"Tolerance {tolerance}; time limit {limit}."
    )
    return Terms(rules, _on_charges(records), remarks)


def _on_charges(records: Sequence[Record]) -> str:
    limits = {record.settings.time_limit for record in records if not is_solved(record)}
    if math.inf in limits:
        return "Without a time limit, a solver with an unsolved run has no mean time."
    return "An unsolved run is charged the limit." if limits else ""


def _on_machines(runs: Sequence[Record]) -> str:
    # Loaded records of one machine share one dict.
    machines = {id(run.machine): run.machine for run in runs}
    names = {key: describe(machine) for key, machine in machines.items()}
    distinct = dict.fromkeys(names.values())
    if len(distinct) == 1:
        changes = differences(list(machines.values()), hardware=False)
        return f"The runs differ in {'; '.join(changes)}." if changes else ""
    remark = f"Times of different machines are mixed ({'; '.join(distinct)})."
    for rivals in by_instance(runs).values():
        if len({names[id(run.machine)] for run in rivals}) > 1:
            return f"{remark} Solvers of one instance ran on different ones."
    return remark


def _on_gaps(runs: Sequence[Record], view: View) -> str:
    stopped = Counter(run.solver for run in runs if run.kept_gap and is_solved(run))
    if not stopped:
        return ""
    who = (f"{view.label(solver)} ({counted(count, 'run')})" for solver, count in stopped.items())
    return f"Timed to a gap, and not to the optimum: {listed(who)}."


def _helps(runs: Iterable[Record]) -> list[tuple[str, ...] | None]:
    """The distinct helps that one model got. None stands for one that is not on record."""
    return list(
        dict.fromkeys(
            run.help
            for run in runs
            if run.help is not None
            or (run.is_route and run.verdict not in (Verdict.UNAVAILABLE, Verdict.ERROR))
        )
    )


def help_of(runs: Iterable[Record]) -> str:
    """What pivotlab did for one solver. Empty for one that is no model."""
    helps = _helps(runs)
    return " or ".join("unknown" if one is None else ", ".join(one) or "none" for one in helps)


def _on_help(runs: Sequence[Record], view: View) -> str:
    """A native solver needs none: it prepares its data and its start on its own clock."""
    by_solver: dict[str, list[Record]] = {}
    for run in runs:
        if run.side != NATIVE:
            by_solver.setdefault(view.label(run.solver), []).append(run)
    known: dict[str, list[tuple[str, ...]]] = {}
    unknown = []
    for solver, own in by_solver.items():
        if all(run.verdict == Verdict.ERROR for run in own):
            continue
        helps = _helps(own) or [()]
        if None in helps:
            unknown.append(solver)
        if recorded := [one for one in helps if one is not None]:
            known[solver] = recorded
    kinds = dict.fromkeys(kind for helps in known.values() for one in helps for kind in one)
    parts = list(filter(None, (_who_got(kind, known) for kind in kinds)))
    remark = f"Help differs: {'; '.join(parts)}." if parts else ""
    if unknown and kinds and len(by_solver) > 1:
        return sentences(remark, f"The help for {listed(unknown)} is unknown.")
    return remark


def _who_got(kind: str, known: dict[str, list[tuple[str, ...]]]) -> str:
    """The solvers with this help or those without, whichever are fewer. Empty if all are alike."""
    got = {solver: frozenset(kind in one for one in helps) for solver, helps in known.items()}
    if len(set(got.values())) < 2:
        return ""

    def named(has_it: bool) -> list[str]:
        return [
            solver if len(cases) == 1 else f"{solver} (in some runs)"
            for solver, cases in got.items()
            if has_it in cases
        ]

    helped = named(True)
    others = named(False)
    if len(others) < len(helped):
        return f"no {kind} for {listed(others)}"
    return f"{kind} only for {listed(helped)}"


def _on_own_clocks(runs: Sequence[Record], view: View) -> str:
    solvers = dict.fromkeys(view.label(run.solver) for run in runs if run.self_reported)
    return f"The times of {listed(solvers)} are self-reported." if solvers else ""
