"""Clarkson's two sampling methods (1995), with the constants of the lecture.

Both rest on one fact: the violators of a sample's optimum include a row of the true basis, and
are few. So a round makes progress with probability one half, and costs one test of each row.
"""

import math

import numpy as np

from ...problems.contract.results import Status
from ...problems.inputs import Rows
from .protocol import LimitReachedError, Optimum, Oracle
from .subex import subex

#: Rounds allowed, as a multiple of the bound on their expected number.
_PATIENCE = 50


def clarkson2(oracle: Oracle, rows: Rows) -> Optimum:
    """Reweighting: double the violators' weights, if they are light. O(d log m) rounds."""
    d = oracle.dimension
    if len(rows) <= 6 * d * d:
        return subex(oracle, rows)
    weights = np.ones(len(rows))
    for _ in range(_PATIENCE * 6 * d * math.ceil(math.log2(len(rows)))):
        sample = oracle.random.choice(rows, 6 * d * d, p=weights / weights.sum())
        optimum = subex(oracle, np.unique(sample))
        violators = oracle.violators(optimum, rows)
        if not violators.size:
            return optimum
        if weights[violators].sum() <= weights.sum() / (3 * d):
            weights[violators] *= 2
    raise LimitReachedError(Status.ITERATION_LIMIT)


def clarkson1(oracle: Oracle, rows: Rows) -> Optimum:
    """Sampling: keep the violators for good, if they are few. O(d) rounds."""
    d, root = oracle.dimension, math.sqrt(len(rows))
    if len(rows) <= 9 * d * d:
        return clarkson2(oracle, rows)
    kept = rows[:0]
    for _ in range(_PATIENCE * 2 * (d + 1)):
        sample = oracle.random.choice(rows, int(d * root), replace=False)
        optimum = clarkson2(oracle, np.union1d(kept, sample))
        violators = oracle.violators(optimum, rows)
        if not violators.size:
            return optimum
        if len(violators) <= 2 * root:
            kept = np.union1d(kept, rows[violators])
    raise LimitReachedError(Status.ITERATION_LIMIT)
