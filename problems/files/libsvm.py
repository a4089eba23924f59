"""LIBSVM and SVMlight: a class, and then ``index:value`` for each coordinate that is not zero."""

import math

import numpy as np

from ..contract.files import Content, log
from ..inputs import InputError
from ..memory import require_memory
from .cells import to_number
from .decoding import lines_of
from .request import Request
from .source import Source

#: No index has more digits.
_MOST_DIGITS = 12


def read_libsvm(source: Source, request: Request) -> Content:
    """The classes fill the problem's column of labels, if it has one."""
    classes = []
    rows = []
    for number, line in enumerate(lines_of(source), 1):
        cells = line.partition("#")[0].split()
        if not cells:
            continue
        if ":" in cells[0]:
            raise InputError(f"line {number} does not start with its class")
        value = to_number(cells[0])
        classes.append(cells[0] if value is None else repr(value + 0.0).removesuffix(".0"))
        rows.append(_entries(cells[1:], number))
    if not any(rows):
        raise InputError("there are no rows of numbers")

    # Indices count from 1, but scikit-learn writes them from 0.
    first = 0 if any(0 in row for row in rows) else 1
    width = max(max(row, default=0) for row in rows) + 1 - first
    require_memory(24 * len(rows) * width, f"{len(rows):,} points of {width:,} coordinates")
    points = np.zeros((len(rows), width))
    for point, row in zip(points, rows, strict=True):
        point[[index - first for index in row]] = list(row.values())

    content = Content({"points": points})
    role = next((column for column in request.problem.columns if column.kind == "label"), None)
    if role:
        content.table[role.argument] = np.array(classes)
    use = f"{role.name} from the classes" if role else "the classes are not used"
    log.info("%s: %s rows of %s coordinates; %s", source.name, f"{len(rows):,}", width, use)
    return content


def _entries(cells: list[str], line: int) -> dict[int, float]:
    entries = {}
    for cell in cells:
        index, _, text = cell.partition(":")
        if index == "qid":  # It groups the rows for ranking.
            continue
        value = math.nan if text.lower() == "nan" else to_number(text)
        if value is None or not index.isdecimal() or len(index) > _MOST_DIGITS:
            raise InputError(f"line {line}: {cell[:40]!r} is not of the form index:value")
        if int(index) in entries:
            raise InputError(f"line {line} has the index {index} twice")
        entries[int(index)] = value
    return entries
