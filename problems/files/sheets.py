"""Tables whose cells have types: Excel sheets, Parquet files and DataFrames."""

import warnings
import zipfile
from collections.abc import Sequence
from typing import Any

import numpy as np

from ..inputs import InputError, unknown
from ..memory import require_memory
from .assembly import as_content
from .columns import choose_columns
from .layout import SAMPLE, Layout
from .request import Content, NoRowsError, Request
from .source import GROWTH, Source
from .text import read_rows, read_table


def read_xlsx(source: Source, request: Request) -> Content:
    """One sheet, under the rules for text. A formula counts by its saved value."""
    import openpyxl

    with source.open() as file, warnings.catch_warnings(action="ignore"):
        size = sum(item.file_size for item in zipfile.ZipFile(file).infolist())
        require_memory(GROWTH * size, "unpacking this workbook")
        book = openpyxl.load_workbook(file, read_only=True, data_only=True)
        sheet = _pick_sheet(book.worksheets, request.sheet)
        rows = [list(map(_text, row)) for row in sheet.iter_rows(values_only=True)]
    width = max((place + 1 for row in rows for place, cell in enumerate(row) if cell), default=0)
    require_memory(8 * width * len(rows), "the cells of this sheet")
    lines = [_line((row + [""] * width)[:width]) if any(row) else "" for row in rows]
    name = f"{source.name}, sheet {sheet.title}"
    return read_table(name, lines or [""], request._replace(delimiter="\t"))


def _pick_sheet(sheets: list[Any], wanted: str | None) -> Any:
    for sheet in sheets:
        sheet.reset_dimensions()  # Some writers state them wrongly.
    titles = [sheet.title for sheet in sheets]
    if wanted is None:
        used = [s for s in sheets if any(c is not None for r in s.values for c in r)]
        if len(used) > 1:
            names = ", ".join(repr(sheet.title) for sheet in used)
            raise InputError(f"several sheets hold data ({names}); pick one with --sheet")
        return (used or sheets)[0]
    folded, name = [title.casefold() for title in titles], str(wanted)
    if name.casefold() in folded:
        return sheets[folded.index(name.casefold())]
    if name.isdecimal() and 1 <= int(name) <= len(sheets):
        return sheets[int(name) - 1]
    raise unknown(name, "sheet", titles)


def _text(cell: Any) -> str:
    if cell is None or type(cell).__name__ in ("NAType", "NaTType") or cell != cell:
        return ""
    return (
        repr(float(cell)) if isinstance(cell, (float, np.floating)) else " ".join(str(cell).split())
    )


def _line(cells: list[str]) -> str:
    return "\t".join('"' + c.replace('"', '""') + '"' if '"' in c else c for c in cells)


def read_parquet(source: Source, request: Request) -> Content:
    """The columns, by their names."""
    try:
        from pyarrow import parquet
    except ImportError:
        raise InputError("Parquet needs pyarrow: pip install 'pivotlab[parquet]'") from None
    with source.open() as file:
        stored = parquet.ParquetFile(file)
        require_memory(24 * stored.metadata.num_rows * len(stored.schema), "reading this file")
        table = stored.read()
    names = ["index" if name.startswith("__index_level_") else name for name in table.column_names]
    return read_columns(source.name, names, [c.to_numpy() for c in table.columns], request)


def read_frame(frame: Any, request: Request) -> Content:
    """A DataFrame of pandas or of Polars. An index other than the row numbers names the rows."""
    names, index = list(frame.columns), getattr(frame, "index", None)
    if index is None:
        columns = [frame[name].to_numpy() for name in names]
    else:
        columns = [frame.iloc[:, place].to_numpy() for place in range(len(names))]
    unnamed = names == list(range(len(names)))
    content = read_columns(
        "DataFrame", None if unnamed else list(map(str, names)), columns, request
    )
    if content.labels is None and index is not None and type(index).__name__ != "RangeIndex":
        content.labels = list(index)
    return content


def read_columns(
    name: str, names: list[str] | None, columns: Sequence[Any], request: Request
) -> Content:
    """Columns of equal length, under the rules for a text file's."""
    if not columns or not len(columns[0]):
        raise NoRowsError(*names or ())
    for place, column in enumerate(columns):
        if isinstance(column[0], (list, dict, np.ndarray)):
            raise InputError(f"column {names[place] if names else place + 1} is nested; flatten it")
    sample = [list(map(_text, row)) for row in zip(*(c[:SAMPLE] for c in columns), strict=True)]
    layout = Layout.of_sample(names, sample)
    chosen = choose_columns(layout, request)
    typed = all(columns[place].dtype.kind in "fiu" for place in chosen.numbers)
    values = np.column_stack([columns[place] for place in chosen.numbers]) if typed else np.empty(0)
    if typed and np.isfinite(values).all():
        cells = {
            place: np.array(list(map(_text, columns[place])), object) for place in chosen.words
        }
        return as_content(name, layout, chosen, values.astype(np.float64), cells, request)
    rows = {at: list(map(_text, row)) for at, row in enumerate(zip(*columns, strict=True))}
    return as_content(name, layout, chosen, *read_rows(rows, layout, chosen, None), request)
