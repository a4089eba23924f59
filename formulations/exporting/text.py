"""Turning large arrays into text. Strings travel in object arrays, which numpy joins in C."""

import itertools
import re
import textwrap
from collections.abc import Iterable, Iterator
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy.sparse import csr_array

Texts = NDArray[Any]

#: Entries that are turned into text at a time.
CHUNK = 100_000
#: With names of 100 letters at most, a line stays below the 510 that LP readers take.
_TERMS_PER_LINE = 3


def texts(items: Iterable[str]) -> Texts:
    """An array of these strings."""
    return np.array(list(items), dtype=object)


def number(value: float) -> str:
    """The shortest text that reads back as exactly this number."""
    return repr(float(value) + 0.0).removesuffix(".0")


def numbers(values: NDArray[Any]) -> Texts:
    """`number` for each value. Models repeat their values, so each is formatted once."""
    distinct, inverse = np.unique(values + 0.0, return_inverse=True)  # Adding 0 turns −0 into 0.
    return texts([repr(value).removesuffix(".0") for value in distinct.tolist()])[inverse]


def counting(count: int) -> Texts:
    """The numbers from 0 to `count` − 1, as text."""
    return texts(map(str, range(count)))


def comment(mark: str, notes: Iterable[str]) -> str:
    """Short lines of plain ASCII after `mark`. Nothing in a note can end the comment."""
    text = ""
    for note in notes:
        printable = re.sub(r"[^ -~]|\\", "?", note)
        for line in textwrap.wrap(printable, 97):
            text += f"{mark} {line}\n"
    return text


def lines(*columns: Texts | str) -> Iterator[str]:
    """Join columns row by row. A plain string stands in every row."""
    count = max(len(column) for column in columns if not isinstance(column, str))
    for part in slices(0, count):
        table = np.empty((part.stop - part.start, len(columns)), dtype=object)
        for index, column in enumerate(columns):
            table[:, index] = column if isinstance(column, str) else column[part]
        yield "".join(table.ravel().tolist())


def slices(start: int, stop: int) -> Iterator[slice]:
    """The range from `start` to `stop`, in runs of at most `CHUNK`."""
    for first in range(start, stop, CHUNK):
        yield slice(first, min(first + CHUNK, stop))


def row_slices(indptr: Any) -> Iterator[slice]:
    """Runs of rows with about `CHUNK` entries, given the rows' offsets in a sparse matrix."""
    work = indptr + np.arange(len(indptr))  # An empty row also takes a line.
    starts = np.unique(np.searchsorted(work, np.arange(0, work[-1], CHUNK))).tolist()
    stops = [*starts[1:], len(indptr) - 1]
    return map(slice, starts, stops)


def sums(matrix: csr_array, names: Texts, indent: str, power: str = "") -> Texts:
    """Each row as text such as `` + 2 x - y``, going on in new lines that start with `indent`."""
    place_in_row = np.arange(matrix.nnz) - np.repeat(matrix.indptr[:-1], np.diff(matrix.indptr))
    starts_line = (place_in_row % _TERMS_PER_LINE == 0) & (place_in_row > 0)
    choices = texts([" +", " -", f"\n{indent} +", f"\n{indent} -"])
    signs = choices[(matrix.data < 0) + 2 * starts_line]

    # A coefficient of 1 is left out, and so is the space before it.
    sizes = np.abs(matrix.data)
    shown = sizes != 1
    spaces = texts(["", " "])[shown.astype(int)]
    coefficients = np.full(matrix.nnz, "", dtype=object)
    coefficients[shown] = numbers(sizes[shown])

    parts = (signs, spaces, coefficients, " ", names[matrix.indices], power)
    table = np.empty((matrix.nnz, len(parts)), dtype=object)
    for index, part in enumerate(parts):
        table[:, index] = part
    pieces = table.ravel().tolist()
    row_starts = (len(parts) * np.asarray(matrix.indptr, np.int64)).tolist()
    return texts(["".join(pieces[start:end]) for start, end in itertools.pairwise(row_starts)])
