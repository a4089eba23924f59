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
    distinct, places = np.unique(values + 0.0, return_inverse=True)
    return texts([repr(value).removesuffix(".0") for value in distinct.tolist()])[places]


def counting(count: int) -> Texts:
    """ "0", "1" and so on."""
    return texts(map(str, range(count)))


def comment(mark: str, notes: Iterable[str]) -> str:
    """Short lines of plain ASCII after `mark`. Nothing in a note can end the comment."""
    plain = [re.sub(r"[^ -\[\]-~]", "?", note) for note in notes]
    return "".join(f"{mark} {line}\n" for note in plain for line in textwrap.wrap(note, 97))


def lines(*columns: Texts | str) -> Iterator[str]:
    """Join columns row by row. A plain string stands in every row."""
    count = max(len(column) for column in columns if not isinstance(column, str))
    for start in range(0, count, CHUNK):
        table = np.empty((min(CHUNK, count - start), len(columns)), dtype=object)
        for place, column in enumerate(columns):
            table[:, place] = column if isinstance(column, str) else column[start : start + CHUNK]
        yield "".join(table.ravel().tolist())


def chunks(starts: Any) -> Iterator[slice]:
    """Runs of rows with about `CHUNK` entries, given the rows' offsets in a sparse matrix."""
    work = starts + np.arange(len(starts))
    cuts = np.unique(np.searchsorted(work, np.arange(0, work[-1], CHUNK))).tolist()
    return map(slice, cuts, [*cuts[1:], len(starts) - 1])


def sums(matrix: csr_array, names: Texts, indent: str, power: str = "") -> Texts:
    """Each row as text such as `` + 2 x - y``, going on in new lines that start with `indent`."""
    sizes, values = np.diff(matrix.indptr), np.abs(matrix.data)
    places = np.arange(matrix.nnz) - np.repeat(matrix.indptr[:-1], sizes)
    breaks = (places % _TERMS_PER_LINE == 0) & (places > 0)
    signs = texts([" +", " -", f"\n{indent} +", f"\n{indent} -"])[(matrix.data < 0) + 2 * breaks]
    parts = np.full((matrix.nnz, 6), "", dtype=object)
    parts[:, 0], parts[:, 3], parts[:, 4], parts[:, 5] = signs, " ", names[matrix.indices], power
    parts[values != 1, 1], parts[values != 1, 2] = " ", numbers(values[values != 1])
    flat, ends = parts.ravel().tolist(), (6 * np.asarray(matrix.indptr, np.int64)).tolist()
    return texts(["".join(flat[start:end]) for start, end in itertools.pairwise(ends)])
