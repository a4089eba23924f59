"""Vector code that the compiler does not find by itself, as portable LLVM instructions."""

from typing import Any

from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic

LANES = 8

_WORD, _SHORT_WORD = ir.IntType(64), ir.IntType(32)
_DOUBLES = ir.VectorType(ir.DoubleType(), LANES)
_WORDS = ir.VectorType(_WORD, LANES)
_ZEROS = ir.Constant(_DOUBLES, None)
_FUSE = ("contract",)


def _prefetch(_: Any, array: Any, index: Any) -> Any:
    """Ask for the cache line of the flat `index`. An index past the end is harmless."""

    def emit(context: Any, builder: Any, _: Any, arguments: Any) -> None:
        data = context.make_array(array)(context, builder, arguments[0]).data
        address = builder.gep(data, [arguments[1]])
        read, keep, as_data = (_SHORT_WORD(code) for code in (0, 3, 1))
        _call(builder, "llvm.prefetch.p0", ir.VoidType(), address, read, keep, as_data)

    return types.void(array, types.int64), emit


def _largest_square(_: Any, points: Any, row: Any, center: Any) -> Any:
    """The largest squared distance from `center` of LANES rows from `row` on, as its bits.

    The bits of such numbers have their order, and NaN comes out on top.
    """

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


prefetch: Any = intrinsic(_prefetch)
largest_square: Any = intrinsic(_largest_square)


def _sum_each(builder: Any, vectors: list[Any]) -> Any:
    """One vector that holds the sums of the given ones, by a tree of shuffles."""
    while len(vectors) > 1:
        vectors = [
            builder.fadd(*(_shuffle(builder, a, b, range(odd, 2 * LANES, 2)) for odd in (0, 1)))
            for a, b in zip(vectors[::2], vectors[1::2], strict=True)
        ]
    return vectors[0]


def _shuffle(builder: Any, a: Any, b: Any, lanes: Any) -> Any:
    return builder.shuffle_vector(a, b, ir.Constant(ir.VectorType(_SHORT_WORD, LANES), list(lanes)))


def _load(builder: Any, data: Any, index: Any, mask: Any) -> Any:
    """The lanes in `mask` from `index` on; the others are zero, and their memory is not read."""
    address = builder.bitcast(builder.gep(data, [index]), _DOUBLES.as_pointer())
    name = "llvm.masked.load.v8f64.p0"
    return _call(builder, name, _DOUBLES, address, _SHORT_WORD(8), mask, _ZEROS)


def _call(builder: Any, name: str, result: Any, *arguments: Any) -> Any:
    kind = ir.FunctionType(result, [argument.type for argument in arguments])
    return builder.call(cgutils.get_or_insert_function(builder.module, kind, name), arguments)
