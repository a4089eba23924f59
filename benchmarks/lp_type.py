"""Linear programs, polytope distance, Clarkson's methods and the Dearing–Zeck forms."""

import json
import math
import statistics
import time
from functools import partial

from harness import DATA, against_release, fastest_route, main, medians, row, seconds, show, versus
from scipy.optimize import linprog

from pivotlab import native, problems


def lp() -> None:
    """Time of `scipy.optimize.linprog` divided by that of `linear_program`."""
    for n, least in ((3, 100), (10, 50)):
        p = problems.generate("normal", "lp", points=10**5, dim=n)
        highs = partial(linprog, p.c, p.A, p.b, bounds=(None, None))
        solve = partial(native.linear_program, p.c, p.A, p.b)
        assert math.isclose(highs().fun, solve().value, rel_tol=1e-7)
        # Each is warm: one after the other, the long call would empty the cache for the short one.
        turns = [(*medians(highs, rounds=1), *medians(solve, rounds=5)) for _ in range(5)]
        theirs, ours = map(statistics.median, zip(*turns, strict=True))
        row(f"10⁵ rows, {n} variables", theirs / ours, versus(theirs, ours), least=least)


def netlib() -> None:
    """The Netlib LPs of up to 320 variables, each solved and then proved by a check."""
    index = DATA / "netlib" / "index.json"
    if not index.exists():
        print("| the outside data is absent | | | |")
        return
    native.solve(problems.generate("normal", "lp", dim=20))
    totals = {}
    ratios = []
    for case in json.loads(index.read_text()):
        p = problems.read(index.with_name(case["file"]), "lp")
        began = time.perf_counter()
        result = native.solve(p)
        solved = time.perf_counter()
        assert result.status == case["status"] and p.check(result).proved
        totals[case["file"]] = time.perf_counter() - began
        (highs,) = medians(partial(linprog, p.c, p.A, p.b, bounds=(None, None)), rounds=3)
        ratios.append((solved - began) / highs)
    slowest = max(totals, key=totals.__getitem__)
    row(f"seconds of the slowest of {len(totals)}", totals[slowest], slowest, most=20)
    row("time of the solve / `linprog`, median", statistics.median(ratios))
    row("the same, largest", max(ratios))


def small() -> None:
    """Time of the first release divided by today's, for a hundred rows in three dimensions."""
    for name, call in (
        ("lp", "linear_program(p.c, p.A, p.b)"),
        ("distance", "polytope_distance(p.a, p.b)"),
    ):
        setup = f"p = problems.generate('normal', {name!r}, points=100)"
        old, new = against_release(setup, f"[native.{call} for _ in range(100)]", 21)
        row(name, old / new, versus(old / 100, new / 100), least=5)


def large() -> None:
    """Time of the first release divided by today's, on large instances."""
    for name, m, n in (
        ("lp", 10**5, 3),
        ("distance", 20_000, 10),
        ("ball", 10**6, 3),
        ("ball", 1000, 100),
    ):
        setup = f"p = problems.generate('normal', {name!r}, points={m}, dim={n})"
        old, new = against_release(setup, "[native.solve(p) for _ in range(10)]", 21)
        row(f"{name}, {m:,}×{n}", old / new, versus(old / 10, new / 10), least=1)


def distance() -> None:
    """Solver time of the fastest correct cvxpy route divided by `polytope_distance`."""
    p = problems.generate("normal", "distance", points=20_000, dim=10)
    routes = [f"qp:{end}" for end in ("clarabel", "piqp", "highs", "osqp", "scs", "ecos")]
    best = fastest_route(p, [*routes, "socp:clarabel", "socp:ecos", "socp:scs"], 5)
    assert best is not None
    (ours,) = medians(partial(native.polytope_distance, p.a, p.b), rounds=201)
    row("2×10⁴×10", best.seconds / ours, f"{best.solver}, {versus(best.seconds, ours)}", least=100)


def clarkson() -> None:
    """Violation tests a constraint, on LPs of 3 variables: the mean of five seeds."""
    for method in ("clarkson1", "clarkson2"):
        for m in (10**4, 10**5, 10**6):
            problem = problems.generate("normal", "lp", points=m, dim=3)
            runs = [partial(native.solve, problem, method, seed=seed) for seed in range(5)]
            tests = statistics.fmean(run().counts["violation_tests"] for run in runs)
            row(f"{method}, {m:,} rows", tests / m, show(statistics.fmean(map(seconds, runs))))


def dearing_zeck() -> None:
    """Time of the original form divided by that of the projected one, on 1000 points in a cube."""
    for n in (10, 50, 100, 500, 1000):
        problem = problems.generate("cube", points=1000, dim=n)
        forms = (partial(native.solve, problem, f"dearing-zeck{end}") for end in ("", "-projected"))
        original, projected = medians(*forms, rounds=3)
        row(f"dimension {n}", original / projected, versus(original, projected))


if __name__ == "__main__":
    main(lp, netlib, small, large, distance, clarkson, dearing_zeck)
