"""Which runs of two campaigns can be set side by side, and what a reader must know of the rest."""

from collections.abc import Iterator
from pathlib import Path
from typing import Any, NamedTuple, Self

from ...problems.inputs import InputError
from ..judging.records import Record, by_instance
from . import store
from .matching import Identity, are_copies, some_of
from .provenance import describe, differences


class Campaign(NamedTuple):
    """Records, with their folder's manifest if they come from one."""

    name: str
    records: list[Record]
    manifest: dict[str, Any] | None

    @classmethod
    def in_folder(cls, folder: Path) -> Self:
        """Finished or not."""
        manifest = store.read_manifest(folder)
        return cls(str(folder), store.read_records(folder), manifest)

    def identity(self, runs: list[Record]) -> Identity:
        """That of the instance of these runs."""
        definition = store.problem_digests(self.manifest, runs[0]) if self.manifest else None
        return Identity.of(runs, definition)

    def machines(self) -> list[dict[str, Any]]:
        """Each machine on record. Records of one machine share its entry."""
        return list({id(record.machine): record.machine for record in self.records}.values())


class Pairing:
    """`instances` has the old and the new runs of each instance that is the same in both."""

    def __init__(self, old: Campaign, new: Campaign) -> None:
        self.old = old
        self.new = new
        self.instances: list[tuple[list[Record], list[Record]]] = []
        #: For each reason, the instances or the solvers that it keeps from being paired.
        self._unpaired: dict[str, list[str]] = {}
        for side in (old, new):
            if len({(run.instance, run.solver) for run in side.records}) < len(side.records):
                raise InputError(f"{side.name} has two runs of one solver on one instance")
        before = by_instance(old.records)
        after = by_instance(new.records)
        for name in before | after:
            if name in before and name in after:
                self._pair(before[name], after[name])
            else:
                side = old if name in before else new
                runs = before.get(name) or after[name]
                self._leave(f"on instances that only {side.name} has", [name] * len(runs))

    def _pair(self, old_runs: list[Record], new_runs: list[Record]) -> None:
        old, new = self.old.identity(old_runs), self.new.identity(new_runs)
        if (difference := old.difference(new)) and not are_copies(old, new):
            self._leave(f"on instances with {difference}", [run.instance for run in new_runs])
            return
        self.instances.append((old_runs, new_runs))
        shared = {run.solver for run in old_runs} & {run.solver for run in new_runs}
        for side, runs in ((self.old, old_runs), (self.new, new_runs)):
            alone = [run.solver for run in runs if run.solver not in shared]
            self._leave(f"that only {side.name} has, by", alone)

    def _leave(self, reason: str, names: list[str]) -> None:
        if names:
            self._unpaired.setdefault(reason, []).extend(names)

    def notes(self) -> Iterator[str]:
        """What is not paired, and what differs besides the solvers."""
        for side in (self.old, self.new):
            if side.manifest is None:
                continue
            if len(side.records) < side.manifest["runs"]:
                counts = f"{len(side.records):,} of {side.manifest['runs']:,} runs"
                yield f"{side.name} is unfinished: it has {counts}."
            yield from (f"{side.name}: {note}" for note in side.manifest["notes"])
        for reason, names in self._unpaired.items():
            runs = "1 run" if len(names) == 1 else f"{len(names):,} runs"
            examples = some_of(list(dict.fromkeys(names)))
            separator = " " if reason.endswith(" by") else ": "
            yield f"Could not pair {runs} {reason}{separator}{examples}."

        old, new = self.old.machines(), self.new.machines()
        hardware = [sorted({describe(one) for one in machines}) for machines in (old, new)]
        if old and new and hardware[0] != hardware[1]:
            was, now = ("; ".join(descriptions) for descriptions in hardware)
            yield f"The machines differ, so the times may not be comparable: was {was}, now {now}."
        if changes := differences([*old, *new], hardware=False):
            yield f"The runs differ in {'; '.join(changes)}."
