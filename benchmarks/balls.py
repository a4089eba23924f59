"""Enclosing balls and the cone infimum."""

import math
from functools import partial

import numpy as np
import pandas
from harness import (
    against_release,
    correct_routes,
    fastest_route,
    main,
    medians,
    peak_bytes,
    row,
    versus,
)

from pivotlab import native, problems

PRIMAL_QP = ["qp:clarabel", "qp:piqp", "qp:highs", "qp:osqp", "qp:scs", "qp:ecos", "qp:gurobi"]
DUAL_QP = ["qp-dual:clarabel", "qp-dual:piqp", "qp-dual:highs", "qp-dual:osqp", "qp-dual:scs"]
SOCP = [
    f"{model}:{backend}"
    for model in ("socp", "socp-dual")
    for backend in ("scs", "ecos", "clarabel")
]


def cloud(m: int, n: int) -> tuple[np.ndarray, np.ndarray]:
    """Gaussian points, and radii from 0 to 1."""
    random = np.random.default_rng(0)
    return random.normal(size=(m, n)), random.random(m)


def scans() -> None:
    """Time of `enclosing_ball` divided by that of `points.sum()`."""
    for m, n, most in ((10**6, 3, 2), (10**6, 10, 2), (10**5, 100, 2), (10**4, 1000, 4)):
        points, radii = cloud(m, n)
        for name, given in (("points", None), ("balls", radii)):
            solve = partial(native.enclosing_ball, points, given)
            ours, plain = medians(solve, points.sum, rounds=41)
            row(f"{m:,}×{n}, {name}", ours / plain, versus(ours, plain), most=most)


def layouts() -> None:
    """The same ratio at 10⁶×3, for other layouts and shapes of the data."""
    points, _ = cloud(10**6, 3)
    forms = {
        "float32": points.astype(np.float32),
        "Fortran order": np.asfortranarray(points),
        "DataFrame": pandas.DataFrame(points),
        "sorted": points[points[:, 0].argsort()],
    }
    shapes = {
        name: problems.generate(name, points=10**6).points for name in ("cube", "ball", "sphere")
    }
    for name, given in (forms | shapes).items():
        solve = partial(native.enclosing_ball, given)
        values = np.asarray(given)
        assert solve().radius == native.enclosing_ball(np.array(values, float, order="C")).radius
        ours, plain = medians(solve, values.sum, rounds=41)
        detail = f"{versus(ours, plain)}; extra memory {peak_bytes(solve) / values.nbytes:.1%}"
        row(name, ours / plain, detail, most=3 if name in shapes else 2)


def embeddings(m: int, n: int, shift: float) -> np.ndarray:
    """Unit vectors in single precision with a decaying spectrum, around a mean `shift` away."""
    points = np.random.default_rng(0).standard_normal((m, n), dtype=np.float32)
    points /= np.sqrt(np.arange(1, n + 1, dtype=np.float32))
    points += np.float32(shift / n**0.5)
    return points / np.linalg.norm(points, axis=1, keepdims=True)


def storage() -> None:
    """Time for float32 and for Fortran order, divided by that for the same numbers as C doubles."""
    cases = {
        "embeddings 10⁶×16, around the origin": partial(embeddings, 10**6, 16, 0),
        "embeddings 10⁶×16, to one side": partial(embeddings, 10**6, 16, 2),
        "embeddings 10⁵×384, to one side": partial(embeddings, 10**5, 384, 2),
        "Gaussian 10⁶×5": lambda: cloud(10**6, 5)[0].astype(np.float32),
        "Gaussian 10⁵×100": lambda: cloud(10**5, 100)[0].astype(np.float32),
    }
    for case, make in cases.items():
        single = make()
        doubles = single.astype(np.float64)
        plain = partial(native.enclosing_ball, doubles)
        forms = {
            "float32": single,
            "Fortran order": np.asfortranarray(doubles),
            "float32 in Fortran order": np.asfortranarray(single),
        }
        for name, given in forms.items():
            solve = partial(native.enclosing_ball, given)
            assert math.isclose(solve().radius, plain().radius, rel_tol=1e-12)
            ours, theirs, read = medians(solve, plain, given.sum, rounds=5)
            detail = f"{versus(ours, theirs)}; {ours / read:.1f} reads"
            detail += f"; extra memory {peak_bytes(solve) / given.nbytes:.1%}"
            row(f"{case}: {name}", ours / theirs, detail, most=1.25)


def small() -> None:
    """Time of a call divided by that of NumPy's approximate ball about the mean."""
    points, _ = cloud(100, 3)
    ours, theirs = medians(
        lambda: native.enclosing_ball(points),
        lambda: np.linalg.norm(points - points.mean(0), axis=1).max(),
        rounds=20_001,
    )
    row("100×3", ours / theirs, versus(ours, theirs), most=1)


def wide() -> None:
    """Time of the first release divided by today's, where the support has some 1000 rows."""
    for family in ("sphere", "cone"):
        old, new = against_release(
            f"p = problems.generate({family!r}, points=10**4, dim=1000)", "native.solve(p)", 3
        )
        row(f"{family}, 10⁴×1000", old / new, versus(old, new), least=2)


def exact() -> None:
    """Time of an exact check divided by that of an ordinary one."""
    problem = problems.EnclosingBall(cloud(10**6, 3)[0])
    check = partial(problem.check, native.solve(problem))
    slow, fast = medians(partial(check, exact=True), check)
    row("10⁶×3", slow / fast, versus(slow, fast), most=20)


def routes() -> None:
    """Solver time of the fastest correct cvxpy route divided by the whole native call."""
    points = cloud(1000, 100)[0]
    for name, entrants, least in (("any model", PRIMAL_QP + DUAL_QP, 200), ("SOCP", SOCP, 3000)):
        best = fastest_route(problems.EnclosingBall(points), entrants, 10)
        (ours,) = medians(lambda: native.enclosing_ball(points), rounds=501)
        assert best is not None
        detail = f"{best.solver}, {versus(best.seconds, ours)}"
        row(f"1000×100, {name}", best.seconds / ours, detail, least=least)


def growth() -> None:
    """Growth from 10⁶ to 10⁷ rows, and extra memory as a share of the input."""
    for n in (3, 10):
        points = cloud(10**7, n)[0]
        few = partial(native.enclosing_ball, points[: 10**6])
        many = partial(native.enclosing_ball, points)
        short, long = medians(few, many)
        row(f"time, {n} columns", long / short, versus(long, short), most=12)
        row(f"extra memory, {n} columns", peak_bytes(many) / peak_bytes(few), most=10)
        row(f"extra memory / input, 10⁷×{n}", peak_bytes(many) / points.nbytes)


def hard() -> None:
    """Hard families: solver time of the fastest correct cvxpy route divided by the native call."""
    for family, entrants in (("sphere", PRIMAL_QP), ("cone", SOCP)):
        for n in (100, 1000):
            problem = problems.generate(family, points=10**4, dim=n)
            (ours,) = medians(partial(native.solve, problem), rounds=3)
            limit = max(20, 35 * ours)
            found = correct_routes(problem, entrants, limit)
            if found:
                theirs = found[0].seconds
                who = found[0].solver
            else:
                theirs = limit
                who = f"a lower bound: {', '.join(entrants)} unfinished"
            row(f"{family}, 10⁴×{n}", theirs / ours, f"{who}, {versus(theirs, ours)}", least=30)
            # Only the two fastest, or else the first two, go on to the higher dimension.
            if found:
                entrants = [record.solver for record in found]
            entrants = entrants[:2]


if __name__ == "__main__":
    main(scans, layouts, storage, small, wide, exact, routes, growth, hard)
