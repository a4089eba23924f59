"""How `pivotlab solve` shows an answer to a person."""

from typing import Any

from rich.table import Table

from ..problems import Problem
from .terminal import out, plain

#: Entries of an array that the table shows; --json has them all.
_MOST_ENTRIES = 12


def show_answer(fields: dict[str, Any], check: str, instance: Problem) -> None:
    """Print any trace, and then the result's fields and what its check says."""
    fields = dict(fields)
    trace = fields.pop("trace")
    if trace:
        _show_trace(trace)
    for rows_key, labels_key in instance.files.row_fields.items():
        if rows_key in fields and labels_key in fields:
            pairs = zip(fields.pop(labels_key), fields[rows_key], strict=True)
            fields[rows_key] = [f"{label} (row {row})" for label, row in pairs]
    for name in instance.files.counted_fields:
        if fields.get(name):
            fields[name] = f"{len(fields[name]):,} rows"
    for name in instance.files.unshown_fields:
        del fields[name]
    for name in instance.answer_fields:
        if instance.origin.globe and isinstance(fields[name], float):
            fields[name] = f"{fields[name]:.12g} km"
    # The counts of work come last.
    fields["iterations"] = fields.pop("iterations")
    fields |= fields.pop("counts")
    fields["check"] = check

    table = Table.grid(padding=(0, 2))
    table.add_column(style="bold", no_wrap=True)
    table.add_column(overflow="fold")
    for name, value in fields.items():
        if value not in (None, "", []):
            digits = 16 if isinstance(value, float) else 10
            table.add_row(name, _text(value, digits))
    out.print(table)


def _show_trace(steps: list[dict[str, Any]]) -> None:
    names = list(dict.fromkeys(name for step in steps for name in step))
    table = Table(*(name.replace("_", " ") for name in names), box=None, pad_edge=False)
    for step in steps:
        table.add_row(*(_text(step.get(name, ""), digits=6) for name in names))
    out.print(table, "")


def _text(value: Any, digits: int) -> str:
    if isinstance(value, list):
        # A matrix has a line for each row.
        separator = "\n" if value and isinstance(value[0], list) else ", "
        text = separator.join(_text(entry, digits) for entry in value[:_MOST_ENTRIES])
        if len(value) > _MOST_ENTRIES:
            text += f"{separator}… ({len(value):,} in all)"
        return text
    if isinstance(value, float):
        return f"{value:.{digits}g}"
    return plain(value)
