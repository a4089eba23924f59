"""JSON and JSON Lines, in the shapes that people and pandas give a table."""

import json
from typing import Any

import numpy as np

from ..contract.files import Content
from ..inputs import InputError
from .arrays import named_arrays
from .decoding import lines_of, require_shallow
from .geojson import is_geojson, read_geojson
from .request import Request
from .sheets import read_columns
from .source import Source


def read_json(source: Source, request: Request) -> Content:
    """A list of rows or records, an object of columns or of a problem's arguments, or GeoJSON."""
    data = parse_json("\n".join(lines_of(source)))
    if is_geojson(data):
        return read_geojson(source.name, data, request)
    if isinstance(data, list):
        return _read_list(source.name, data, request)
    if isinstance(data, dict):
        return _read_object(source.name, data, request)
    raise InputError("the JSON holds no table")


def parse_json(text: str) -> Any:
    """One value, or a list of those that stand one on each line."""
    require_shallow(text, "JSON")
    try:
        return json.loads(text)
    except json.JSONDecodeError as error:
        if error.msg != "Extra data" or error.lineno == 1:
            raise InputError(f"not sound JSON ({error})") from None
    return [parse_json(line) for line in text.splitlines() if line.strip()]


def _read_list(name: str, items: list[Any], request: Request) -> Content:
    """Rows, or records whose keys are the headings."""
    if not _is_list_of(items, dict):
        return _read_rows(name, None, items, request)
    headings = list(dict.fromkeys(key for record in items for key in record))
    rows = [[record.get(heading) for heading in headings] for record in items]
    return _read_rows(name, headings, rows, request)


def _read_object(name: str, data: dict[str, Any], request: Request) -> Content:
    values = list(data.values())
    if "columns" in data and "data" in data:  # As pandas splits a table.
        return _read_rows(name, list(map(str, data["columns"])), data["data"], request)
    if len(values) == 1 and _is_list_of(values[0], dict):  # Records under a single key.
        return _read_list(name, values[0], request)
    if any(_is_list_of(value, list) for value in values):  # The arguments of a problem.
        return named_arrays(name, {key: np.array(value) for key, value in data.items()}, request)
    # Columns, each a list or an object with the index as its keys.
    columns = [list(value.values()) if isinstance(value, dict) else value for value in values]
    rows = [list(row) for row in zip(*columns, strict=True)]
    return _read_rows(name, list(data), rows, request)


def _is_list_of(value: Any, kind: type) -> bool:
    return isinstance(value, list) and bool(value) and isinstance(value[0], kind)


def _read_rows(name: str, headings: list[str] | None, rows: list[Any], request: Request) -> Content:
    for index, row in enumerate(rows):
        if not isinstance(row, list) or len(row) != len(headings or rows[0]):
            raise InputError(f"row {index} is no list, or has another length than the rest")
    columns = [_as_column(cells) for cells in zip(*rows, strict=True)]
    return read_columns(name, headings, columns, request)


def _as_column(cells: tuple[Any, ...]) -> np.ndarray:
    """An array of numbers if the cells are all floats or all 64-bit integers; else of objects."""
    are_floats = all(type(cell) is float for cell in cells)
    if are_floats or all(type(cell) is int and abs(cell) < 2**63 for cell in cells):
        return np.array(cells)
    return np.fromiter(cells, object, len(cells))
