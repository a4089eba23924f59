"""Enclosing balls and the cone infimum."""

from concurrent.futures import ThreadPoolExecutor
from functools import partial

import numpy as np
from harness import correct_routes, fastest_route, main, medians, peak_bytes, row, versus

from pivotlab import native, problems

QP = [f"{model}:{end}" for model in ("qp", "qp-dual") for end in ("clarabel", "piqp", "highs")]
QP += ["qp:osqp", "qp:scs", "qp:ecos", "qp:gurobi", "qp-dual:osqp", "qp-dual:scs"]
SOCP = [f"{model}:{end}" for model in ("socp", "socp-dual") for end in ("scs", "ecos", "clarabel")]


def cloud(m: int, n: int) -> tuple[np.ndarray, np.ndarray]:
    """Gaussian points, and radii from 0 to 1."""
    random = np.random.default_rng(0)
    return random.normal(size=(m, n)), random.random(m)


def scans() -> None:
    """Time of `enclosing_ball` divided by that of `points.sum()`."""
    for m, n, most in ((10**6, 3, 2), (10**6, 10, 2), (10**5, 100, 2), (10**4, 1000, 4)):
        points, radii = cloud(m, n)
        for name, given in (("points", None), ("balls", radii)):
            ours, plain = medians(
                partial(native.enclosing_ball, points, given), points.sum, rounds=41
            )
            row(f"{m:,}×{n}, {name}", ours / plain, versus(ours, plain), most=most)


def small() -> None:
    """Microseconds a call."""
    points = cloud(100, 3)[0]
    row("100×3", 1e6 * medians(lambda: native.enclosing_ball(points), rounds=20_001)[0], most=50)


def routes() -> None:
    """Solver time of the fastest correct cvxpy route divided by the whole native call."""
    points = cloud(1000, 100)[0]
    for name, entrants, least in (("any model", QP, 200), ("SOCP", SOCP, 3000)):
        best = fastest_route(problems.EnclosingBall(points), entrants, 10)
        (ours,) = medians(lambda: native.enclosing_ball(points), rounds=501)
        assert best is not None
        detail = f"{best.solver}, {versus(best.seconds, ours)}"
        row(f"1000×100, {name}", best.seconds / ours, detail, least=least)


def growth() -> None:
    """Growth from 10⁶ to 10⁷ rows, extra memory as a share of the input, and two threads."""
    for n in (3, 10):
        points = cloud(10**7, n)[0]
        few, many = (partial(native.enclosing_ball, part) for part in (points[: 10**6], points))
        short, long = medians(few, many)
        row(f"time, {n} columns", long / short, versus(long, short), most=12)
        row(f"extra memory, {n} columns", peak_bytes(many) / peak_bytes(few), most=10)
        row(f"extra memory / input, 10⁷×{n}", peak_bytes(many) / points.nbytes)
        one, two = medians(many, partial(many, threads=2), rounds=31)
        assert np.array_equal(many().center, many(threads=2).center)
        detail = f"{versus(one, two)}; `points.max()` gains {_bandwidth_gain(points):.2f}"
        row(f"one thread / two, 10⁷×{n}", one / two, detail, least=1.6)


def _bandwidth_gain(points: np.ndarray) -> float:
    """What a second thread gains for NumPy's plain pass over the same memory."""
    with ThreadPoolExecutor(2) as pool:
        halves = np.array_split(points, 2)
        one, two = medians(points.max, lambda: list(pool.map(np.max, halves)), rounds=31)
    return one / two


def hard() -> None:
    """Hard families: solver time of the fastest correct cvxpy route divided by the native call."""
    for family, entrants in (("sphere", [route for route in QP if "qp:" in route]), ("cone", SOCP)):
        for n in (100, 1000):
            problem = problems.generate(family, points=10**4, dim=n)
            (ours,) = medians(partial(native.solve, problem), rounds=3)
            limit = max(20, 35 * ours)
            found = correct_routes(problem, entrants, limit)
            theirs = found[0].seconds if found else limit
            who = found[0].solver if found else f"a lower bound: {', '.join(entrants)} unfinished"
            row(f"{family}, 10⁴×{n}", theirs / ours, f"{who}, {versus(theirs, ours)}", least=30)
            # Only the two fastest, or else the first two, go on to the higher dimension.
            entrants = ([record.solver for record in found] or entrants)[:2]


if __name__ == "__main__":
    main(scans, small, routes, growth, hard)
