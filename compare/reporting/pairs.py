"""Solvers against each other: the ratio of their times, and who wins how many instances."""

import itertools
import math
from typing import Any, NamedTuple

import numpy as np

from ...problems.inputs import Floats
from .intervals import FEWEST_INSTANCES, SHORTEST_TIME, Ratio, paired_ratio
from .ranking import Contest, interval_cell
from .tables import Table
from .terms import Terms, sentences
from .view import View, is_solved

#: Times within this factor tie.
_TIE = 1.05
#: More solvers than this are each set against the fastest only.
_MOST_SOLVERS = 12
_COLUMNS = ("solver", "against", "ratio", "95% interval", "wins", "losses", "ties")
_COLUMNS += ("both solved", "ratio on those", "interval on those")


class _Times(NamedTuple):
    """One solver's runs."""

    charged: Floats
    solved: np.ndarray


def head_to_head(contest: Contest, view: View, terms: Terms) -> Table:
    """A row for each pair of solvers, with the slower one first."""
    solvers = list(contest.mean_times(view))
    instances = np.unique(contest.instances, return_inverse=True)[1]
    times = {
        solver: _Times(
            np.array(list(map(view.charged, runs))), np.array(list(map(is_solved, runs)))
        )
        for solver, runs in contest.runs.items()
    }
    pairs = list(itertools.combinations(solvers, 2))
    if len(solvers) > _MOST_SOLVERS:
        pairs = pairs[: len(solvers) - 1]
    rows = [
        [view.label(slow), view.label(fast), *_duel(times[slow], times[fast], instances, view)]
        for fast, slow in pairs
    ]
    note = (
        f"The ratio is of the {view.mean_name}: above 1, the solver is the slower. Intervals are "
        "from a bootstrap that pairs the runs by instance. A solver wins an instance if it solves "
        f"more of its runs, or is faster by more than {_TIE - 1:.0%}."
    )
    too_few = ""
    if instances.max() + 1 < FEWEST_INSTANCES:
        too_few = f"An interval takes {FEWEST_INSTANCES} independent instances."
    return Table(
        "pairs",
        f"{contest.title}: head to head",
        _COLUMNS,
        rows,
        sentences(note, too_few, terms.of_times()),
        facts=view.facts() | {"remarks": terms.remarks},
    )


def _duel(own: _Times, other: _Times, instances: np.ndarray, view: View) -> list[Any]:
    overall = Ratio(math.nan, math.nan, math.nan, 0)
    if (own.solved | other.solved).any():  # Otherwise it would be a ratio of the limits.
        overall = paired_ratio(own.charged, other.charged, instances.tolist(), view.shift)
    both = own.solved & other.solved
    on_both = overall
    if not both.all():
        shared = instances[both].tolist()
        on_both = paired_ratio(own.charged[both], other.charged[both], shared, view.shift)
    return [*_cells(overall), *_score(own, other, instances), on_both.instances, *_cells(on_both)]


def _cells(found: Ratio) -> list[Any]:
    return [found.ratio, interval_cell(found)]


def _score(own: _Times, other: _Times, instances: np.ndarray) -> list[int]:
    """Wins, losses and ties, over the independent instances."""
    more_solved = np.bincount(instances, own.solved.astype(float) - other.solved)
    both = own.solved & other.solved
    gains = np.zeros(len(instances))
    gains[both] = np.log(
        other.charged[both].clip(min=SHORTEST_TIME) / own.charged[both].clip(min=SHORTEST_TIME)
    )
    gain = np.bincount(instances, gains) / np.bincount(instances, both).clip(min=1)
    by_time = np.where(np.abs(gain) > math.log(_TIE), gain, 0.0)
    lead = np.where(more_solved != 0, more_solved, by_time)
    return [int((lead > 0).sum()), int((lead < 0).sum()), int((lead == 0).sum())]
