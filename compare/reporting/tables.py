"""A table, and its Markdown and CSV forms. In each, a user's name stays plain text."""

import csv
import io
import math
import re
from collections.abc import Sequence
from typing import Any, NamedTuple

from ..judging.records import Record, show_seconds


class Seconds(float):
    """A time: shown with its unit, but plain seconds in CSV."""


class Digits(float):
    """A value that is shown with ten digits."""


class Share(float):
    """A share: shown in per cent, but a plain number in CSV."""


class Table(NamedTuple):
    """Cells are text, numbers or None."""

    #: The file name for CSV. Tables of one name are stacked there.
    name: str
    title: str
    columns: Sequence[str]
    rows: Sequence[Sequence[Any]]
    note: str = ""

    @classmethod
    def from_dicts(cls, name: str, title: str, rows: Sequence[dict[str, Any]]) -> "Table":
        """A table with a column for every key that some row has."""
        columns = list(dict.fromkeys(key for row in rows for key in row))
        return cls(name, title, columns, [list(map(row.get, columns)) for row in rows])

    def numeric(self) -> list[bool]:
        """Which columns hold numbers."""
        return [
            any(isinstance(row[place], (int, float)) for row in self.rows)
            for place in range(len(self.columns))
        ]


def shown(cell: Any) -> str:
    """A cell as a person reads it, on one line."""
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
    return re.sub(r"[\s\x00-\x1f]+", " ", str(cell))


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


def as_markdown(table: Table) -> str:
    """A heading, the note and the table."""
    head = [markdown_text(column) for column in table.columns]
    alignments = ["--:" if is_numeric else "---" for is_numeric in table.numeric()]
    body = [[markdown_text(cell) for cell in row] for row in table.rows]
    grid = "".join(f"| {' | '.join(row)} |\n" for row in [head, alignments, *body])
    note = f"{markdown_text(table.note)}\n\n" if table.note else ""
    return f"## {markdown_text(table.title)}\n\n{note}{grid}"
