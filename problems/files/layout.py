"""Finding a text file's delimiter, its header and its first row, from its first lines."""

import re
from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass, replace
from itertools import islice
from typing import NamedTuple

from ..contract.files import log
from ..inputs import InputError, pick
from .cells import is_missing, is_number, to_sense
from .geometry import is_geometry
from .lines import COMMENT, has_number, is_blank, is_value, split
from .names import is_typical_heading, role_of
from .request import NoRowsError

DELIMITERS = {"tab": "\t", "semicolon": ";", "bar": "|", "comma": ",", "space": " "}
#: The layout is worked out from so many lines.
SAMPLE_ROWS = 400
#: Of a very long line, only so many characters or cells are looked at.
_SAMPLE_LENGTH = 10_000
#: A row whose label, such as "#12", starts like a comment.
_ROW_WITH_HASH = re.compile(r"#\w*[^\w.]+\d")
#: Excel's way to name the delimiter, on the first line.
_DELIMITER_LINE = re.compile(r"\"?sep=([\t;|, ])\"?", re.IGNORECASE)


@dataclass(frozen=True)
class Layout:
    """Where the table is, and what its first rows look like."""

    #: A space stands for any run of white space.
    delimiter: str
    #: The index of the first line of data.
    start: int
    #: The headings, if there is a header.
    names: list[str] | None
    #: The first rows that have the usual width.
    sample: list[list[str]]
    #: For each column, whether it holds mostly numbers, or whole points.
    numeric: list[bool]
    #: What messages count.
    unit: str = "line"
    #: The columns that are coordinates only if the user picks them.
    spare: frozenset[int] = frozenset()
    #: The column that the file declares to name the rows.
    index: int | None = None

    @classmethod
    def of_sample(cls, names: list[str] | None, sample: list[list[str]]) -> "Layout":
        """The layout of a table that is not text, given its first rows as text."""
        return cls("\t", 0, names, sample, _numeric_columns(sample), "row")

    @property
    def width(self) -> int:
        """The number of columns."""
        return len(self.numeric)

    def heading(self, column: int) -> str:
        """Empty if the column has none."""
        return self.names[column] if self.names else ""

    def title(self, column: int) -> str:
        """What messages call a column."""
        return self.heading(column) or str(column + 1)

    def cells(self, column: int) -> list[str]:
        """The column's cells in the sample."""
        return [row[column] for row in self.sample]

    def is_empty(self, column: int) -> bool:
        """Whether the column has neither a heading nor anything in the sample."""
        return not self.heading(column) and not any(row[column] for row in self.sample)

    def is_whole(self, column: int) -> bool:
        """Whether the column's sample has only digits."""
        return all(row[column].isdigit() for row in self.sample)

    def is_distinct(self, column: int) -> bool:
        """Whether no cell repeats in the column's sample."""
        return len(set(self.cells(column))) == len(self.sample)

    def holds(self, column: int, test: Callable[[str], bool]) -> bool:
        """Whether most of the column's first few cells that are not missing pass the test."""
        cells = list(islice((row[column] for row in self.sample if not is_missing(row[column])), 3))
        return 2 * sum(map(test, cells)) > len(cells)

    def is_row(self, line: str) -> bool:
        """Whether the line is data, rather than blank or a comment."""
        if not COMMENT.match(line):
            return not is_blank(line)
        # It may still be a row with a label such as "#12".
        if self.numeric[0] or not re.match(r"\s*\"?#\w", line):
            return False
        cells = split(line, self.delimiter)
        return len(cells) == self.width and has_number(cells[1:])


def find_layout(
    lines: list[str],
    delimiter: str | None,
    header: bool | None,
    skip_rows: int,
    skip_missing: bool = False,
) -> Layout:
    """Work out whatever of the layout the arguments leave open."""
    if delimiter is not None and delimiter not in DELIMITERS.values():
        delimiter = pick(DELIMITERS, "tab" if delimiter == "\\t" else delimiter, "delimiter")
    stated = _DELIMITER_LINE.fullmatch(lines[0])
    if stated:
        delimiter = delimiter or stated[1]
        skip_rows = max(skip_rows, 1)

    indices = _first_lines(lines, skip_rows)
    if len(indices) == 1:
        words = re.split(r"[\s,;|\"]+", lines[indices[0]])
        if not has_number(words) and not has_number(split(lines[indices[0]], ",")):
            raise NoRowsError(*words)
    delimiter = delimiter or _find_delimiter([lines[index] for index in indices])
    rows = {index: split(lines[index], delimiter) for index in indices}
    names = rows.pop(indices[0]) if header and rows else None
    sample = _usual_rows(list(rows.values()))
    numeric = _numeric_columns(sample)
    start = next((index for index, row in rows.items() if _is_data(row, numeric)), None)
    if start is None:
        raise NoRowsError

    above = {index: row for index, row in rows.items() if index < start}
    if header is None and _is_numbered_header(start, rows[start], sample):
        names = rows[start]
        start += 1
        sample = sample[1:]
    elif header is None:
        names = _pick_header(above, len(numeric), delimiter)
        names = names or _commented_header(lines[skip_rows:start], len(numeric), delimiter)
    if skip_missing:
        header_index = next((i for i, row in above.items() if row is names), None)
        first = (indices[0] if header else header_index or 0) + 1 if names else skip_rows
        first = max(first, skip_rows)
        while start > first and _lacks_numbers(lines[start - 1], delimiter, numeric, bool(names)):
            start -= 1
    for index, row in above.items():
        if row is names or index >= start:
            continue
        is_under_header = any(earlier is names for i, earlier in above.items() if i < index)
        if is_under_header and _lacks_numbers(lines[index], delimiter, numeric, True):
            log.warning(
                "line %d has no numbers, and is taken as a title; --skip-missing makes it a row",
                index + 1,
            )
        else:
            log.info("line %d is taken as a title: %r", index + 1, lines[index][:40])
    if names:
        names = _one_per_column(names, sample)

    # Rows with labels such as "#12" have been passed over as comments so far.
    layout = Layout(delimiter, start, names, sample, numeric)
    while start > skip_rows and COMMENT.match(lines[start - 1]) and layout.is_row(lines[start - 1]):
        start -= 1
    return replace(layout, start=start)


def _lacks_numbers(line: str, delimiter: str, numeric: list[bool], has_header: bool) -> bool:
    """Whether a leading line is a row without its numbers. With no header, words are a title."""
    row = split(line, delimiter)
    if len(row) != len(numeric) or COMMENT.match(line) or not (has_header or is_blank(line)):
        return False
    return all(
        is_missing(cell) for cell, is_numeric in zip(row, numeric, strict=True) if is_numeric
    )


def _first_lines(lines: list[str], skip_rows: int) -> list[int]:
    """The indices of the first lines that are neither blank nor comments."""

    def first_without(is_comment: Callable[[str], object]) -> list[int]:
        indices = range(skip_rows, len(lines))
        kept = (i for i in indices if not is_blank(lines[i]) and not is_comment(lines[i]))
        return list(islice(kept, SAMPLE_ROWS))

    indices = first_without(COMMENT.match)
    if len(indices) > 1:
        return indices
    return first_without(lambda line: COMMENT.match(line) and not _ROW_WITH_HASH.match(line))


def _find_delimiter(lines: list[str]) -> str:
    """The first of `DELIMITERS` that makes at least half as many rows as any other."""
    if any(_is_one_shape(line.strip(' "')) for line in lines[:2]):
        return "\t"  # There is one column, and its cells have spaces.
    rows_with = {}
    for delimiter in DELIMITERS.values():
        rows = (split(line[:_SAMPLE_LENGTH], delimiter) for line in lines)
        rows_with[delimiter] = [row for row in rows if len(row) > 1 and has_number(row)]
    most = max(map(len, rows_with.values()))
    likely = [delimiter for delimiter, rows in rows_with.items() if rows and 2 * len(rows) >= most]
    if likely[:2] == [",", " "]:  # The commas may be decimal marks, as in "1,5 2,5".
        cells = [cell for row in rows_with[" "] for cell in row if "," in cell]
        if cells and all(is_number(cell) and not cell.endswith(",") for cell in cells):
            return " "
    return likely[0] if likely else " "


def _is_one_shape(line: str) -> bool:
    return is_geometry(line) and line.count("(") == 1


def _usual_rows(rows: list[list[str]]) -> list[list[str]]:
    """The rows with numbers that have the commonest width."""
    rows = [row for row in rows if has_number(row)]
    if not rows:
        raise NoRowsError
    # Titles may hold numbers too. So if most rows have no words inside, only those are counted.
    wordless = [row for row in rows if not _has_inner_words(row)]
    counted = wordless if 2 * len(wordless) > len(rows) else rows
    width, _ = Counter(map(len, counted)).most_common(1)[0]
    return [row for row in rows if len(row) == width]


def _has_inner_words(row: list[str]) -> bool:
    return not all(is_value(cell) or to_sense(cell) for cell in row[1:-1][:_SAMPLE_LENGTH])


def _numeric_columns(sample: list[list[str]]) -> list[bool]:
    numeric = []
    for column in zip(*sample, strict=True):
        given = [cell for cell in column if not is_missing(cell)]
        numeric.append(2 * sum(map(is_value, given)) >= len(given) and any(column))
    return numeric


def _is_data(row: list[str], numeric: list[bool]) -> bool:
    """Whether a leading line is a row. A damaged row counts, so that it is reported."""
    cells = [cell for cell, is_numeric in zip(row, numeric, strict=False) if is_numeric]
    if all(is_value(cell) or is_missing(cell) for cell in cells):
        return any(cells)
    return len(row) == len(numeric) and has_number(cells) and _count_headings(row) < 2


# The header.


class _HeaderScore(NamedTuple):
    """How much a line reads like a header. Earlier fields weigh more."""

    typical_headings: int
    has_full_width: bool
    filled_cells: int
    index_of_line: int


def _count_headings(row: list[str]) -> int:
    return sum(map(is_typical_heading, row))


def _is_numbered_header(index: int, row: list[str], sample: list[list[str]]) -> bool:
    """Whether the line is the 0, 1, 2 that pandas writes for columns without names."""
    if len(row) < 2:
        return False
    counting = [str(number) for number in range(len(row))]
    if row == ["", *counting[:-1]]:
        return True
    later_cells = [cell for later_row in sample[1:] for cell in later_row]
    if row == counting and later_cells and not any(map(str.isdigit, later_cells)):
        raise InputError(
            f"line {index + 1} may be a point or the numbers of the columns; "
            "settle it with --header or --no-header"
        )
    return False


def _pick_header(above: dict[int, list[str]], width: int, delimiter: str) -> list[str] | None:
    """The line above the data that reads most like the headings of its columns."""
    if not above:
        return None
    best = max(
        _HeaderScore(_count_headings(row), len(row) == width, sum(map(bool, row)), index)
        for index, row in above.items()
    )
    row = above[best.index_of_line]
    typical = best.typical_headings
    if best.has_full_width:
        return row if typical or 2 * best.filled_cells > width else None
    # R writes no heading above the names of the rows. But any title splits at its spaces.
    if len(row) == width - 1 and (typical == len(row) or (delimiter != " " and len(row) > 1)):
        return row
    if typical > 1 or (typical and (delimiter != " " or any(map(role_of, row)))):
        raise InputError(
            f"the header on line {best.index_of_line + 1} has {len(row)} names, but the rows have "
            f"{width} cells; check the delimiter (--delimiter), or pass over the line with "
            "--skip-rows"
        )
    return None


def _commented_header(lines: list[str], width: int, delimiter: str) -> list[str] | None:
    """A header such as ``# x y radius``, as `numpy.savetxt` writes it."""
    for line in reversed(lines):
        comment = COMMENT.match(line)
        if not comment:
            continue
        text = line[comment.end() :]
        for row in (split(text, delimiter), text.replace(",", " ").split()):
            words = [cell for cell in row if not is_number(cell)]
            if len(row) == width and 2 * _count_headings(words) > width:
                return row
    return None


def _one_per_column(names: list[str], sample: list[list[str]]) -> list[str]:
    """A heading for every column, where the header leaves out row names or a closing delimiter."""
    width = len(sample[0])
    if len(names) == width - 1:
        if not any(row[-1] for row in sample):
            return [*names, ""]
        first_cells = [row[0] for row in sample]
        are_distinct = len(set(first_cells)) == len(first_cells)
        if are_distinct and all(cell.isdigit() or not is_number(cell) for cell in first_cells):
            return ["", *names]
    if len(names) != width:
        raise InputError(
            f"the header has {len(names)} names, but the rows have {width} cells; "
            "check the delimiter (--delimiter), or pass over the header with --skip-rows"
        )
    return names
