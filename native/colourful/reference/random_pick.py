"""Guess and check, A7 (Deza et al. 2007, §3.7): O(d³) a guess, and about 2^d guesses."""

import numpy as np

from .walk import Walk, reference, stalled

#: Guesses for each simplex there is, after which a given one is missed with probability e^−30.
_PATIENCE = 30


def _guess(walk: Walk) -> None:
    problem = walk.problem
    random = walk.control.random()
    sizes = np.diff(problem.starts)
    enough = _PATIENCE * problem.count_simplices()
    while not walk.holds_origin(walk.barycentric()):
        if walk.iterations >= enough:
            raise stalled(f"no luck in {_PATIENCE} guesses for each simplex")
        walk.simplex = problem.members[problem.starts[:-1] + random.integers(sizes)]
        walk.end_iteration()


random_pick = reference(_guess)
