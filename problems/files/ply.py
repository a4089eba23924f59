"""The vertices of a PLY file. What follows them, such as the faces, is not looked at."""

import contextlib
import re
from typing import NamedTuple

import numpy as np

from ..contract.files import log
from ..inputs import Floats, InputError
from ..memory import require_memory
from .cells import numbers_of
from .source import MEMORY_PER_BYTE, Source

_TYPES = {
    name: code
    for code, names in {
        "i1": "char int8",
        "u1": "uchar uint8",
        "i2": "short int16",
        "u2": "ushort uint16",
        "i4": "int int32",
        "u4": "uint uint32",
        "i8": "int64",
        "u8": "uint64",
        "f2": "float16",
        "f4": "float float32",
        "f8": "double float64",
    }.items()
    for name in names.split()
}
_BYTE_ORDERS = {"ascii": "", "binary_little_endian": "<", "binary_big_endian": ">"}
_ELEMENT_SIZE = re.compile(rb"(?i)[\r\n][ \t]*element[ \t]+\S+[ \t]+(\d{1,18})")
_CUT_OFF = "the mesh is cut off: it has fewer vertices than its header promises"


class _Property(NamedTuple):
    name: str
    kind: str
    #: For a list, the type of the count that stands before its entries.
    count_kind: str | None


class _Element(NamedTuple):
    name: str
    size: int
    properties: list[_Property]


def ply_vertices(source: Source) -> Floats:
    """Every vertex, in the file's order. In text all digits count, whatever type is declared."""
    require_memory(MEMORY_PER_BYTE * source.size, "reading this mesh")
    data = source.read()
    end = re.search(rb"(?<=[\r\n])[ \t]*end_header[ \t]*(\r\n|\r|\n|$)", data)
    if end is None or not re.match(rb"(?i)(\xef\xbb\xbf)?\s*ply", data):
        raise InputError("not a sound PLY file: it needs a header from ply to end_header")
    header = data[: end.start()].splitlines()
    order, elements = _read_header([line.decode(errors="replace") for line in header])
    if any(element.size > len(data) for element in elements):
        raise InputError("the header promises more elements than the file can hold")
    names = [one.name for one in elements[-1].properties if one.count_kind is None]
    axes = [axis for axis in "xyz" if axis in names]
    if axes[:2] != ["x", "y"]:
        raise InputError("the vertices have no properties x and y")
    body = data[end.end() :]
    promised = sum(map(int, _ELEMENT_SIZE.findall(data, 0, end.start())))
    if order:
        points, stop = _binary_vertices(body, order, elements, axes)
        are_last = promised == sum(element.size for element in elements)
        has_more = are_last and bool(body[stop:].strip(b"\0\r\n "))
    else:
        lines = [line for line in enumerate(body.splitlines(), len(header) + 2) if line[1].strip()]
        points = _text_vertices(lines, elements, axes)
        has_more = len(lines) > promised
    if has_more:
        log.warning("%s holds more than its header promises; the rest is not read", source.name)
    if "radius" in names:
        log.warning("%s: the vertices are taken as points, without their radii", source.name)
    return points


def _read_header(lines: list[str]) -> tuple[str, list[_Element]]:
    """The byte order, which is empty for text; and the elements up to the vertices."""
    order = None
    elements: list[_Element] = []
    for line in lines:
        match line.lower().split():
            case ["format", name, *_]:
                order = _BYTE_ORDERS.get(name)
            case ["element", *_] if elements and elements[-1].name == "vertex":
                break
            case ["element", name, count] if count.isdecimal():
                elements.append(_Element(name, int(count), []))
            case ["property", "list", count_kind, kind, name] if elements:
                elements[-1].properties.append(_Property(name, kind, count_kind))
            case ["property", kind, name] if elements:
                elements[-1].properties.append(_Property(name, kind, None))
            case ["element" | "property", *_]:
                raise InputError(f"not a sound PLY file: its header has {line.strip()[:60]!r}")
    if order is None:
        raise InputError("not a sound PLY file: its format is neither ascii nor binary")
    if not elements or elements[-1].name != "vertex":
        raise InputError("the mesh has no vertices")
    return order, elements


def _text_vertices(
    lines: list[tuple[int, bytes]], elements: list[_Element], axes: list[str]
) -> Floats:
    """`lines` are those of the body that are not blank, with their numbers."""
    *before, vertex = elements
    start = sum(element.size for element in before)
    lines = lines[start : start + vertex.size]
    if len(lines) < vertex.size:
        raise InputError(_CUT_OFF)
    if not lines:
        return np.empty((0, len(axes)))
    names = [one.name for one in vertex.properties]
    if not any(one.count_kind for one in vertex.properties):
        with contextlib.suppress(ValueError, IndexError):  # The loop below names the fault.
            table = np.loadtxt([line for _, line in lines], ndmin=2, comments=None)
            return table[:, [names.index(axis) for axis in axes]]
    usual_width = len(lines[0][1].split())
    points = []
    for number, line in lines:
        cells = line.decode(errors="replace").split()
        values = {}
        place = 0
        for one in vertex.properties:
            values[one.name] = cells[place] if place < len(cells) else ""
            is_list = one.count_kind is not None and values[one.name].isdecimal()
            place += 1 + int(values[one.name]) if is_list else 1
        if len(cells) not in (place, usual_width):  # A face may stand in a lost vertex's place.
            raise InputError(f"line {number} has {len(cells)} numbers, but a vertex has {place}")
        points.append(numbers_of([values[axis] for axis in axes], len(axes), number))
    return np.array(points)


def _binary_vertices(
    body: bytes, order: str, elements: list[_Element], axes: list[str]
) -> tuple[Floats, int]:
    """The vertices, and where they end."""
    start = 0
    columns: dict[str, np.ndarray] = {}
    for element in elements:
        has_lists = any(one.count_kind for one in element.properties)
        read = _one_by_one if has_lists else _all_at_once
        columns, start = read(body, start, order, element)
    return np.column_stack([columns[axis] for axis in axes]).astype(np.float64), start


def _all_at_once(
    body: bytes, start: int, order: str, element: _Element
) -> tuple[dict[str, np.ndarray], int]:
    """The values of each property, and where the element ends."""
    record = np.dtype([("", _dtype(order, one.kind)) for one in element.properties])
    table = _values(body, start, record, element.size)
    fields = zip(element.properties, record.names or (), strict=True)
    return {one.name: table[field] for one, field in fields}, start + table.nbytes


def _one_by_one(
    body: bytes, start: int, order: str, element: _Element
) -> tuple[dict[str, np.ndarray], int]:
    """The values of each property that is no list, and where the element ends."""
    columns: dict[str, list[float]] = {one.name: [] for one in element.properties}
    for _ in range(element.size):
        for one in element.properties:
            first = _values(body, start, _dtype(order, one.count_kind or one.kind), 1)
            start += first.nbytes
            if one.count_kind:
                start += _values(body, start, _dtype(order, one.kind), int(first[0])).nbytes
            else:
                columns[one.name].append(first[0])
    return {name: np.array(values) for name, values in columns.items()}, start


def _dtype(order: str, kind: str) -> np.dtype:
    if kind not in _TYPES:
        raise InputError(f"not a sound PLY file: there is no type {kind[:40]}")
    return np.dtype(order + _TYPES[kind])


def _values(body: bytes, start: int, dtype: np.dtype, count: int) -> np.ndarray:
    if count < 0 or start + count * dtype.itemsize > len(body):
        raise InputError(_CUT_OFF)
    return np.frombuffer(body, dtype, count, start)
