"""Vector code that the compiler does not find by itself, as portable LLVM instructions."""

from typing import Any

from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic

#: As in vectors.py, which says what these compute.
LANES = 8

_WORD, _SHORT_WORD = ir.IntType(64), ir.IntType(32)
_DOUBLES = ir.VectorType(ir.DoubleType(), LANES)
_WORDS = ir.VectorType(_WORD, LANES)
_ZEROS = ir.Constant(_DOUBLES, None)
_FUSE = ("contract",)
#: Bytes in a cache line, and how many ahead of its place a scan asks for them.
_LINE, _AHEAD = 64, 2048


def _prefetch(_: Any, array: Any, index: Any) -> Any:
    def emit(context: Any, builder: Any, _: Any, arguments: Any) -> None:
        data = context.make_array(array)(context, builder, arguments[0]).data
        _ask_for(builder, data, arguments[1])

    return types.void(array, types.int64), emit


def _largest_square(_: Any, points: Any, row: Any, center: Any) -> Any:
    def emit(context: Any, builder: Any, _: Any, arguments: Any) -> Any:
        rows = context.make_array(points)(context, builder, arguments[0])
        middle = context.make_array(center)(context, builder, arguments[2])
        n = middle.nitems
        firsts = [builder.mul(builder.add(arguments[1], _WORD(i)), n) for i in range(LANES)]
        sums = [cgutils.alloca_once_value(builder, _ZEROS) for _ in firsts]
        with cgutils.for_range_slice(builder, _WORD(0), n, _WORD(LANES)) as (column, _):
            left = builder.insert_element(
                ir.Constant(_WORDS, None), builder.sub(n, column), _WORD(0)
            )
            lanes = ir.Constant(_WORDS, list(range(LANES)))
            mask = builder.icmp_signed("<", lanes, _shuffle(builder, left, left, [0] * LANES))
            target = _load(builder, middle.data, column, mask)
            for first, total in zip(firsts, sums, strict=True):
                gap = _load(builder, rows.data, builder.add(first, column), mask)
                gap = builder.fsub(gap, target)
                square = builder.fmul(gap, gap, flags=_FUSE)
                builder.store(builder.fadd(builder.load(total), square, flags=_FUSE), total)
        squares = _sum_each(builder, [builder.load(total) for total in sums])
        bits = builder.bitcast(_call(builder, "llvm.fabs.v8f64", _DOUBLES, squares), _WORDS)
        return _call(builder, "llvm.vector.reduce.smax.v8i64", _WORD, bits)

    return types.int64(points, types.int64, center), emit


def _largest_in_order(_: Any, points: Any, first: Any, count: Any, n: Any, center: Any) -> Any:
    """For a constant n, rows in C or Fortran order, and single or double precision."""
    if not isinstance(n, types.IntegerLiteral):
        return None
    width, kind = (
        n.literal_value,
        ir.FloatType() if points.dtype.bitwidth == 32 else ir.DoubleType(),
    )

    def emit(context: Any, builder: Any, _: Any, arguments: Any) -> Any:
        rows = context.make_array(points)(context, builder, arguments[0])
        middle = context.make_array(center)(context, builder, arguments[4]).data
        targets = [
            _splat(builder, builder.load(builder.gep(middle, [_WORD(j)]))) for j in range(width)
        ]
        top = cgutils.alloca_once_value(builder, ir.Constant(_WORDS, None))
        height, end = builder.extract_value(rows.shape, 0), builder.add(arguments[1], arguments[2])

        def take(row: Any, left: Any) -> None:
            """LANES rows from `row` on, or those that are `left`."""
            if points.layout == "C":
                size = points.dtype.bitwidth // 8
                for offset in range(_AHEAD, _AHEAD + LANES * width * size, _LINE):
                    index = builder.add(builder.mul(row, _WORD(width)), _WORD(offset // size))
                    _ask_for(builder, rows.data, index)
                whole = _fetch(
                    builder, rows.data, builder.mul(row, _WORD(width)), kind, width, left
                )
                columns = [
                    _shuffle(builder, whole, whole, range(j, width * LANES, width))
                    for j in range(width)
                ]
            else:
                starts = (builder.add(row, builder.mul(height, _WORD(j))) for j in range(width))
                columns = [_fetch(builder, rows.data, start, kind, 1, left) for start in starts]
            total = None
            for column, target in zip(columns, targets, strict=True):
                gap = builder.fsub(
                    column if column.type == _DOUBLES else builder.fpext(column, _DOUBLES), target
                )
                total = (
                    builder.fmul(gap, gap)
                    if total is None
                    else builder.fadd(total, builder.fmul(gap, gap))
                )
            if left is not None:
                total = builder.select(_mask(builder, left, 1), total, _ZEROS)
            bits = builder.bitcast(total, _WORDS)  # Unsigned, a NaN of either sign is on top.
            builder.store(_call(builder, "llvm.umax.v8i64", _WORDS, builder.load(top), bits), top)

        rest = builder.srem(arguments[2], _WORD(LANES))
        last = builder.sub(end, rest)
        with cgutils.for_range_slice(builder, arguments[1], last, _WORD(LANES)) as (row, _):
            take(row, None)
        with builder.if_then(builder.icmp_signed(">", rest, _WORD(0))):
            take(last, rest)
        return _call(builder, "llvm.vector.reduce.umax.v8i64", _WORD, builder.load(top))

    return types.int64(points, types.int64, types.int64, n, center), emit


largest_in_order: Any = intrinsic(prefer_literal=True)(_largest_in_order)
prefetch: Any = intrinsic(_prefetch)
largest_square: Any = intrinsic(_largest_square)


def _ask_for(builder: Any, data: Any, index: Any) -> None:
    address = builder.bitcast(builder.gep(data, [index]), ir.IntType(8).as_pointer())
    read, keep, as_data = (_SHORT_WORD(code) for code in (0, 3, 1))
    _call(builder, "llvm.prefetch.p0", ir.VoidType(), address, read, keep, as_data)


def _sum_each(builder: Any, vectors: list[Any]) -> Any:
    """One vector that holds the sums of the given ones, by a tree of shuffles."""
    while len(vectors) > 1:
        vectors = [
            builder.fadd(*(_shuffle(builder, a, b, range(odd, 2 * LANES, 2)) for odd in (0, 1)))
            for a, b in zip(vectors[::2], vectors[1::2], strict=True)
        ]
    return vectors[0]


def _shuffle(builder: Any, a: Any, b: Any, lanes: Any) -> Any:
    return builder.shuffle_vector(
        a, b, ir.Constant(ir.VectorType(_SHORT_WORD, len(lanes)), list(lanes))
    )


def _splat(builder: Any, value: Any, count: int = LANES) -> Any:
    one = builder.insert_element(ir.Constant(ir.VectorType(value.type, 1), None), value, _WORD(0))
    return _shuffle(builder, one, one, [0] * count)


def _mask(builder: Any, rows: Any, width: int) -> Any:
    """Which of the numbers of LANES rows belong to the first `rows`."""
    owners = ir.Constant(
        ir.VectorType(_WORD, LANES * width), [i // width for i in range(LANES * width)]
    )
    return builder.icmp_signed("<", owners, _splat(builder, rows, LANES * width))


def _fetch(builder: Any, data: Any, index: Any, kind: Any, width: int, rows: Any) -> Any:
    """LANES rows of this width from `index` on; or the first `rows`, and no memory beyond."""
    vector, size = ir.VectorType(kind, LANES * width), 4 if kind == ir.FloatType() else 8
    address = builder.bitcast(builder.gep(data, [index]), vector.as_pointer())
    if rows is None:
        return builder.load(address, align=size)
    name, mask = f"llvm.masked.load.v{LANES * width}f{8 * size}.p0", _mask(builder, rows, width)
    return _call(builder, name, vector, address, _SHORT_WORD(size), mask, ir.Constant(vector, None))


def _load(builder: Any, data: Any, index: Any, mask: Any) -> Any:
    """The lanes in `mask` from `index` on; the others are zero, and their memory is not read."""
    address = builder.bitcast(builder.gep(data, [index]), _DOUBLES.as_pointer())
    name = "llvm.masked.load.v8f64.p0"
    return _call(builder, name, _DOUBLES, address, _SHORT_WORD(8), mask, _ZEROS)


def _call(builder: Any, name: str, result: Any, *arguments: Any) -> Any:
    kind = ir.FunctionType(result, [argument.type for argument in arguments])
    return builder.call(cgutils.get_or_insert_function(builder.module, kind, name), arguments)
