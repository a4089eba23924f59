"""Several campaigns' folders as one.

Two instances of one name stay apart unless they are known to be the same, and so do two solvers.
Each then gets its folder's name in brackets. The manifest keeps the names as they were, so that a
merged folder can be merged again.
"""

import logging
import os
import shlex
from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path
from typing import Any, NamedTuple

from ...problems.inputs import InputError
from ...problems.saving import guarded, will_read
from ..judging.records import Record, Verdict, by_instance
from ..judging.referee import WORST_FIRST, judge
from . import store
from .faults import ENDINGS, saved_name, saved_path
from .layout import MANIFEST, RECORDS, log_name
from .lines import encode
from .matching import Identity, are_copies, some_of
from .provenance import describe, differences, environment

log = logging.getLogger("pivotlab")

Folder = str | os.PathLike[str]

#: Of two runs of one solver on one instance, as of two repeats, the worse counts. One that could
#: not start says least.
_KEPT_FIRST = (*WORST_FIRST, Verdict.UNAVAILABLE)


class _Part(NamedTuple):
    """One of the folders."""

    folder: Path
    tag: str
    manifest: dict[str, Any]
    records: list[Record]

    def original(self, what: str, name: str) -> tuple[str, str]:
        """An instance's or a solver's name before any merge, and the tag of its first folder."""
        before, tag = self.manifest["renamed"].get(what, {}).get(name, (name, self.tag))
        return before, tag


@dataclass(eq=False)
class _Variant:
    """One of the instances, or of the solvers, that share a name."""

    original: str
    tag: str
    name: str = ""


class _Run(NamedTuple):
    """A record under the names that it has in its folder."""

    record: Record
    part: _Part
    instance: _Variant
    #: The solver's name before any merge, and the tag that would tell it apart.
    solver: str
    tag: str

    @property
    def code(self) -> str:
        """The digest of a user's solver, if it is on record."""
        return store.solver_digest(self.part.manifest, self.record)


@guarded()
def merge(folders: Sequence[Folder], output: Folder) -> list[str]:
    """Write the runs of several campaigns into one folder, and return the notes on doing so.

    Each note is also logged as a warning, and kept in the manifest. `output` must be new, or hold
    an earlier merge, which is replaced.
    """
    paths = [Path(folder) for folder in folders]
    output = Path(output)
    if not paths:
        raise InputError("there are no folders to merge")
    if output.resolve() in (path.resolve() for path in paths):
        raise InputError(f"{output} is one of the folders to merge; choose another for the result")
    parts = [
        _Part(path, tag, store.read_manifest(path), store.read_records(path))
        for path, tag in zip(paths, _tags(paths), strict=True)
    ]
    will_read(*(path / name for path in paths for name in (MANIFEST, RECORDS)))
    store.require_usable(output, store.MERGE)

    merger = _Merger(parts)
    runs = merger.kept_runs()
    records = [record for _, record in runs]
    attachments = _attachments(runs, output)
    store.write_whole(output, store.MERGE, merger.manifest(runs), records, attachments)
    for note in merger.notes:
        log.warning("%s", note)
    return merger.notes


class _Merger:
    """Decides which runs are kept and under which names, and notes what a reader must know."""

    def __init__(self, parts: list[_Part]) -> None:
        self.parts = parts
        self.notes = [note for part in parts for note in part.manifest["notes"]]
        self.renamed: dict[str, dict[str, list[str]]] = {"instances": {}, "solvers": {}}

    def kept_runs(self) -> list[tuple[_Run, Record]]:
        """Each run that counts, with its record under the names of the merged folder."""
        runs = self._without_copies(self._runs())
        solvers = self._solvers(runs)
        named = []
        for run, solver in zip(runs, solvers, strict=True):
            record = replace(run.record, instance=run.instance.name, solver=solver.name)
            log_file = log_name(record.instance, record.solver) if record.log_file else ""
            named.append((run, replace(record, log_file=log_file)))
        kept = self._without_reruns(named)
        self._note_machines([run for run, _ in kept])
        self.notes = list(dict.fromkeys(self.notes))
        return kept

    def manifest(self, runs: list[tuple[_Run, Record]]) -> dict[str, Any]:
        """That of the merged folder."""
        manifests = [part.manifest for part in self.parts]
        labels: dict[str, str] = {}
        sources: dict[str, str] = {}
        problems: dict[str, list[str]] = {}
        for run, record in runs:
            if label := run.part.manifest["labels"].get(run.record.solver):
                label = label.removesuffix(run.record.solver.removeprefix(run.solver))
                labels.setdefault(record.solver, label + record.solver.removeprefix(run.solver))
            if run.code:
                sources[record.solver] = run.code
            if definition := store.problem_digests(run.part.manifest, run.record):
                problems[record.instance] = definition
        published: list[dict[str, Any]] = []
        for manifest in manifests:
            published += [table for table in manifest["published"] if table not in published]
        return {
            "title": "; ".join(dict.fromkeys(manifest["title"] for manifest in manifests)),
            "runs": len(runs),
            "plan": {"sources": sources, "definitions": problems},
            "published": published,
            "labels": labels,
            "notes": self.notes,
            "renamed": self.renamed,
        }

    def _runs(self) -> list[_Run]:
        """All runs of all folders, each with its instance."""
        known: dict[str, list[tuple[_Variant, Identity]]] = {}
        runs = []
        for part in self.parts:
            if len(part.records) < part.manifest["runs"]:
                counts = f"{len(part.records):,} of {part.manifest['runs']:,} runs"
                self.notes.append(f"{part.tag} is unfinished: it has {counts}.")
            for name, records in by_instance(part.records).items():
                original, tag = part.original("instances", name)
                identity = Identity.of(records, store.problem_digests(part.manifest, records[0]))
                namesakes = known.setdefault(original, [])
                instance = _find_or_add(namesakes, _Variant(original, tag), identity)
                for record in records:
                    runs.append(
                        _Run(record, part, instance, *part.original("solvers", record.solver))
                    )

        self._name("instances", [variant for found in known.values() for variant, _ in found])
        clashes: dict[str, list[str]] = {}
        for name, ((_, first), *others) in known.items():
            for reason in {first.difference(other) for _, other in others}:
                clashes.setdefault(reason, []).append(name)
        for reason, names in sorted(clashes.items()):
            self.notes.append(
                f"Instances of one name but with {reason} are kept apart: {some_of(names)}."
            )
        return runs

    def _without_copies(self, runs: list[_Run]) -> list[_Run]:
        """A copy is the same measurement: it has the same times, digit for digit."""
        counts = Counter((run.instance, run.solver) for run in runs)
        distinct: dict[tuple[_Variant, str, str], _Run] = {}
        for run in runs:
            line = ""
            if counts[run.instance, run.solver] > 1:
                line = run.code + encode(replace(run.record, instance="", solver="", log_file=""))
            distinct.setdefault((run.instance, run.solver, line), run)
        if copies := len(runs) - len(distinct):
            self.notes.append(f"Runs that stand in more than one folder count once: {copies:,}.")
        return list(distinct.values())

    def _solvers(self, runs: list[_Run]) -> list[_Variant]:
        """The solver of each run.

        Other code is another solver. So is another machine or version, if it has run on the same
        instance. Otherwise it has only added instances, as a cluster or a resumed campaign does.
        """
        setups = [environment(run.record) for run in runs]
        first_setup: dict[tuple[_Variant, str, str], str] = {}
        split = set()
        for run, setup in zip(runs, setups, strict=True):
            # A solver that was not there has no time to compare.
            is_timed = run.record.status != Verdict.UNAVAILABLE
            key = (run.instance, run.solver, run.code)
            if is_timed and first_setup.setdefault(key, setup) != setup:
                split.add((run.solver, run.code))

        variants: dict[tuple[str, str, str], _Variant] = {}
        samples: dict[str, list[_Run]] = {}
        solvers = []
        for run, setup in zip(runs, setups, strict=True):
            key = (run.solver, run.code, setup if (run.solver, run.code) in split else "")
            if key not in variants:
                variants[key] = _Variant(run.solver, run.tag)
                samples.setdefault(run.solver, []).append(run)
            solvers.append(variants[key])
        self._name("solvers", list(variants.values()))

        for name, (first, *others) in samples.items():
            if others:
                names = [variant.name for variant in variants.values() if variant.original == name]
                causes = "; ".join(dict.fromkeys(_cause(first, other) for other in others))
                self.notes.append(f"{' and '.join(names)} are kept apart: {causes}.")
        return solvers

    def _without_reruns(self, runs: list[tuple[_Run, Record]]) -> list[tuple[_Run, Record]]:
        """One run for each instance and solver, instance by instance."""
        instances: dict[str, list[tuple[_Run, Record]]] = {}
        for run, record in runs:
            instances.setdefault(record.instance, []).append((run, record))
        kept = []
        dropped: Counter[str] = Counter()
        for group in instances.values():
            if len({record.solver for _, record in group}) == len(group):
                kept += group
                continue
            ranks = [_KEPT_FIRST.index(one.verdict) for one in judge([r for _, r in group])]
            chosen: dict[str, int] = {}
            for place, (_, record) in enumerate(group):
                if record.solver in chosen:
                    dropped[record.solver] += 1
                if record.solver not in chosen or ranks[place] < ranks[chosen[record.solver]]:
                    chosen[record.solver] = place
            kept += [group[place] for place in chosen.values()]
        if dropped:
            self.notes.append(
                f"Where a solver ran twice on an instance ({some_of(list(dropped))}), the run with "
                f"the worse verdict counts, or else the first. Runs left out: {dropped.total():,}."
            )
        return kept

    def _note_machines(self, runs: list[_Run]) -> None:
        samples: dict[str, _Run] = {}
        tags: dict[str, dict[str, None]] = {}
        for run in runs:
            samples.setdefault(environment(run.record, whole=True), run)
            tags.setdefault(describe(run.record.machine), {})[run.tag] = None
        if len(tags) > 1:
            places = [f"{machine} ({', '.join(where)})" for machine, where in tags.items()]
            self.notes.append(
                "The times come from different machines, and may not be comparable: "
                f"{'; '.join(places)}."
            )
        machines = [run.record.machine for run in samples.values()]
        if changes := differences(machines, hardware=False):
            self.notes.append(f"The runs differ in {'; '.join(changes)}.")

    def _name(self, what: str, variants: list[_Variant]) -> None:
        """Give each variant a name of its own."""
        counts = Counter(variant.original for variant in variants)
        taken = set(counts)
        for variant in variants:
            variant.name = variant.original
            if counts[variant.original] == 1:
                continue
            number = 1
            while variant.name in taken:
                tag = variant.tag if number == 1 else f"{variant.tag} {number}"
                variant.name = f"{variant.original} [{tag}]"
                number += 1
            taken.add(variant.name)
            self.renamed[what][variant.name] = [variant.original, variant.tag]


def _find_or_add(
    namesakes: list[tuple[_Variant, Identity]], new: _Variant, identity: Identity
) -> _Variant:
    for place, (variant, known) in enumerate(namesakes):
        if not known.difference(identity) or are_copies(known, identity):
            # What one folder lacks and the next has must also hold for a third.
            digest = known.digest or identity.digest
            definition = known.definition or identity.definition
            namesakes[place] = (variant, Identity(known.record, digest, definition))
            return variant
    namesakes.append((new, identity))
    return new


def _cause(first: _Run, other: _Run) -> str:
    if first.code != other.code:
        is_known = all(run.code and not run.code.startswith("all:") for run in (first, other))
        return "their source files differ" if is_known else "their source files may differ"
    changes = differences([first.record.machine, other.record.machine])
    return f"they differ in {'; '.join(changes)}"


def _attachments(runs: list[tuple[_Run, Record]], output: Path) -> dict[str, Callable[[], bytes]]:
    """The logs and the saved instances, by their names in the merged folder."""
    files: dict[str, Callable[[], bytes]] = {}
    for run, record in runs:
        folder, old = run.part.folder, run.record
        if old.log_file and (path := folder / log_name(old.instance, old.solver)).is_file():
            files[record.log_file] = path.read_bytes
    for folder, old, new in dict.fromkeys(
        (run.part.folder, run.record.instance, record.instance) for run, record in runs
    ):
        if saved_name(new) in files or not saved_path(folder, old).is_file():
            continue
        for ending in ENDINGS:
            if (path := folder / saved_name(old, ending)).is_file():
                redirected = partial(_redirected, path, saved_path(output, new))
                files[saved_name(new, ending)] = redirected if ending == ".txt" else path.read_bytes
    return files


def _redirected(command_file: Path, instance: Path) -> bytes:
    """The replay command, for the instance's copy."""
    try:
        words = shlex.split(command_file.read_text("utf-8"))
    except ValueError:
        return command_file.read_bytes()
    old_name = command_file.with_suffix(".npz").name
    words = [str(instance.resolve()) if word.endswith(old_name) else word for word in words]
    return f"{shlex.join(words)}\n".encode(errors="replace")


def _tags(folders: list[Path]) -> list[str]:
    """The shortest ends of the folders' paths that tell them apart."""
    paths = [folder.resolve().parts for folder in folders]
    length = 1
    while len({parts[-length:] for parts in paths}) < len(set(paths)):
        length += 1
    return [Path(*parts[-length:]).as_posix() for parts in paths]
