"""A complete search, for the general case, which is NP-complete.

A node fixes the point of some colours. If the target is outside the hull of those and of all
points of the other colours, the node has no solution. If it is inside by a mixture that uses no
colour twice, that is a solution. Otherwise a colour that is used twice gets fixed in every way, so
the depth is at most the number of colours.

A node costs one nearest point in floating point. It is cut off only by a hyperplane with a margin,
and a solution is taken only once it is verified. Any other node is decided in rationals.
"""

import numpy as np

from ...problems.colourful.hulls import Holding, exact_mixture, holding, is_separated
from ...problems.colourful.problem import ColourfulLP, ColourfulResult
from ...problems.contract.results import Status
from ...problems.contract.tolerances import PIVOT
from ...problems.inputs import Floats, Rows
from ...problems.memory import require_memory
from ..control import Control
from ..distance.wolfe import nearest_point


def search(problem: ColourfulLP, control: Control) -> ColourfulResult:
    """Find a solution, or prove that there is none."""
    require_memory(2 * problem.points.nbytes, "a normalised copy of the points")
    return _Search(problem.balanced, control).run()


class _Search:
    """The nodes that remain."""

    def __init__(self, problem: ColourfulLP, control: Control) -> None:
        self.problem = problem
        self.control = control
        self.vectors, self.lengths = problem.directions()
        #: Each entry has the rows that its nodes share, and the choices that remain for one colour.
        self.stack = [(np.arange(1, len(self.vectors)), np.arange(1))]
        self.has_undecided_node = False

    def run(self) -> ColourfulResult:
        nodes = 0
        while self.stack:
            others, choices = self.stack.pop()
            if not choices.size:
                continue
            nodes += 1
            solution = self._visit(others, choices)
            if solution is not None:
                simplex, weights = solution
                return ColourfulResult(simplex=simplex, weights=weights, iterations=nodes)
            if self.control.expired():
                return ColourfulResult(status=Status.TIME_LIMIT, iterations=nodes)
        if self.has_undecided_node:
            message = "rounding left a node undecided, with too many columns for exact arithmetic"
            return ColourfulResult(status=Status.STALLED, message=message, iterations=nodes)
        return ColourfulResult(status=Status.INFEASIBLE, iterations=nodes)

    def _visit(self, others: Rows, choices: Rows) -> tuple[Rows, Floats] | None:
        """Try the first choice. Returns a simplex and its weights, if that gives a solution."""
        rows = np.append(choices[0], others)
        later = choices[1:]
        weights, normal, length = nearest_point(self.vectors, rows, self.control)
        if length > 0 and is_separated(self.vectors[rows], normal):
            # The hyperplane that cuts this choice off does the same for others beyond it.
            self.stack.append((others, later[self.vectors[later] @ normal <= PIVOT]))
            return None
        self.stack.append((others, later))
        if self._branch(rows, weights):
            return None
        simplex, shares = self._completed(rows, weights / self.lengths[rows])
        problem = self.problem
        if holding(problem.points[simplex], problem.target, self.control.expired).holds:
            return simplex, problem.polished(simplex, shares)
        return self._visit_exactly(rows, np.flatnonzero(weights > 0))

    def _visit_exactly(self, rows: Rows, start: Rows) -> tuple[Rows, Floats] | None:
        problem = self.problem
        outcome, (used, shares) = exact_mixture(
            problem.points[rows], problem.target, start, self.control.expired
        )
        if outcome == Holding.UNKNOWN:
            self.has_undecided_node = True
        if not outcome.holds:
            return None
        weights = np.zeros(len(rows))
        weights[used] = shares
        return None if self._branch(rows, weights) else self._completed(rows, weights)

    def _branch(self, rows: Rows, weights: Floats) -> bool:
        """If the mixture uses a colour twice, add the nodes that fix it, the heaviest first."""
        colours = self.problem.codes[rows]
        uses = np.bincount(colours[weights > 0])
        if uses.max() <= 1:
            return False
        is_fixed = colours == uses.argmax()
        heaviest_first = np.argsort(-weights[is_fixed], kind="stable")
        self.stack.append((rows[~is_fixed], rows[is_fixed][heaviest_first]))
        return True

    def _completed(self, rows: Rows, weights: Floats) -> tuple[Rows, Floats]:
        """The mixture as a simplex. A colour that it does not use gives its first row."""
        problem = self.problem
        used = rows[weights > 0]
        simplex = problem.members[problem.starts[:-1]]
        simplex[problem.codes[used]] = used
        shares = np.zeros(len(simplex))
        shares[problem.codes[used]] = weights[weights > 0]
        return simplex, shares / shares.sum()
