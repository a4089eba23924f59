"""A thin QR factorisation that gains and loses columns, and the vector kernels under it.

Both factors are stored transposed, so that all loops run along memory: ``q[j]`` is the j-th
orthonormal vector, and ``r[j, :j + 1]`` holds column j in that basis. Adding or removing one of
s columns of length n costs O(sn). Unlike a Cholesky factor of the Gram matrix it does not
square the condition number, which matters on nearly flat supports.
"""

import math

from ...problems.inputs import Floats
from ..runtime.jit import inlined, kernel, summing

#: Gram-Schmidt is repeated if the first pass leaves less than this share of the squared length.
_REPEAT_BELOW = 0.25
#: With this many columns, most vectors lose half their length by chance, and the second pass would
#: be the main cost of a pivot. It then waits until five bits are lost.
_MANY_COLUMNS = 256
_REPEAT_BELOW_IF_MANY = 1e-3


@summing
def dot(a: Floats, b: Floats, length: int) -> float:
    """The inner product of the first `length` entries."""
    total = 0.0
    for j in range(length):
        total += a[j] * b[j]
    return total


@summing
def squared_distance(a: Floats, b: Floats) -> float:
    """‖a − b‖²."""
    total = 0.0
    for j in range(len(b)):
        total += (a[j] - b[j]) * (a[j] - b[j])
    return total


@summing
def add_multiple(target: Floats, factor: float, source: Floats, length: int) -> None:
    """target += factor · source, on the first `length` entries."""
    for j in range(length):
        target[j] += factor * source[j]


@kernel
def append_column(q: Floats, r: Floats, count: int) -> None:
    """Make the vector that the caller wrote to ``q[count]`` the next column.

    If it depends on the others, ``r[count, count]`` and ``q[count]`` end as exact zeros.
    """
    column = q[count]
    n = q.shape[1]
    for i in range(count):
        r[count, i] = 0.0
    threshold = _REPEAT_BELOW if count < _MANY_COLUMNS else _REPEAT_BELOW_IF_MANY
    square = dot(column, column, n)
    independent = False
    # Gram-Schmidt, repeated once if it cancels. If it cancels again, only rounding is left (Kahan).
    for _ in range(2):
        square_before = square
        for i in range(0, count - 3, 4):
            _project_off_four(column, q[i : i + 4], r[count, i : i + 4])
        for i in range(count - count % 4, count):
            coefficient = dot(q[i], column, n)
            add_multiple(column, -coefficient, q[i], n)
            r[count, i] += coefficient
        square = dot(column, column, n)
        if count >= n:  # The other columns already span the space.
            break
        if square > threshold * square_before:
            independent = True
            break
    length = 0.0
    scale = 0.0
    if independent:
        length = math.sqrt(square)
        scale = 1.0 / length
    r[count, count] = length
    for j in range(n):
        column[j] *= scale


@summing
def _project_off_four(column: Floats, q: Floats, coefficients: Floats) -> None:
    """Four steps of Gram-Schmidt that read and write `column` once."""
    q0, q1, q2, q3 = q[0], q[1], q[2], q[3]
    c0 = c1 = c2 = c3 = 0.0
    for j in range(len(column)):
        c0 += q0[j] * column[j]
        c1 += q1[j] * column[j]
        c2 += q2[j] * column[j]
        c3 += q3[j] * column[j]
    _add_four(column, q, (-c0, -c1, -c2, -c3))
    for i, coefficient in enumerate((c0, c1, c2, c3)):
        coefficients[i] += coefficient


@summing
def _add_four(target: Floats, q: Floats, factors: tuple[float, float, float, float]) -> None:
    """Add a combination of the four rows of `q` to `target`."""
    q0, q1, q2, q3 = q[0], q[1], q[2], q[3]
    f0, f1, f2, f3 = factors
    for j in range(len(target)):
        target[j] += f0 * q0[j] + f1 * q1[j] + f2 * q2[j] + f3 * q3[j]


@kernel
def add_columns(target: Floats, q: Floats, r: Floats, x: Floats, y: Floats) -> None:
    """target += QRx, on the first len(x) columns. `y` is scratch, and ends as Rx."""
    count = len(x)
    for j in range(count):
        y[j] = 0.0
        add_multiple(y, x[j], r[j], j + 1)
    for i in range(0, count - 3, 4):
        _add_four(target, q[i : i + 4], (y[i], y[i + 1], y[i + 2], y[i + 3]))
    for i in range(count - count % 4, count):
        add_multiple(target, y[i], q[i], len(target))


@kernel
def remove_column(q: Floats, r: Floats, count: int, index: int) -> None:
    """Remove column `index` of `count` by one sweep of Givens rotations."""
    # Close the gap. Each column that moves then has one entry below the diagonal.
    for j in range(index, count - 1):
        target = r[j]
        source = r[j + 1]
        for i in range(j + 2):
            target[i] = source[i]
    # Rotate those entries away, and turn the vectors of Q with them.
    for j in range(index, count - 1):
        length = math.sqrt(r[j, j] * r[j, j] + r[j, j + 1] * r[j, j + 1])
        if length == 0.0:
            continue
        cos = r[j, j] / length
        sin = r[j, j + 1] / length
        r[j, j] = length
        for k in range(j + 1, count - 1):
            r[k, j], r[k, j + 1] = _rotate(cos, sin, r[k, j], r[k, j + 1])
        upper = q[j]
        lower = q[j + 1]
        for k in range(q.shape[1]):
            upper[k], lower[k] = _rotate(cos, sin, upper[k], lower[k])


@inlined
def remove_vertex(q: Floats, r: Floats, count: int, index: int) -> None:
    """Remove one of `count` points, where the columns are the edges from the first to the rest."""
    if index == 0:
        # Measure from the second point instead: its edge lies along the first vector of Q.
        for j in range(1, count - 1):
            r[j, 0] -= r[0, 0]
    remove_column(q, r, count - 1, max(index - 1, 0))


@inlined
def _rotate(cos: float, sin: float, x: float, y: float) -> tuple[float, float]:
    return cos * x + sin * y, cos * y - sin * x


@kernel
def back_substitute(r: Floats, count: int, x: Floats) -> None:
    """x ← R⁻¹x, on the first `count` columns."""
    for j in range(count - 1, -1, -1):
        x[j] /= r[j, j]
        add_multiple(x, -x[j], r[j], j)


@kernel
def forward_substitute(r: Floats, count: int, x: Floats) -> None:
    """x ← R⁻ᵀx, on the first `count` columns."""
    for j in range(count):
        x[j] = (x[j] - dot(r[j], x, j)) / r[j, j]
