"""Finding a text file's delimiter, its header and its first row, from its first lines."""

import csv
import re
from collections import Counter
from dataclasses import dataclass
from itertools import islice

from ..inputs import InputError, pick
from .cells import is_missing, is_number, to_sense
from .decoding import log
from .names import is_known, role_of
from .request import NoRowsError

DELIMITERS = {"tab": "\t", "semicolon": ";", "bar": "|", "comma": ",", "space": " "}
SAMPLE = 400
#: The letters of a line that show its delimiter.
_GLANCE = 10_000
_COMMENT = re.compile(r"\s*\"?(?:#(?!N/A|[A-Z/0]+[!?])|%|//)+")


@dataclass(frozen=True)
class Layout:
    """Where the table is, and what its first rows look like."""

    delimiter: str  # a space stands for any run of white space
    start: int  # the index of the first line of data
    names: list[str] | None
    sample: list[list[str]]  # the first rows that have the usual width
    numeric: list[bool]  # for each column, whether it holds mostly numbers
    unit: str = "line"  # what messages count

    @classmethod
    def of_sample(cls, names: list[str] | None, sample: list[list[str]]) -> "Layout":
        """The layout of a table that is not text, given its first rows as text."""
        return cls("\t", 0, names, sample, _numeric(sample), "row")

    def is_row(self, line: str) -> bool:
        """Whether the line is data, rather than blank or a comment."""
        if not _COMMENT.match(line):
            return not _is_blank(line)
        # A label such as "#12" starts like a comment.
        cells = split(line, self.delimiter)
        fits = len(cells) == len(self.numeric) and any(map(is_number, cells[1:]))
        return fits and not self.numeric[0] and bool(re.match(r"\s*\"?#\w", line))


def split(line: str, delimiter: str) -> list[str]:
    """The cells of a line, without quotes and padding."""
    if "#" in line:
        line = re.sub(r"(?<=[\d.])\s+# .*", "", line)
    if '"' not in line:
        return line.split() if delimiter == " " else [c.strip() for c in line.split(delimiter)]
    if delimiter == " ":
        line = line.replace("\t", " ").strip()
    try:
        cells = next(csv.reader([line], delimiter=delimiter, skipinitialspace=True))
    except csv.Error:
        cells = [line]
    return [cell.strip() for cell in cells]


def find_layout(
    lines: list[str], delimiter: str | None, header: bool | None, skip_rows: int
) -> Layout:
    """Work out whatever of the layout the arguments leave open."""
    if delimiter is not None and delimiter not in DELIMITERS.values():
        delimiter = pick(DELIMITERS, "tab" if delimiter == "\\t" else delimiter, "delimiter")
    if hint := re.fullmatch(r"\"?sep=([\t;|, ])\"?", lines[0], re.IGNORECASE):
        delimiter, skip_rows = delimiter or hint[1], max(skip_rows, 1)
    places = _first_lines(lines, skip_rows)
    if len(places) == 1 and not _has_number(words := re.split(r"[\s,;|\"]+", lines[places[0]])):
        raise NoRowsError(*words)
    delimiter = delimiter or _find_delimiter([lines[i] for i in places])
    rows = {i: split(lines[i], delimiter) for i in places}
    names = rows.pop(places[0]) if header and rows else None
    sample, numeric = _usual_rows(list(rows.values()))
    start = next((i for i, row in rows.items() if _is_data(row, numeric)), None)
    if start is None:
        raise NoRowsError
    above = {i: row for i, row in rows.items() if i < start}
    if header is None:
        if _is_numbered_header(start, rows[start], sample):
            names, start, sample = rows[start], start + 1, sample[1:]
        else:
            names = _pick_header(above, len(numeric), delimiter)
            names = names or _commented_header(lines[skip_rows:start], len(numeric), delimiter)
    for i, row in above.items():
        if row is not names:
            log.info("line %d is taken as a title: %r", i + 1, lines[i][:40])
    layout = Layout(delimiter, start, names and _fitted(names, sample), sample, numeric)
    while (
        start > skip_rows and _COMMENT.match(lines[start - 1]) and layout.is_row(lines[start - 1])
    ):
        start -= 1
    return Layout(delimiter, start, layout.names, sample, numeric)


def _is_blank(line: str) -> bool:
    return not line.strip(' \t\f\v,;|"')


def _first_lines(lines: list[str], skip_rows: int) -> list[int]:
    def first(wanted: re.Pattern[str] | None) -> list[int]:
        kept = (
            i
            for i in range(skip_rows, len(lines))
            if not _is_blank(lines[i])
            and (not _COMMENT.match(lines[i]) or (wanted and wanted.match(lines[i])))
        )
        return list(islice(kept, SAMPLE))

    places = first(None)
    return places if len(places) > 1 else first(re.compile(r"#\w*[^\w.]+\d"))


def _find_delimiter(lines: list[str]) -> str:
    tables = {
        mark: [
            row
            for line in lines
            if len(row := split(line[:_GLANCE], mark)) > 1 and _has_number(row)
        ]
        for mark in DELIMITERS.values()
    }
    most = max(map(len, tables.values()))
    likely = [mark for mark, rows in tables.items() if rows and 2 * len(rows) >= most]
    if likely[:2] == [",", " "]:  # As in "1,5 2,5".
        cells = [cell for row in tables[" "] for cell in row if "," in cell]
        if cells and all(is_number(cell) and not cell.endswith(",") for cell in cells):
            return " "
    return likely[0] if likely else " "


def _has_number(row: list[str]) -> bool:
    return any(map(is_number, row))


def _usual_rows(rows: list[list[str]]) -> tuple[list[list[str]], list[bool]]:
    rows = [row for row in rows if _has_number(row)]
    if not rows:
        raise NoRowsError
    widths = Counter(
        len(row)
        for row in rows
        if all(is_number(cell) or to_sense(cell) for cell in row[1:-1][:_GLANCE])
    )
    width = (widths if 2 * widths.total() > len(rows) else Counter(map(len, rows))).most_common(1)
    sample = [row for row in rows if len(row) == width[0][0]]
    return sample, _numeric(sample)


def _numeric(sample: list[list[str]]) -> list[bool]:
    numeric = []
    for column in zip(*sample, strict=True):
        given = [cell for cell in column if not is_missing(cell)]
        numeric.append(2 * sum(map(is_number, given)) >= len(given) and any(column))
    return numeric


def _is_data(row: list[str], numeric: list[bool]) -> bool:
    """Whether a leading line is a row. A damaged row counts, so that it is reported."""
    cells = [cell for cell, wanted in zip(row, numeric, strict=False) if wanted]
    words = sum(not is_number(cell) and not is_missing(cell) for cell in cells)
    if words == 0:
        return any(cells)
    return len(row) == len(numeric) and _has_number(cells) and sum(map(is_known, row)) < 2


def _is_numbered_header(index: int, row: list[str], sample: list[list[str]]) -> bool:
    """Whether the line is the 0, 1, 2 that pandas writes for columns without names."""
    counting = [str(number) for number in range(len(row))]
    if len(row) > 1 and row == ["", *counting[:-1]]:
        return True
    others = [cell for other in sample[1:] for cell in other]
    if len(row) > 1 and row == counting and others and not any(map(str.isdigit, others)):
        raise InputError(
            f"line {index + 1} may be a point or the numbers of the columns; "
            "settle it with --header or --no-header"
        )
    return False


def _pick_header(above: dict[int, list[str]], width: int, delimiter: str) -> list[str] | None:
    """The line above the data that reads most like the names of its columns."""

    def likeness(i: int) -> tuple[int, bool, int, int]:
        row = above[i]
        return sum(map(is_known, filter(None, row))), len(row) == width, sum(map(bool, row)), i

    if not above:
        return None
    index = max(above, key=likeness)
    row, (known, fits, filled, _) = above[index], likeness(index)
    if fits:
        return row if known or 2 * filled > width else None
    if len(row) == width - 1 and (known == len(row) or (delimiter != " " and len(row) > 1)):
        return row
    if known > 1 or (known and (delimiter != " " or any(map(role_of, row)))):
        raise InputError(
            f"the header on line {index + 1} has {len(row)} names, but the rows have {width} "
            "cells; check the delimiter (--delimiter), or pass over the line with --skip-rows"
        )
    return None


def _commented_header(lines: list[str], width: int, delimiter: str) -> list[str] | None:
    """A header such as ``# x y radius``, as `numpy.savetxt` writes it."""
    for line in reversed(lines):
        if mark := _COMMENT.match(line):
            text = line[mark.end() :]
            for row in (split(text, delimiter), text.replace(",", " ").split()):
                if (
                    len(row) == width
                    and 2 * sum(is_known(n) and not is_number(n) for n in row) > width
                ):
                    return row
    return None


def _fitted(names: list[str], sample: list[list[str]]) -> list[str]:
    """A name for every column, where the header leaves out row names or a closing delimiter."""
    width, firsts = len(sample[0]), [row[0] for row in sample]
    if len(names) == width - 1:
        if not any(row[-1] for row in sample):
            return [*names, ""]
        if len(set(firsts)) == len(firsts) and all(c.isdigit() or not is_number(c) for c in firsts):
            return ["", *names]
    if len(names) != width:
        raise InputError(
            f"the header has {len(names)} names, but the rows have {width} cells; "
            "check the delimiter (--delimiter), or pass over the header with --skip-rows"
        )
    return names
