"""An instance with its rows in another order, which leaves the question the same."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from ...problems.contract.problem import Problem
from ...problems.inputs import InputError

#: Keeps the orders apart from what a generator draws with the same seed.
_STREAM = 0x5F1E


def shuffled(load: Callable[[], Problem], shuffle: int) -> Problem:
    """The instance in the order that has this number."""
    problem = load()
    order = np.random.default_rng([_STREAM, shuffle]).permutation(problem.shape[0])
    reordered = problem.take(order)
    # The terms of the file's objective still hold, but what it said of each row does not.
    reordered.origin = replace(problem.origin, labels=None, groups=None, rows=None, numbers=None)
    return reordered


def require_shufflable(problem: Problem) -> None:
    """Refuse a problem with data that may belong to its rows, and that would stay behind."""
    if type(problem).take is not Problem.take:
        return
    declared = {"points", *(part.argument for part in (*problem.columns, *problem.options))}
    for name, value in problem.to_table().items():
        is_list = isinstance(value, (list, tuple, dict, set))
        if name not in declared and (is_list or getattr(value, "shape", ())):
            raise InputError(
                f"cannot shuffle {problem.name}: its {name} may refer to the rows; "
                "declare it as a column or an option, or define take"
            )
