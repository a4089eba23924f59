"""Tables whose cells have types: DataFrames, Parquet files and the columns of JSON."""

from collections.abc import Collection, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from ..contract.files import Content, log
from ..contract.headings import is_coordinate
from ..inputs import InputError
from ..memory import require_memory, require_unpackable
from .assembly import Cells, as_content
from .columns import Columns, choose_columns
from .layout import SAMPLE_ROWS, Layout
from .names import role_of
from .request import NoRowsError, Request
from .source import Source
from .text import read_rows

#: What holds several values in one cell.
_NESTED = (list, tuple, dict, np.ndarray)


def read_parquet(source: Source, request: Request) -> Content:
    """The columns, by their names. The index that pandas stores names the rows."""
    try:
        from pyarrow import parquet, types
    except ImportError:
        raise InputError("Parquet needs pyarrow: pip install 'pivotlab[parquet]'") from None
    with source.open() as file:
        stored = parquet.ParquetFile(file)
        size = _unpacked_size(stored.metadata)
        require_unpackable(size, source.size)
        size += _repeated_text_size(file, stored.metadata)
        require_unpackable(size, source.size)
        require_memory(3 * size, "reading this file")
        table = stored.read()

    index = (table.schema.pandas_metadata or {}).get("index_columns", [])
    outer_names = table.column_names
    while any(types.is_struct(field.type) for field in table.schema):
        table = table.flatten()
    stored_names = table.column_names
    names = ["index" if name.startswith("__index_level_") else name for name in stored_names]
    return read_columns(
        source.name,
        names,
        [column.to_numpy() for column in table.columns],
        request,
        index=[place for place, name in enumerate(stored_names) if name in index],
        inner=[place for place, name in enumerate(stored_names) if name not in outer_names],
    )


def _unpacked_size(metadata: Any) -> int:
    """In bytes. A run of equal values is short even when it is not compressed."""
    widths = {"BOOLEAN": 1, "INT32": 4, "FLOAT": 4}
    size = 0
    for group in map(metadata.row_group, range(metadata.num_row_groups)):
        for chunk in map(group.column, range(group.num_columns)):
            values = chunk.num_values * widths.get(chunk.physical_type, 8)
            size += max(chunk.total_uncompressed_size, values)
    return size


def _repeated_text_size(file: Any, metadata: Any) -> int:
    """The bytes of the texts that are stored once in a dictionary, and unpacked for each row."""
    from pyarrow import parquet

    size = 0
    for number in range(metadata.num_row_groups):
        group = metadata.row_group(number)
        paths = [
            chunk.path_in_schema
            for chunk in map(group.column, range(group.num_columns))
            if chunk.physical_type == "BYTE_ARRAY"
            and chunk.has_dictionary_page
            and not any(name.startswith("DELTA") for name in chunk.encodings)  # Arrow cannot.
        ]
        if paths:
            packed = parquet.ParquetFile(file, metadata=metadata, read_dictionary=paths)
            columns = packed.read_row_group(number, paths).columns
            size += sum(_text_size(part) for column in columns for part in column.chunks)
    return size


def _text_size(array: Any) -> int:
    """The bytes that the dictionaries in an array of Arrow stand for."""
    from pyarrow import compute, types

    if types.is_dictionary(array.type):
        lengths = compute.call_function("binary_length", [array.dictionary])
        return int(lengths.take(array.indices).drop_null().to_numpy().sum(dtype=np.int64))
    if types.is_struct(array.type):
        return sum(map(_text_size, array.flatten()))
    return _text_size(array.values) if hasattr(array, "values") else 0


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
    name: str,
    names: list[str] | None,
    columns: Sequence[Any],
    request: Request,
    index: Collection[int] = (),
    inner: Collection[int] = (),
) -> Content:
    """Columns of equal length, under the rules for a text file's.

    Those in `index` name the rows, unless their headings say otherwise. Those in `inner` were
    fields of a nested column, and give way to coordinates that were not.
    """
    if not columns or not len(columns[0]):
        raise NoRowsError(*(names or []))
    layout = Layout.of_sample(names, _rows_of_text([column[:SAMPLE_ROWS] for column in columns]))
    headings = {place: layout.heading(place) for place in range(layout.width)}
    outer = [place for place in headings if place not in inner and is_coordinate(headings[place])]
    row_names = [
        place
        for place in index
        if not is_coordinate(headings[place])
        and not role_of(headings[place], request.problem.columns)
    ]
    spare = {*row_names, *(inner if len(outer) > 1 else ())}
    layout = replace(layout, spare=frozenset(spare), index=row_names[0] if row_names else None)

    chosen = choose_columns(layout, request)
    if not chosen.certain and len(outer) < 2:
        _warn_of_measured_index(name, layout, row_names)
    cells = _typed_cells(columns, chosen, request.skip_missing)
    if cells is None:
        used = {*chosen.numbers, *chosen.words}
        blank = [""] * len(columns[0])
        rows = _rows_of_text([one if p in used else blank for p, one in enumerate(columns)])
        cells = read_rows(dict(enumerate(rows)), layout, chosen, request)
    if chosen.geometry is not None:
        cells.words[chosen.geometry] = [
            cell if isinstance(cell, _NESTED) else as_text(cell)
            for cell in columns[chosen.geometry]
        ]
    return as_content(name, layout, chosen, cells, request)


def _warn_of_measured_index(name: str, layout: Layout, index: list[int]) -> None:
    """`set_index` may have been given a coordinate. Fractions are seldom names."""
    for place in index:
        heading = layout.heading(place)
        if heading != "index" and layout.numeric[place] and not layout.is_whole(place):
            log.warning(
                "%s: %s is pandas' index, so it names the rows; --columns can make it a coordinate",
                name,
                heading,
            )


def as_text(cell: Any) -> str:
    """A cell as a text file would have it. None, NaN and pandas's NA and NaT are empty."""
    if isinstance(cell, _NESTED):
        return str(cell.tolist() if isinstance(cell, np.ndarray) else cell)
    if cell is None or type(cell).__name__ in ("NAType", "NaTType") or cell != cell:
        return ""
    if isinstance(cell, (float, np.floating)):
        return repr(float(cell))
    if isinstance(cell, bytes):  # A geometry starts with its byte order, 0 or 1.
        return cell.hex() if cell[:1] in (b"\0", b"\1") else cell.decode(errors="replace")
    return " ".join(str(cell).split())


def _rows_of_text(columns: Sequence[Any]) -> list[list[str]]:
    return [list(map(as_text, row)) for row in zip(*columns, strict=True)]


def _typed_cells(columns: Sequence[Any], chosen: Columns, skip_missing: bool) -> Cells | None:
    """The cells, if the columns of numbers have a numeric type and are finite."""
    numeric = [columns[place] for place in chosen.numbers]
    if any(column.dtype.kind not in "fiu" or column.ndim > 1 for column in numeric):
        return None
    numbers = np.column_stack([np.empty((len(columns[0]), 0)), *numeric])
    is_missing = np.isnan(numbers[:, : len(chosen.coordinates)]).any(axis=1)
    if not np.isfinite(numbers[~is_missing] if skip_missing else numbers).all():
        return None
    words = {
        place: np.array(list(map(as_text, columns[place])), object)
        for place in chosen.words
        if place != chosen.geometry
    }
    return Cells(numbers, words)
