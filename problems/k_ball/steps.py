"""The steps of a proof by search: their kinds, and the test of their form.

docs/k-ball-proofs.md describes them, and search_check.py verifies them.
"""

from typing import Any, NamedTuple

import numpy as np

from ..inputs import Floats, Rows

# The kinds of step, with what their number and value mean.
LOWER_FIRST = 0  # cut the box on this axis at this value; its lower half follows, then the upper
UPPER_FIRST = 1  # the same, with the upper half first
LEAF = 2  # the box is not cut; the root of its tree of cases
CASE = 3  # at this depth of the tree, suppose that this row is in
MIXTURE = 4  # the first row of a mixture, with its weight
MORE = 5  # a further row of that mixture


class ProofError(ValueError):
    """A proof does not hold. The message says where."""


class Steps(NamedTuple):
    """Some steps, with an entry of each array for each."""

    kinds: Rows
    numbers: Rows
    values: Floats

    def part(self, first: int, end: int) -> "Steps":
        """The steps from `first` up to `end`."""
        return Steps(self.kinds[first:end], self.numbers[first:end], self.values[first:end])


def read_steps(shape: tuple[int, ...], kinds: Any, numbers: Any, values: Any) -> Steps:
    """The steps of a proof for points of this shape, if each of them makes sense."""
    kinds, numbers, values = map(np.asarray, (kinds, numbers, values))
    if not (kinds.ndim == 1 and kinds.size and kinds.shape == numbers.shape == values.shape):
        raise ProofError("its steps are missing or of unequal length")
    if (kinds.dtype.kind, numbers.dtype.kind, values.dtype) != ("i", "i", np.float64):
        raise ProofError("its steps are not whole numbers and doubles")
    rows, axes = shape
    is_cut = kinds < LEAF
    previous = np.append(LOWER_FIRST, kinds[:-1])
    lacks_leaf = (kinds > LEAF) & (previous < LEAF)
    lacks_mixture = (kinds == MORE) & (previous < MIXTURE)
    faults = {
        "is of no known kind": (kinds < 0) | (kinds > MORE),
        "has a value that is not finite": ~np.isfinite(values),
        "names no row": (numbers < 0) | (~is_cut & (numbers >= rows)),
        "names no axis": is_cut & (numbers >= axes),
        "has a negative weight": (kinds >= MIXTURE) & (values < 0),
        "is out of place": lacks_leaf | lacks_mixture,
    }
    for fault, has_it in faults.items():
        if has_it.any():
            raise ProofError(f"step {has_it.argmax()} {fault}")
    return Steps(kinds, numbers, values)
