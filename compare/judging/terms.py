"""The one place where a record's numbers are turned into those of the instance's file.

Records are made, stored and judged in the problem's own terms. `judge` hands them out in the
file's sense and with its constant, and keeps the originals, so that they can be judged again.
"""

from collections.abc import Sequence
from dataclasses import replace

from ...problems.contract.objective import PLAIN
from .records import OwnNumbers, Record


def with_one_objective(records: Sequence[Record]) -> list[Record]:
    """The records of one instance, each with the file's objective if any of them knows it.

    One without an answer does not, and nor does one that a release has stored.
    """
    objectives = (record.evidence.objective for record in records)
    sign, constant = objective = next((one for one in objectives if not one.is_plain), PLAIN)
    if objective.is_plain:
        return list(records)
    return [
        replace(record, evidence=record.evidence._replace(file_sign=sign, file_constant=constant))
        for record in records
    ]


def in_files_terms(record: Record) -> Record:
    """The record as a user is to see it."""
    objective = record.evidence.objective
    if objective.is_plain or record.own_numbers is not None:
        return record
    outward = objective.outward
    progress = record.progress
    if progress is not None:
        progress = tuple((time, outward(value), outward(bound)) for time, value, bound in progress)
    return replace(
        record,
        value=outward(record.value),
        bound=outward(record.bound),
        relaxation=outward(record.relaxation),
        progress=progress,
        own_numbers=OwnNumbers(record.value, record.bound, record.relaxation, record.progress),
    )


def in_own_terms(record: Record) -> Record:
    """Undoes `in_files_terms`, digit for digit. A gap is to be worked out from these numbers."""
    if record.own_numbers is None:
        return record
    return replace(record, **record.own_numbers._asdict(), own_numbers=None)
