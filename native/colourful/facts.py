"""Questions about a configuration as a whole: its depth, and which theorem applies."""

import itertools
import math

import numpy as np

from ...problems.colourful.hulls import Holding, holding
from ...problems.colourful.problem import ColourfulLP
from ...problems.contract.tolerances import EPS, PIVOT, RESIDUAL
from ...problems.inputs import Floats, InputError, Rows
from ...problems.memory import TooLargeError
from ...problems.rational.deadline import deadline
from ..control import Control
from ..distance.wolfe import nearest_point
from ..runtime import jit

#: Simplices that `colourful_depth` will try: about a minute's work. Flat ones take far longer.
MOST_SIMPLICES = 20_000_000
_BATCH = 20_000


def colourful_depth(problem: ColourfulLP) -> int:
    """The number of colourful simplices that hold the target, by enumeration.

    Raises
    ------
    TooLargeError
        If there are more than 2·10⁷ simplices, or 2·10⁶ with other than d + 1 colours.

    Examples
    --------
    >>> from pivotlab.problems import generate
    >>> colourful_depth(generate("g6", dim=3))
    10
    """
    points, groups = seen_from_target(problem)
    total = problem.count_simplices()
    is_square = len(groups) == points.shape[1] + 1
    most = MOST_SIMPLICES if is_square else MOST_SIMPLICES // 10
    if total > most:
        raise TooLargeError(
            f"there are about 10^{math.log10(total):.0f} simplices, too many to enumerate: "
            f"the limit is {most:,}"
        )
    depth = 0
    batch = 1 + _BATCH // points.shape[1]
    for first in range(0, total, batch):
        numbers = np.arange(first, min(first + batch, total))
        simplices = np.empty((len(numbers), len(groups)), dtype=np.int64)
        for colour, group in enumerate(groups):
            numbers, digits = np.divmod(numbers, len(group))
            simplices[:, colour] = group[digits]
        least = _least_weights(points[simplices]) if is_square else np.zeros(len(simplices))
        depth += int((least > RESIDUAL).sum())
        doubtful = simplices[np.abs(least) <= RESIDUAL]
        depth += sum(_holds_exactly(problem, points, rows) for rows in doubtful)
    return depth


def colourful_condition(problem: ColourfulLP) -> str | None:
    """Which sufficient condition for a solution holds. Both need more than d colours.

    Returns
    -------
    {"core", "pairwise", None}
        ``"core"`` if every colour's hull holds the target (Bárány); else ``"pairwise"`` if that of
        every two colours does (Arocha et al.; Holmsen, Pach and Tverberg).

    Examples
    --------
    >>> from pivotlab.problems import generate
    >>> colourful_condition(generate("th2", dim=4))
    'pairwise'
    """
    points, groups = seen_from_target(problem)
    if len(groups) <= points.shape[1]:
        return None
    short = [group for group in groups if not surrounds(points, group)]
    pairs = itertools.combinations(short, 2)
    if all(surrounds(points, np.concatenate(pair)) for pair in pairs):
        return "pairwise" if short else "core"
    return None


def seen_from_target(problem: ColourfulLP, balance: bool = True) -> tuple[Floats, list[Rows]]:
    """The unit vectors from the target to the points, and the rows of each colour.

    With `balance` the columns are first brought to a like size, which changes no hull's outcome.
    """
    if not isinstance(problem, ColourfulLP):
        raise InputError(f"problem must be a ColourfulLP, not {type(problem).__name__}")
    vectors, _ = (problem.balanced if balance else problem).directions()
    return vectors, problem.groups()


def surrounds(points: Floats, rows: Rows) -> bool:
    """Whether the hull of these rows holds the origin, or misses it by a rounding."""
    with jit.job("distance", 1e-5 * len(rows) * points.shape[1] ** 2):
        return nearest_point(points, rows, Control())[2] <= PIVOT


def _holds_exactly(problem: ColourfulLP, points: Floats, rows: Rows) -> bool:
    if not surrounds(points, rows):
        return False
    return holding(problem.points[rows], problem.target, deadline()) != Holding.MISSES


def _least_weights(corners: Floats) -> Floats:
    """The origin's least weight in each simplex; 0 where flatness leaves it in doubt."""
    lifted = np.concatenate([corners, np.ones((*corners.shape[:2], 1))], axis=2)
    flat = np.linalg.slogdet(lifted)[0] == 0
    lifted[flat] = np.eye(lifted.shape[1])
    inverses = np.linalg.inv(lifted)
    flat |= np.abs(inverses).max(axis=(1, 2)) > RESIDUAL / EPS
    return np.where(flat, 0.0, inverses[:, -1].min(axis=1))
