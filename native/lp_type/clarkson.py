"""Clarkson's two sampling methods (1995), for m constraints of combinatorial dimension d.

Both rest on one fact: the violators of a sample's optimum include a row of the true basis, and
are few. So a round makes progress with probability one half, and costs one test of each row.
docs/lp-type.md gives the sizes of the samples.
"""

import math

import numpy as np

from ...problems.contract.results import Status
from ...problems.inputs import Rows
from .protocol import LimitReachedError, Optimum, Oracle
from .subex import subex

#: The rounds that are allowed, as a multiple of the bound on their expected number.
_ROUND_FACTOR = 50


def clarkson2(oracle: Oracle, rows: Rows) -> Optimum:
    """Reweighting: double the violators' weights, if they are light. O(d log m) rounds."""
    d = oracle.dimension
    sample_size = 6 * d * d
    if len(rows) <= sample_size:
        return subex(oracle, rows)
    weights = np.ones(len(rows))
    expected_rounds = 6 * d * math.ceil(math.log2(len(rows)))
    for _ in range(_ROUND_FACTOR * expected_rounds):
        sample = oracle.random.choice(rows, sample_size, p=weights / weights.sum())
        optimum = subex(oracle, np.unique(sample))
        violators = oracle.violators(optimum, rows)
        if not violators.size:
            return optimum
        if weights[violators].sum() <= weights.sum() / (3 * d):
            weights[violators] *= 2
    raise LimitReachedError(Status.ITERATION_LIMIT)


def clarkson1(oracle: Oracle, rows: Rows) -> Optimum:
    """Sampling: keep the violators for good, if they are few. O(d) rounds."""
    d = oracle.dimension
    if len(rows) <= 9 * d * d:
        return clarkson2(oracle, rows)
    sample_size = int(d * math.sqrt(len(rows)))
    kept = np.empty(0, dtype=rows.dtype)
    expected_rounds = 2 * (d + 1)
    for _ in range(_ROUND_FACTOR * expected_rounds):
        sample = oracle.random.choice(rows, sample_size, replace=False)
        optimum = clarkson2(oracle, np.union1d(kept, sample))
        violators = oracle.violators(optimum, rows)
        if not violators.size:
            return optimum
        if len(violators) <= 2 * math.sqrt(len(rows)):
            kept = np.union1d(kept, rows[violators])
    raise LimitReachedError(Status.ITERATION_LIMIT)
