"""JSON and JSON Lines, in the shapes that people and pandas give a table."""

import json
from collections import Counter
from collections.abc import Collection, Iterator
from typing import Any, TypeGuard

import numpy as np

from ..contract.files import Content
from ..contract.headings import canonical, is_coordinate
from ..inputs import InputError
from .arrays import named_arrays, takes, warn_of_unused
from .decoding import lines_of, require_shallow
from .geojson import is_geojson, read_geojson
from .keys import are_names_of_rows
from .names import is_typical_heading
from .request import Request
from .source import Source
from .typed import read_columns


def read_json(source: Source, request: Request) -> Content:
    """A list of rows or records, an object of columns or of a problem's arguments, or GeoJSON."""
    # A sequence of JSON texts has a record separator before each.
    data = parse_json("\n".join(lines_of(source)).replace("\x1e", ""))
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
        return json.loads(text, object_pairs_hook=_as_object)
    except json.JSONDecodeError as error:
        if error.msg != "Extra data" or error.lineno == 1:
            raise InputError(f"not sound JSON ({error})") from None
    values = []
    for number, line in enumerate(text.split("\n"), 1):
        try:
            if line.strip():
                values.append(json.loads(line, object_pairs_hook=_as_object))
        except json.JSONDecodeError as error:
            raise InputError(f"line {number} is not sound JSON ({error.msg})") from None
    return values


def _as_object(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    """Of two values under one key, the first would be lost."""
    found = dict(pairs)
    if len(found) < len(pairs):
        counts = Counter(key for key, _ in pairs)
        for key, value in pairs:
            if counts[key] > 1 and value != found[key]:
                raise InputError(f"an object has the key {key!r} twice, with different values")
    return found


# Lists.


def _read_list(name: str, items: list[Any], request: Request) -> Content:
    """Rows, of which the first may be a header; or records."""
    if _is_list_of(items, dict):
        return _read_records(name, items, request)
    has_header = request.header
    if has_header is None and _is_list_of(items, list) and _is_list_of(items[0], str):
        has_header = any(isinstance(cell, str) and is_typical_heading(cell) for cell in items[0])
        has_header = has_header and all(isinstance(cell, str) for cell in items[0])
    if has_header and _is_list_of(items, list):
        return _read_rows(name, list(map(str, items[0])), items[1:], request)
    return _read_rows(name, None, items, request)


def _read_records(
    name: str, items: list[Any], request: Request, index: Collection[str] = ()
) -> Content:
    """The keys are the headings. Those of a nested object are written ``outer.inner``."""
    for row, item in enumerate(items):
        if not isinstance(item, dict | None):
            raise InputError(f"row {row} is no record, as the others are")
    records = [dict(_flat_items(item or {})) for item in items]
    headings = list(dict.fromkeys(key for record in records for key in record))
    outer = {key for item in items for key in item or {}}
    columns = [_as_column([record.get(key) for record in records]) for key in headings]
    return read_columns(
        name,
        headings,
        columns,
        request,
        index=[place for place, key in enumerate(headings) if key in index],
        inner=[place for place, key in enumerate(headings) if key not in outer],
    )


def _flat_items(record: dict[str, Any], prefix: str = "") -> Iterator[tuple[str, Any]]:
    for key, value in record.items():
        if isinstance(value, dict):
            yield from _flat_items(value, f"{prefix}{key}.")
        else:
            yield prefix + key, value


def _read_rows(name: str, headings: list[str] | None, rows: Any, request: Request) -> Content:
    for index, row in enumerate(rows):
        if not isinstance(row, list) or len(row) != len(headings or rows[0]):
            raise InputError(f"row {index} is no list, or has another length than the rest")
    columns = [_as_column(cells) for cells in zip(*rows, strict=True)]
    return read_columns(name, headings, columns, request)


# Objects.


def _read_object(name: str, data: dict[str, Any], request: Request) -> Content:
    if data.get("type") == "Topology":
        raise InputError("TopoJSON files are not read; save the shapes as GeoJSON")
    if isinstance(data.get("columns"), list) and isinstance(data.get("data"), list):
        return _read_split(name, data, request)
    if isinstance(data.get("schema"), dict) and _is_list_of(data.get("data"), dict):
        index = data["schema"].get("primaryKey") or []  # As pandas writes a table.
        content = _read_records(name, data["data"], request, index)
        return _with_rest(name, content, data, ("schema", "data"), request)

    flat = dict(_flat_items(data))
    matrices = [key for key, value in data.items() if _is_list_of(value, list)]
    key = _key_of_table(flat, request)
    if matrices and (key is None or key in matrices):  # The arguments of a problem.
        if not (request.columns or request.group_by):
            return named_arrays(name, {key: _as_array(one) for key, one in data.items()}, request)
        if key is None:
            raise InputError("--columns and --group-by do not apply to JSON with several matrices")
    if key is not None:
        return _with_rest(name, _read_list(name, flat[key], request), flat, [key], request)

    options = {option.name for option in request.problem.options}
    parts = {
        key: value
        for key, value in data.items()
        if isinstance(value, list | dict) and not (key in options and _is_odd(key, data))
    }
    if not parts:  # JSON Lines with a single line.
        return _read_records(name, [data], request)
    first = next(iter(parts.values()))
    if len(parts) == 1 and _is_wrapped(first):
        content = _read_object(name, first, request)
    else:
        parts = _without_notes(parts)
        content = _read_keyed(name, parts, request)
    return _with_rest(name, content, data, parts, request)


def _key_of_table(flat: dict[str, Any], request: Request) -> str | None:
    """The key of the only list of rows or records; or else of the one that has the points.

    None if there is no such list, or if there are several matrices and nothing else.
    """
    records = [key for key, value in flat.items() if _is_list_of(value, dict)]
    matrices = [key for key, value in flat.items() if _is_list_of(value, list)]
    if len(records) + len(matrices) == 1:
        return (records or matrices)[0]
    known = [key for key in (*records, *matrices) if takes(request.problem, key)]
    if not records or (known and set(known) <= set(matrices)):
        return None
    placed = [key for key in records if sum(map(is_coordinate, flat[key][0])) > 1]
    likely = known or placed
    if len(likely) != 1:
        keys = ", ".join([*records, *matrices][:8])
        raise InputError(f"several keys hold records or rows ({keys}); keep one")
    return likely[0]


def _is_odd(key: str, data: dict[str, Any]) -> bool:
    """Whether the value is not as long as the other lists, and so is no column."""
    lengths = {
        len(one) for other, one in data.items() if other != key and isinstance(one, list | dict)
    }
    return len(data[key]) not in lengths


def _is_wrapped(value: Any) -> TypeGuard[dict[str, Any]]:
    """Whether the only part of an object is an object that holds the table."""
    return isinstance(value, dict) and any(isinstance(one, list | dict) for one in value.values())


def _without_notes(parts: dict[str, Any]) -> dict[str, Any]:
    """Beside lists, an object holds notes. So does a list of another length than x and y."""
    lists = {key: value for key, value in parts.items() if isinstance(value, list)}
    lengths = [len(value) for key, value in lists.items() if canonical(key) in ("x", "y")]
    if len(lengths) < 2:
        return lists or parts
    return {
        key: value
        for key, value in lists.items()
        if len(value) == lengths[0] or is_typical_heading(key)
    }


def _read_split(name: str, data: dict[str, Any], request: Request) -> Content:
    """As pandas splits a table."""
    content = _read_rows(name, list(map(str, data["columns"])), data["data"], request)
    _name_rows(content, data.get("index") or [])
    harmless = ("index", "index_names", "column_names")
    return _with_rest(name, content, data, ("columns", "data", *harmless), request)


def _read_keyed(name: str, parts: dict[str, Any], request: Request) -> Content:
    """Lists or objects by key. The keys are either the headings or the names of the rows."""
    keys = list(parts)
    values = list(parts.values())
    inner_keys = None
    if isinstance(values[0], dict):
        inner_keys = list(dict.fromkeys(key for value in values for key in value))
    else:
        for key, value in parts.items():
            if len(value) != len(values[0]):
                raise InputError(f"{key} has {len(value)} entries, but {keys[0]} {len(values[0])}")

    if are_names_of_rows(name, parts, inner_keys, request):
        if inner_keys is None:
            content = _read_rows(name, None, values, request)
        else:
            content = _read_records(name, values, request)
        _name_rows(content, keys)
        return content
    if inner_keys is not None:  # Each column may have its keys in another order.
        values = [[value.get(key) for key in inner_keys] for value in values]
    content = read_columns(name, keys, [_as_column(value) for value in values], request)
    _name_rows(content, inner_keys or [])
    return content


def _name_rows(content: Content, names: list[Any]) -> None:
    """Names that only count the rows say nothing."""
    are_counting = all(str(name) == str(row) for row, name in enumerate(names))
    if content.labels is None and len(names) == len(content.table["points"]) and not are_counting:
        content.labels = names


def _with_rest(
    name: str, content: Content, data: dict[str, Any], used: Collection[str], request: Request
) -> Content:
    """Take in the keys beside the table that the problem knows, and name the others."""
    rest = {key: value for key, value in data.items() if key not in used}
    kind = request.problem
    options = {option.name: option.argument for option in kind.options}
    options |= {argument: argument for argument in options.values()}
    unused = []
    for key, value in rest.items():
        if key in options:
            content.table[options[key]] = value
        elif takes(kind, key) and key != "points":
            raise InputError(f"{key} stands beside the table; make it a column, or remove it")
        else:
            unused.append(key)
    warn_of_unused(name, unused)
    return content


def _is_list_of(value: Any, kind: type) -> bool:
    return isinstance(value, list) and bool(value) and isinstance(value[0], kind)


def _as_array(value: Any) -> np.ndarray:
    """A value that is no array, such as rows of several lengths, is left for its user to refuse."""
    try:
        return np.array(value)
    except ValueError:
        return np.fromiter(value, object, len(value))


def _as_column(cells: Collection[Any]) -> np.ndarray:
    """An array of numbers if the cells are all floats or all 64-bit integers; else of objects."""
    are_floats = all(type(cell) is float for cell in cells)
    if are_floats or all(type(cell) is int and abs(cell) < 2**63 for cell in cells):
        return np.array(cells)
    return np.fromiter(cells, object, len(cells))
