"""Tables whose cells have types: Excel sheets, Parquet files and DataFrames."""

import warnings
import zipfile
from collections.abc import Sequence
from typing import Any

import numpy as np

from ..contract.files import Content
from ..inputs import InputError, unknown
from ..memory import require_memory
from .assembly import Cells, as_content
from .columns import Columns, choose_columns
from .layout import SAMPLE_ROWS, Layout
from .request import NoRowsError, Request
from .source import MEMORY_PER_BYTE, Source
from .text import read_rows, read_table


def read_xlsx(source: Source, request: Request) -> Content:
    """One sheet, under the rules for text. A formula counts by its saved value."""
    import openpyxl

    with source.open() as file, warnings.catch_warnings(action="ignore"):
        size = sum(item.file_size for item in zipfile.ZipFile(file).infolist())
        require_memory(MEMORY_PER_BYTE * size, "unpacking this workbook")
        book = openpyxl.load_workbook(file, read_only=True, data_only=True)
        sheet = _pick_sheet(book.worksheets, request.sheet)
        rows = [list(map(_text, row)) for row in sheet.iter_rows(values_only=True)]
    width = max((place + 1 for row in rows for place, cell in enumerate(row) if cell), default=0)
    require_memory(8 * width * len(rows), "the cells of this sheet")
    lines = [_as_line(row, width) for row in rows]
    name = f"{source.name}, sheet {sheet.title}"
    return read_table(name, lines or [""], request._replace(delimiter="\t"))


def _pick_sheet(sheets: list[Any], wanted: str | None) -> Any:
    for sheet in sheets:
        sheet.reset_dimensions()  # Some writers state them wrongly.
    titles = [sheet.title for sheet in sheets]
    if wanted is None:
        used = [sheet for sheet in sheets if _has_data(sheet)]
        if len(used) > 1:
            names = ", ".join(repr(sheet.title) for sheet in used)
            raise InputError(f"several sheets hold data ({names}); pick one with --sheet")
        return (used or sheets)[0]
    name = str(wanted)
    folded = [title.casefold() for title in titles]
    if name.casefold() in folded:
        return sheets[folded.index(name.casefold())]
    if name.isdecimal() and 1 <= int(name) <= len(sheets):
        return sheets[int(name) - 1]
    raise unknown(name, "sheet", titles)


def _has_data(sheet: Any) -> bool:
    return any(cell is not None for row in sheet.values for cell in row)


def _text(cell: Any) -> str:
    """A cell as a text file would have it. None, NaN and pandas's NA and NaT are empty."""
    if cell is None or type(cell).__name__ in ("NAType", "NaTType") or cell != cell:
        return ""
    if isinstance(cell, (float, np.floating)):
        return repr(float(cell))
    return " ".join(str(cell).split())


def _as_line(row: list[str], width: int) -> str:
    """A line of so many cells, with tabs between them."""
    if not any(row):
        return ""
    cells = row[:width] + [""] * (width - len(row))
    return "\t".join(map(_quoted, cells))


def _quoted(cell: str) -> str:
    return '"' + cell.replace('"', '""') + '"' if '"' in cell else cell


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
    names = list(frame.columns)
    index = getattr(frame, "index", None)
    if index is None:  # Polars has none.
        columns = [frame[name].to_numpy() for name in names]
    else:
        columns = [frame.iloc[:, place].to_numpy() for place in range(len(names))]
    is_numbered = names == list(range(len(names)))
    headings = None if is_numbered else [str(name) for name in names]
    content = read_columns("DataFrame", headings, columns, request)
    if content.labels is None and index is not None and type(index).__name__ != "RangeIndex":
        content.labels = list(index)
    return content


def read_columns(
    name: str, names: list[str] | None, columns: Sequence[Any], request: Request
) -> Content:
    """Columns of equal length, under the rules for a text file's."""
    if not columns or not len(columns[0]):
        raise NoRowsError(*(names or []))
    for place, column in enumerate(columns):
        if isinstance(column[0], (list, dict, np.ndarray)):
            raise InputError(f"column {names[place] if names else place + 1} is nested; flatten it")
    first_cells = [column[:SAMPLE_ROWS] for column in columns]
    layout = Layout.of_sample(names, _rows_of_text(first_cells))
    chosen = choose_columns(layout, request)
    cells = _typed_cells(columns, chosen)
    if cells is None:
        cells = read_rows(dict(enumerate(_rows_of_text(columns))), layout, chosen, None)
    return as_content(name, layout, chosen, cells, request)


def _rows_of_text(columns: Sequence[Any]) -> list[list[str]]:
    return [list(map(_text, row)) for row in zip(*columns, strict=True)]


def _typed_cells(columns: Sequence[Any], chosen: Columns) -> Cells | None:
    """The cells, if the columns of numbers have a numeric type and are finite."""
    if any(columns[place].dtype.kind not in "fiu" for place in chosen.numbers):
        return None
    numbers = np.column_stack([columns[place] for place in chosen.numbers])
    if not np.isfinite(numbers).all():
        return None
    words = {place: np.array(list(map(_text, columns[place])), object) for place in chosen.words}
    return Cells(numbers.astype(np.float64), words)
