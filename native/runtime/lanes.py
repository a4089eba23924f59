"""The operations of vectors.py as portable LLVM vector instructions.

Each is a numba intrinsic: a function that takes the types of the arguments, and returns the
signature and a function that emits the code. Anything here may fail with another release of numba
or LLVM. compiler.py then uses loops.py instead.
"""

from collections.abc import Sequence
from typing import Any

from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic

LANES = 8

_INT64 = ir.IntType(64)
_INT32 = ir.IntType(32)
_DOUBLES = ir.VectorType(ir.DoubleType(), LANES)
_INTEGERS = ir.VectorType(_INT64, LANES)
_ZEROS = ir.Constant(_DOUBLES, None)
#: The flag that lets a multiplication and an addition fuse.
_FUSE = ("contract",)
_CACHE_LINE_BYTES = 64
#: How far ahead of its place a scan asks for memory.
_PREFETCH_BYTES = 2048


def _prefetch(_: Any, array_type: Any, index_type: Any) -> Any:
    def emit(context: Any, builder: Any, _: Any, arguments: Any) -> None:
        array = context.make_array(array_type)(context, builder, arguments[0])
        _emit_prefetch(builder, array.data, arguments[1])

    return types.void(array_type, types.int64), emit


def _largest_square(_: Any, points_type: Any, row_type: Any, center_type: Any) -> Any:
    """Each of the LANES rows has a vector of partial sums, which takes LANES columns at a time."""

    def emit(context: Any, builder: Any, _: Any, arguments: Any) -> Any:
        points = context.make_array(points_type)(context, builder, arguments[0])
        row = arguments[1]
        center = context.make_array(center_type)(context, builder, arguments[2])
        n = center.nitems
        stored = ir.VectorType(context.get_data_type(points_type.dtype), LANES)
        row_starts = [builder.mul(builder.add(row, _INT64(i)), n) for i in range(LANES)]
        sums = [cgutils.alloca_once_value(builder, _ZEROS) for _ in row_starts]
        with cgutils.for_range_slice(builder, _INT64(0), n, _INT64(LANES)) as (column, _):
            columns_left = builder.sub(n, column)
            mask = _mask(builder, columns_left, 1)
            target = _load(builder, center.data, column, _DOUBLES, mask)
            for start, total in zip(row_starts, sums, strict=True):
                values = _load(builder, points.data, builder.add(start, column), stored, mask)
                if stored != _DOUBLES:
                    values = builder.fpext(values, _DOUBLES)
                difference = builder.fsub(values, target)
                square = builder.fmul(difference, difference, flags=_FUSE)
                builder.store(builder.fadd(builder.load(total), square, flags=_FUSE), total)
        squares = _sum_each(builder, [builder.load(total) for total in sums])
        bits = builder.bitcast(_call(builder, "llvm.fabs.v8f64", _DOUBLES, squares), _INTEGERS)
        return _call(builder, "llvm.vector.reduce.smax.v8i64", _INT64, bits)

    return types.int64(points_type, types.int64, center_type), emit


def _largest_in_order(
    _: Any, points_type: Any, first_type: Any, count_type: Any, n_type: Any, center_type: Any
) -> Any:
    """Each lane holds one row, so that its columns are added in order."""
    if not isinstance(n_type, types.IntegerLiteral):
        return None
    n = n_type.literal_value

    def emit(context: Any, builder: Any, _: Any, arguments: Any) -> Any:
        points = context.make_array(points_type)(context, builder, arguments[0])
        first, count = arguments[1:3]
        center = context.make_array(center_type)(context, builder, arguments[4]).data
        targets = [
            _broadcast(builder, builder.load(builder.gep(center, [_INT64(j)])), LANES)
            for j in range(n)
        ]
        largest = cgutils.alloca_once_value(builder, ir.Constant(_INTEGERS, None))

        def take_rows(row: Any, row_count: Any) -> None:
            """Take `row_count` rows from `row` on into the maximum, or LANES rows if it is None."""
            columns = _load_columns(builder, points_type, points, n, row, row_count)
            squares = _squared_distances(builder, columns, targets)
            if row_count is not None:
                squares = builder.select(_mask(builder, row_count, 1), squares, _ZEROS)
            # The comparison is unsigned, so a NaN of either sign comes out on top.
            bits = builder.bitcast(squares, _INTEGERS)
            larger = _call(builder, "llvm.umax.v8i64", _INTEGERS, builder.load(largest), bits)
            builder.store(larger, largest)

        remainder = builder.srem(count, _INT64(LANES))
        end_of_full = builder.sub(builder.add(first, count), remainder)
        with cgutils.for_range_slice(builder, first, end_of_full, _INT64(LANES)) as (row, _):
            take_rows(row, None)
        with builder.if_then(builder.icmp_signed(">", remainder, _INT64(0))):
            take_rows(end_of_full, remainder)
        return _call(builder, "llvm.vector.reduce.umax.v8i64", _INT64, builder.load(largest))

    return types.int64(points_type, types.int64, types.int64, n_type, center_type), emit


prefetch: Any = intrinsic(_prefetch)
largest_square: Any = intrinsic(_largest_square)
largest_in_order: Any = intrinsic(prefer_literal=True)(_largest_in_order)


def call_a_kernel(points: Any, center: Any) -> tuple[int, int]:
    """The trial kernel of compiler.py, for at least LANES points with three columns."""
    return use_each(points, center)


def use_each(points: Any, center: Any) -> tuple[int, int]:
    """What the trial kernel calls."""
    prefetch(points, 0)
    of_first_rows = largest_square(points, 0, center)
    of_all_rows = largest_in_order(points, 0, len(points), 3, center)
    return of_first_rows, of_all_rows


def _load_columns(
    builder: Any, points_type: Any, points: Any, n: int, row: Any, row_count: Any
) -> list[Any]:
    """A vector for each column of LANES rows from `row` on, or of only `row_count` rows."""
    item_bytes = points_type.dtype.bitwidth // 8
    item_type = ir.FloatType() if item_bytes == 4 else ir.DoubleType()

    def load(start: Any, width: int) -> Any:
        mask = None if row_count is None else _mask(builder, row_count, width)
        return _load(builder, points.data, start, ir.VectorType(item_type, LANES * width), mask)

    if points_type.layout != "C":
        m = builder.extract_value(points.shape, 0)
        return [load(builder.add(row, builder.mul(m, _INT64(j))), 1) for j in range(n)]
    start = builder.mul(row, _INT64(n))
    for offset in range(0, LANES * n * item_bytes, _CACHE_LINE_BYTES):
        ahead = (_PREFETCH_BYTES + offset) // item_bytes
        _emit_prefetch(builder, points.data, builder.add(start, _INT64(ahead)))
    rows = load(start, n)
    return [_shuffle(builder, rows, rows, range(j, n * LANES, n)) for j in range(n)]


def _squared_distances(builder: Any, columns: list[Any], targets: list[Any]) -> Any:
    """Σ (column − target)² in double precision, added from left to right and never fused."""
    total = None
    for column, target in zip(columns, targets, strict=True):
        if column.type != _DOUBLES:
            column = builder.fpext(column, _DOUBLES)
        difference = builder.fsub(column, target)
        square = builder.fmul(difference, difference)
        total = square if total is None else builder.fadd(total, square)
    return total


def _emit_prefetch(builder: Any, data: Any, index: Any) -> None:
    address = builder.bitcast(builder.gep(data, [index]), ir.IntType(8).as_pointer())
    for_reading = _INT32(0)
    into_every_cache = _INT32(3)
    as_data = _INT32(1)
    arguments = (address, for_reading, into_every_cache, as_data)
    _call(builder, "llvm.prefetch.p0", ir.VoidType(), *arguments)


def _sum_each(builder: Any, vectors: list[Any]) -> Any:
    """One vector that holds the sum of each given vector, by a tree of shuffles."""
    while len(vectors) > 1:
        halved = []
        for a, b in zip(vectors[::2], vectors[1::2], strict=True):
            even = _shuffle(builder, a, b, range(0, 2 * LANES, 2))
            odd = _shuffle(builder, a, b, range(1, 2 * LANES, 2))
            halved.append(builder.fadd(even, odd))
        vectors = halved
    return vectors[0]


def _shuffle(builder: Any, a: Any, b: Any, lanes: Sequence[int]) -> Any:
    """The given lanes of `a` followed by `b`."""
    selection = ir.Constant(ir.VectorType(_INT32, len(lanes)), list(lanes))
    return builder.shuffle_vector(a, b, selection)


def _broadcast(builder: Any, value: Any, length: int) -> Any:
    """A vector with `value` in each of its lanes."""
    empty = ir.Constant(ir.VectorType(value.type, 1), None)
    single = builder.insert_element(empty, value, _INT64(0))
    return _shuffle(builder, single, single, [0] * length)


def _mask(builder: Any, count: Any, width: int) -> Any:
    """Of LANES groups of `width` lanes each, marks the first `count` groups."""
    length = LANES * width
    group_of_lane = ir.Constant(ir.VectorType(_INT64, length), [i // width for i in range(length)])
    return builder.icmp_signed("<", group_of_lane, _broadcast(builder, count, length))


def _load(builder: Any, data: Any, index: Any, vector_type: Any, mask: Any) -> Any:
    """The vector from `index` on. Lanes outside a mask are zero, and their memory is not read."""
    item_bytes = 4 if vector_type.element == ir.FloatType() else 8
    address = builder.bitcast(builder.gep(data, [index]), vector_type.as_pointer())
    if mask is None:
        return builder.load(address, align=item_bytes)
    name = f"llvm.masked.load.v{vector_type.count}f{8 * item_bytes}.p0"
    zeros = ir.Constant(vector_type, None)
    return _call(builder, name, vector_type, address, _INT32(item_bytes), mask, zeros)


def _call(builder: Any, name: str, result_type: Any, *arguments: Any) -> Any:
    """Call one of LLVM's own functions."""
    function_type = ir.FunctionType(result_type, [argument.type for argument in arguments])
    function = cgutils.get_or_insert_function(builder.module, function_type, name)
    return builder.call(function, arguments)
