"""A table, and its Markdown and CSV forms. In each, a user's name stays plain text."""

import csv
import io
import math
import re
from collections.abc import Mapping, Sequence
from types import MappingProxyType
from typing import Any, NamedTuple

from ..judging.records import Record, show_seconds

_NOTHING: Mapping[str, Any] = MappingProxyType({})


class Seconds(float):
    """A time: shown with its unit, but plain seconds in CSV."""


class Digits(float):
    """A value that is shown with ten digits."""


class Share(float):
    """A share: shown in per cent, but a plain number in CSV."""


class Marked(float):
    """A mean with its own text, and marks that count the runs that were not as they should be."""

    text: str
    #: Such as ``2L 1W``.
    marks: str
    #: The same by name, for the columns of a CSV file.
    counts: Mapping[str, int]
    is_best: bool

    def __new__(
        cls,
        value: float,
        text: str,
        marks: str = "",
        counts: Mapping[str, int] = _NOTHING,
        is_best: bool = False,
    ) -> "Marked":
        cell = super().__new__(cls, value)
        cell.text = text
        cell.marks = marks
        cell.counts = counts
        cell.is_best = is_best
        return cell


class Interval(NamedTuple):
    """A ratio's interval: text, and in CSV also a column for each end."""

    low: float = math.nan
    high: float = math.nan
    text: str = ""


class Table(NamedTuple):
    """Cells are text, numbers, intervals or None."""

    #: The file name for CSV. Tables of one name are stacked there.
    name: str
    title: str
    columns: Sequence[str]
    rows: Sequence[Sequence[Any]]
    note: str = ""
    #: What CSV, which has no note, repeats in every row.
    facts: Mapping[str, Any] = _NOTHING
    #: The columns that a paper's narrow column does without.
    minor: Sequence[str] = ()
    #: How many of the first columns say what a row is.
    keys: int = 1
    #: What all rows have in common, such as ``k = 90%``.
    subject: str = ""
    #: The title in CSV, whose times are always in seconds, if that is another.
    csv_title: str = ""

    @property
    def heading(self) -> str:
        """The title with the subject."""
        return f"{self.title} ({self.subject})" if self.subject else self.title

    @classmethod
    def from_dicts(cls, name: str, title: str, rows: Sequence[dict[str, Any]]) -> "Table":
        """A table with a column for every key that some row has."""
        columns = list(dict.fromkeys(key for row in rows for key in row))
        return cls(name, title, columns, [list(map(row.get, columns)) for row in rows])

    def numeric(self) -> list[bool]:
        """Which columns hold numbers."""
        return [
            any(isinstance(row[place], (int, float, Interval)) for row in self.rows)
            for place in range(len(self.columns))
        ]

    def has_marks(self) -> list[bool]:
        """Which columns hold a mark."""
        return [
            any(isinstance(row[place], Marked) and row[place].marks for row in self.rows)
            for place in range(len(self.columns))
        ]

    def only(self, places: Sequence[int]) -> "Table":
        """The table with just these columns."""
        rows = [[row[place] for place in places] for row in self.rows]
        keys = sum(place < self.keys for place in places)
        return self._replace(
            columns=[self.columns[place] for place in places], rows=rows, keys=keys
        )

    def without_empty_columns(self) -> "Table":
        """The table with the columns that show anything."""
        places = range(len(self.columns))
        return self.only([place for place in places if any(shown(row[place]) for row in self.rows)])


def three_digits(value: float) -> str:
    """With trailing zeros, and with an exponent only far from 1."""
    if value == 0:
        return "0"
    if not 1e-4 <= abs(value) < 1e12:
        return f"{value:.2e}"
    exponent = int(f"{value:.2e}".partition("e")[2])
    return f"{value:,.{max(2 - exponent, 0)}f}"


def shown(cell: Any) -> str:
    """A cell as a person reads it, on one line."""
    if isinstance(cell, Marked):
        return f"{cell.text} ({cell.marks})" if cell.marks else cell.text
    if isinstance(cell, Interval):
        return cell.text
    if cell is None or (isinstance(cell, float) and math.isnan(cell)):
        return ""
    if isinstance(cell, Seconds):
        return show_seconds(cell)
    if isinstance(cell, Digits):
        return f"{cell:.10g}"
    if isinstance(cell, Share):
        return f"{math.floor(cell * 1000) / 10:g}%"  # Rounded down, so that 100% means all.
    if isinstance(cell, int) or (isinstance(cell, float) and 999.5 <= cell < 1e9):
        return f"{cell:,.0f}"
    if isinstance(cell, float):
        return f"{cell:.3g}"
    return re.sub(r"[\s\x00-\x1f\x7f-\x9f\ud800-\udfff\ufffe\uffff]+", " ", str(cell))


def records_table(records: Sequence[Record]) -> Table:
    """Every record in a row, with the keys of its source and its counts in columns."""
    rows = []
    for record in records:
        row = record.to_dict()
        counts = row.pop("counts")
        size = row.pop("size") or {}
        del row["progress"]
        if record.help is not None:
            row["help"] = " ".join(record.help) or "none"
        for key, value in (record.source | counts | size).items():
            row.setdefault(key, value)
        rows.append(row)
    return Table.from_dicts("results", "All runs", rows)


def stacked(tables: Sequence[Table]) -> Table:
    """The rows of all for one CSV file, with a first column that says which table each is from.

    The ends of intervals, the counts of marks and the facts follow in columns of their own.
    """
    rows = []
    further = []
    for table in tables:
        heading = table._replace(title=table.csv_title or table.title).heading
        columns = _distinct(table.columns, taken={"table", *table.facts})
        for row in table.rows:
            cells = dict(zip(columns, row, strict=True))
            further.append(_further_columns(cells) | dict(table.facts))
            plain = {key: cell for key, cell in cells.items() if not isinstance(cell, Interval)}
            rows.append({"table": heading} | plain)
    first = Table.from_dicts(tables[0].name, "", rows)
    second = Table.from_dicts("", "", further)
    return first._replace(
        columns=_distinct([*first.columns, *second.columns], taken=set()),
        rows=[[*left, *right] for left, right in zip(first.rows, second.rows, strict=True)],
    )


def _distinct(columns: Sequence[str], taken: set[str]) -> list[str]:
    """The headings, with underscores after one that is taken: a solver may be labelled ``dim``."""
    found = []
    for column in columns:
        while column in taken:
            column += "_"
        taken.add(column)
        found.append(column)
    return found


def _further_columns(cells: dict[str, Any]) -> dict[str, Any]:
    found: dict[str, Any] = {}
    for column, cell in cells.items():
        if isinstance(cell, Interval):
            found |= {column: cell.text, f"{column}: low": cell.low, f"{column}: high": cell.high}
        elif isinstance(cell, Marked):
            found |= {f"{column}: {name}": count for name, count in cell.counts.items()}
    return found


def as_csv(table: Table) -> str:
    """With all digits. Text that a spreadsheet would run as a formula gets a leading quote."""
    out = io.StringIO()
    csv.writer(out).writerows(map(_csv_cell, row) for row in [table.columns, *table.rows])
    return out.getvalue()


def _csv_cell(cell: Any) -> Any:
    if isinstance(cell, float):
        return "" if math.isnan(cell) else float(cell)
    if isinstance(cell, str) and re.match(r"\s*[-=+@]|[\t\r]", cell):
        return f"'{cell}"
    return cell


def markdown_text(cell: Any) -> str:
    """A cell in which nothing is markup."""
    text = re.sub(r"([\\`*_\[\]|~$#])", r"\\\1", shown(cell))
    return text.replace("&", "&amp;").replace("<", "&lt;").replace(">", "&gt;")


def _markdown_cell(cell: Any) -> str:
    text = markdown_text(cell)
    return f"**{text}**" if isinstance(cell, Marked) and cell.is_best else text


def as_markdown(table: Table) -> str:
    """A heading, the note and the table."""
    head = [markdown_text(column) for column in table.columns]
    alignments = ["--:" if is_numeric else "---" for is_numeric in table.numeric()]
    body = [[_markdown_cell(cell) for cell in row] for row in table.rows]
    grid = "".join(f"| {' | '.join(row)} |\n" for row in [head, alignments, *body])
    note = f"{markdown_text(table.note)}\n\n" if table.note else ""
    return f"## {markdown_text(table.heading)}\n\n{note}{grid}"
