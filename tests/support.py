"""What several test files share: outside data, small instances and brute force."""

import importlib.util
import itertools
import sys
from fractions import Fraction
from pathlib import Path

import numpy as np
import pytest

from pivotlab import compare, native, problems

ROOT = Path(__file__).parents[1]
DATA = ROOT.parent / "shared" / "data"
FAULTS = ROOT / "tests" / "faults"
COMMAND = [sys.executable, "-c", "from pivotlab.cli import main; main()"]

needs_data = pytest.mark.skipif(not DATA.is_dir(), reason="../shared/data is absent")


def needs(package):
    missing = importlib.util.find_spec(package) is None
    return pytest.mark.skipif(missing, reason=f"{package} is not installed")


#: One small instance of each kind, as arguments of `generate`.
KINDS = {
    "points": {"problem": "ball"},
    "balls": {"problem": "ball", "radii": True},
    "touching-ball": {"problem": "touching-ball"},
    "inner-ball": {"problem": "inner-ball"},
    "cone": {"problem": "cone"},
    "k-ball": {"problem": "k-ball", "k": 5},
    "colourful": {"problem": "colourful"},
    "distance": {"problem": "distance"},
    "lp": {"problem": "lp"},
    "ellipsoid": {"problem": "ellipsoid"},
}


def small(kind, family="normal", **options):
    size = {"points": 8 if kind == "k-ball" else 16, "dim": 2, "seed": 1}
    return problems.generate(family, **size | KINDS[kind] | options)


def optimum(problem):
    """The native optimum, after its check."""
    check = problem.check(native.solve(problem))
    assert check.ok, check.reason
    return check.value


def bare(problem):
    """A right answer as a user's solver gives it: the point alone, or a status."""
    result = native.solve(problem)
    arrays = [name for name in problem.answer_fields if problem.answer_shape(name)]
    names = [name for name in arrays if name not in problem.certificate_fields] or arrays[:1]
    return (
        [getattr(result, name) for name in names] if result.status == "optimal" else result.status
    )


def verdicts(problem, solvers, **options):
    table = compare.run(problem, solvers, **{"repeats": 1} | options)
    return [str(record.verdict) for record in table]


def brute_force_k_ball(points, k):
    """The best ball through at most n + 1 points, with no solver code."""
    points = np.asarray(points, float) - points[0]
    best = np.inf
    for size in range(1, points.shape[1] + 2):
        for rows in itertools.combinations(range(len(points)), size):
            first, edges = points[rows[0]], points[list(rows[1:])] - points[rows[0]]
            center = first + np.linalg.lstsq(edges, (edges**2).sum(axis=1) / 2)[0]
            best = min(best, np.sort(np.linalg.norm(points - center, axis=1))[k - 1])
    return best


def hull_holds(points, target):
    """Whether some independent points have the target as a convex combination, in fractions."""
    for size in range(1, min(len(points), len(target) + 1) + 1):
        for corners in itertools.combinations(np.asarray(points, float).tolist(), size):
            rows = [[*map(Fraction, row)] for row in zip(*corners, target, strict=True)]
            rows.append([Fraction(1)] * (size + 1))
            for j in range(size):
                place = next((i for i in range(j, len(rows)) if rows[i][j]), None)
                if place is None:
                    break
                pivot = [entry / rows[place][j] for entry in rows[place]]
                rows[place] = rows[j]
                rows = [[a - row[j] * b for a, b in zip(row, pivot, strict=True)] for row in rows]
                rows[j] = pivot
            else:
                weights = [row[-1] for row in rows]
                if min(weights[:size]) >= 0 and not any(weights[size:]):
                    return True
    return False


def answer_in_files_terms(problem):
    """The native result as `solve --json` gives it."""
    return problem.origin.outward(problem, native.solve(problem).to_dict())
