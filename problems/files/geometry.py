"""Cells that hold a whole point: well-known text or binary, or a list of numbers."""

import math
import re
import struct
from collections.abc import Sequence
from typing import Any

import numpy as np

from ..inputs import Floats, InputError
from .cells import is_missing, to_number

_WKT = re.compile(
    r"(?:SRID=\d+;\s*)?(?P<kind>(?:MULTI)?(?:POINT|LINESTRING|POLYGON)|GEOMETRYCOLLECTION)"
    r"\s*(?P<axes>Z?M?)\s*(?:EMPTY|\((?P<numbers>.*)\))",
    re.IGNORECASE,
)
#: In hexadecimal: the byte order, the type, and at least two doubles.
_WKB = re.compile(
    r"(?:01[0-9a-f]{2}0[037b]00[02468ace]0|00[02468ace]0000[037b][0-9a-f]{2})(?:[0-9a-f]{2}){16,}",
    re.IGNORECASE,
)
_LIST = re.compile(r"[\[(]\s*[-+.\d][-+.,\deE\snaN]*[\])]")
#: The flags in the type of PostGIS's extended binary.
_HAS_Z = 0x80000000
_HAS_SRID = 0x20000000


def is_geometry(cell: str) -> bool:
    """Whether the cell is a shape in well-known text or binary."""
    return len(cell) > 9 and bool(_WKT.fullmatch(cell) or _WKB.fullmatch(cell))


def is_list_of_numbers(cell: str) -> bool:
    """Whether the cell is like ``[1.5, 2]``. An accountant's (1.5) is not."""
    return bool(_LIST.fullmatch(cell)) and (cell[0] == "[" or ", " in cell)


def points_in(cells: Sequence[Any], title: str, skip_missing: bool) -> Floats:
    """A point for each cell; NaN for an empty one, if those are to be passed over."""
    points = []
    width = None
    for row, cell in enumerate(cells):
        try:
            point = _point_in(cell)
            if not len(point) or any(map(math.isnan, point)):
                if not skip_missing:
                    raise InputError("the point is empty; --skip-missing passes over such rows")
                point = None
            elif len(point) != (width := width or len(point)):
                raise InputError(f"the point has {len(point)} coordinates, but others have {width}")
        except InputError as error:
            raise InputError(f"row {row}, column {title}: {error}") from None
        points.append(point)
    missing = [math.nan] * (width or 1)
    return np.array([missing if point is None else point for point in points])


def _point_in(cell: Any) -> Any:
    if not isinstance(cell, str):
        try:
            return np.array(cell, np.float64).reshape(len(cell))
        except (TypeError, ValueError):
            raise InputError("the cell is no list of numbers") from None
    cell = cell.strip()
    if is_missing(cell) or cell == "[]":
        return []
    if shape := _WKT.fullmatch(cell):
        if shape["kind"].upper() != "POINT":
            raise _no_point(shape["kind"].upper())
        numbers = _numbers((shape["numbers"] or "").split())
        return numbers[: 2 if shape["axes"].upper() == "M" else 3]  # A measure is no coordinate.
    if _WKB.fullmatch(cell):
        return _binary_point(bytes.fromhex(cell))
    if is_list_of_numbers(cell):
        return _numbers(cell[1:-1].replace(",", " ").split())
    raise InputError(f"{cell[:40]!r} is no point")


def _numbers(words: list[str]) -> list[float]:
    numbers = []
    for word in words:
        number = math.nan if word.lower() == "nan" else to_number(word)
        if number is None:
            raise InputError(f"{word[:40]!r} is not a number")
        numbers.append(number)
    return numbers


def _binary_point(data: bytes) -> Sequence[float]:
    order = "<" if data[0] else ">"
    (code,) = struct.unpack_from(f"{order}I", data, 1)
    axes, kind = divmod(code & 0xFFFF, 1000)  # ISO adds 1000 for z, 2000 for m, 3000 for both.
    if kind != 1:
        raise _no_point("line, a polygon or several shapes")
    count = 3 if code & _HAS_Z or axes in (1, 3) else 2
    start = 9 if code & _HAS_SRID else 5
    if len(data) < start + 8 * count:
        raise InputError("the point is cut off")
    return struct.unpack_from(f"{order}{count}d", data, start)


def _no_point(shape: str) -> InputError:
    return InputError(
        f"it holds a {shape}, and a row is one point; save the shapes as GeoJSON, "
        "or pick other columns with --columns"
    )
