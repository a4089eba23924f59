"""The k-enclosing ball."""

import itertools
import math
import statistics
import tempfile
import time
from functools import partial
from pathlib import Path

import numpy as np
from harness import (
    DATA,
    LATEST_RELEASE,
    against_release,
    fastest_route,
    main,
    medians,
    peak_bytes,
    row,
    seconds,
    show,
    versus,
)

from pivotlab import compare, native, problems
from pivotlab.compare.campaign.store import read_manifest
from pivotlab.compare.reporting.summary import beside_published
from pivotlab.native.k_ball.auto import prefers_cells

CITIES = {"ca4663": (75, 90, 95), "ja9847": (75, 90, 95), "usa13509": (90, 95)}


def gaussian(m: int, n: int, k: int, seed: int = 0) -> problems.KEnclosingBall:
    """Standard normal points."""
    return problems.generate("normal", "k-ball", points=m, dim=n, k=k, seed=seed)


def normal(m: int, n: int) -> np.ndarray:
    """The points of the sections on proofs, gaps and models."""
    return np.random.default_rng(7).normal(size=(m, n))


def proofs() -> None:
    """Time of a search that records its proof, and of checking that, divided by the search's."""
    cases = [("10⁵×2, 50%", normal(10**5, 2), "50%", 10), ("100×10, k=55", normal(100, 10), 55, 50)]
    if DATA.is_dir():
        for name in CITIES:
            cases.append((f"{name}, 95%", problems.read(DATA / f"{name}.tsp").points, "95%", 10))
    for name, points, k, most in cases:
        problem = problems.KEnclosingBall(points, k)
        prove = partial(native.solve, problem, proof=True)
        check = partial(problem.check, prove())
        assert check().proved
        plain, proving, checking = medians(partial(native.solve, problem), prove, check, rounds=3)
        row(f"{name}: recording", proving / plain, versus(proving, plain), most=2)
        row(f"{name}: checking", checking / plain, versus(checking, plain), most=most)


def gaps() -> None:
    """Per cent between the radius and the checked lower bound, after 10 s."""
    cases = [("10⁴×100", normal(10**4, 100), "99%", 3), ("2000×30", normal(2000, 30), "50%", 12)]
    if DATA.is_dir():
        digits = np.load(DATA / "digits.npy")
        cases += [("digits", digits, "95%", 7), ("digits", digits, "50%", 26)]
    for name, points, k, most in cases:
        problem = problems.KEnclosingBall(points, k)
        check = problem.check(native.solve(problem, time_limit=10, proof=True))
        row(f"{name}, {k}", 100 * (1 - check.lower / check.upper), most=most)


def closing() -> None:
    """Per cent between the radius and the checked lower bound in low dimension, at a time limit."""
    native.solve(problems.KEnclosingBall(normal(10**4, 4), "90%"), gap=0.2)  # Loads the kernels.
    for name, m, n, k, limit, most in (
        ("10⁶×3", 10**6, 3, "50%", 10, 3),
        ("10⁴×4", 10**4, 4, "90%", 1, 1),
        ("1000×5", 1000, 5, "50%", 2, 2),
    ):
        problem = problems.KEnclosingBall(normal(m, n), k)
        began = time.perf_counter()
        ball = native.solve(problem, time_limit=limit, proof=True)
        solved = time.perf_counter()
        check = problem.check(ball)
        detail = f"{ball.status} after {show(solved - began)}"
        detail += f"; checked in {show(time.perf_counter() - solved)}"
        gap = 100 * (1 - check.lower / check.upper)
        row(f"{name}, {k}, after {limit} s", gap, detail, most=most)


def million() -> None:
    """The latest release's time to the optimum of 10⁶×2 at 95%, divided by today's time."""
    setup = (
        "import inspect; from pivotlab.native.k_ball.auto import auto;"
        "K = problems.KEnclosingBall; random = np.random.default_rng(7);"
        "p = K(random.normal(size=(10**6, 2)), '95%');"
        "at_gap = {'gap': 0.01} if 'gap' in inspect.signature(auto).parameters else {}"
    )
    warm_up = "native.solve(K(random.normal(size=(5000, 2)), '95%'))"
    for name, options, least in (("to the optimum", "{}", 3), ("to a gap of 1%", "at_gap", 8)):
        call = f"native.solve(p, **{options})"
        old, new = against_release(setup, call, 1, warm_up, LATEST_RELEASE)
        row(name, old / new, versus(old, new), least=least)


def groups() -> None:
    """Time of a loop over the latest release's single call, divided by that of one call for all."""
    setup = (
        "sets = np.random.default_rng(7).normal(size=(10_000, 30, 2));"
        "loop = lambda points, labels, k: "
        "[native.k_enclosing_ball(one, k) for one in points.reshape(-1, 30, 2)];"
        "each = getattr(native, 'k_enclosing_ball_per_group', loop);"
        "run = lambda count, k: each(sets[:count].reshape(-1, 2), np.arange(count).repeat(30), k)"
    )
    for k in ("95%", "80%", "50%"):
        call = f"run(10_000, {k!r})"
        old, new = against_release(setup, call, 1, f"run(50, {k!r})", LATEST_RELEASE)
        row(f"10,000 groups of 30×2, {k}", old / new, versus(old, new), least=10)


def release() -> None:
    """Time of the first release divided by today's."""
    outliers = "[K(np.random.default_rng(7).normal(size=(1000, 10)), 950)]"
    _compare_with_release("1000×10, k=950", outliers, least=4, rounds=1)
    for table, m, n, ks in (
        ("3.1", 1000, 2, (50, 100, 250, 750, 900, 990)),
        ("3.3", 100, 10, (10, 30, 55, 75, 90)),
    ):
        instance = f"problems.generate(f, 'k-ball', points={m}, dim={n}, k=k)"
        instances = f"[{instance} for f in ('normal', 'ball', 'exponential') for k in {ks}]"
        _compare_with_release(f"a seed of each row of Table {table}", instances, least=1, rounds=3)
    if not DATA.is_dir():
        return
    digits = f"[K(np.load('{DATA}/digits.npy'), 1783)]"
    _compare_with_release("digits, k=1783", digits, least=4, rounds=1)
    files = [
        (f"{DATA}/{name}.tsp", f"{share}%") for name, shares in CITIES.items() for share in shares
    ]
    instances = f"[problems.read(f, 'k-ball', k=k) for f, k in {files}]"
    _compare_with_release("the rows of Table 3.5", instances, least=1, rounds=5)


def _compare_with_release(name: str, instances: str, least: float, rounds: int) -> None:
    """Print one row. `instances` is the code of a list, which each side runs in its own process."""
    setup = f"K = problems.KEnclosingBall; instances = {instances}"
    warm_up = (
        "[native.solve(K(np.random.default_rng(0).normal(size=(m, n)), k), time_limit=3)"
        " for m, n, k in ((50, 2, 25), (300, 12, 280))]"
    )
    old, new = against_release(setup, "[native.solve(p) for p in instances]", rounds, warm_up)
    row(name, old / new, versus(old, new), least=least)


def tight() -> None:
    """The model `miqp-tight`."""
    problem = problems.KEnclosingBall(normal(150, 2), 120)
    table = compare.run(problem, ["native", "miqp:scip", "miqp-tight:scip"], time_limit=120)
    assert table.ok
    plain = table[1].seconds
    tightened = table[2].seconds
    name = "SCIP, 150×2, k=120: time of `miqp` / its own"
    row(name, plain / tightened, versus(plain, tightened), least=8)

    problem = problems.KEnclosingBall(normal(1000, 2), 980)
    best = fastest_route(problem, ["miqp-tight:gurobi"], 120)
    if best:
        row("Gurobi's bundled licence, 1000×2, k=980: seconds", best.seconds)


def cities() -> None:
    """Time of `subsets` divided by that of `auto`, over the rows of the thesis's Table 3.5."""
    if not DATA.is_dir():
        print(f"skipped: the city files are not in {DATA}")
        return
    native.solve(gaussian(50, 2, 25), "subsets")  # Loads the kernels.
    slow = []
    fast = []
    for name, shares in CITIES.items():
        for share in shares:
            problem = problems.read(DATA / f"{name}.tsp", "k-ball", k=f"{share}%")
            began = time.perf_counter()
            radius = native.solve(problem, "subsets").radius
            slow.append(time.perf_counter() - began)
            fast += medians(partial(native.solve, problem), rounds=5)
            assert math.isclose(radius, native.solve(problem).radius, rel_tol=1e-12)
    detail = f"{versus(sum(slow), sum(fast))}; slowest row of auto {show(max(fast))}"
    row("eight rows in total", sum(slow) / sum(fast), detail, least=100)


def gurobi() -> None:
    """Solver time of the MIQP on Gurobi divided by the native call."""
    for seed in range(3):
        problem = gaussian(100, 10, 55, seed)
        best = fastest_route(problem, ["miqp:gurobi"], 300)
        if best is None:
            print("skipped: Gurobi is absent or did not finish")
            return
        (ours,) = medians(partial(native.solve, problem))
        row(
            f"100×10, k=55, seed {seed}", best.seconds / ours, versus(best.seconds, ours), least=300
        )


def nodes() -> None:
    """Mean nodes of `subsets:pruning=thesis` divided by the thesis's, on ten instances a row."""
    for table in ("3.1", "3.3", "3.4"):
        with tempfile.TemporaryDirectory() as folder:
            records = compare.bench(f"cavaleiro-{table}", folder, full=True)
            published = read_manifest(Path(folder))["published"]
        unproved = [record for record in records if record.verdict != "agree"]
        for record in unproved:
            assert record.verdict == "unconfirmed" and "proof was dropped" in record.message
        assert all(record.status == "optimal" for record in records)
        counted = [one for one in published if one["measure"] == "nodes"]
        ratios = [line[-1] for one in counted for line in beside_published(one, records).rows]
        detail = f"{len(ratios)} rows, all solved; from {min(ratios):.2g} to {max(ratios):.2g}"
        detail += f"; {len(unproved)} of {len(records)} runs unconfirmed"
        row(f"Table {table}, mean over rows", statistics.fmean(ratios), detail)


def large() -> None:
    """Seconds to prove the optimum at k = m/2, and the growth of memory for ten times the rows."""
    for m, n in ((10**5, 2), (10**4, 3)):
        whole = partial(native.solve, gaussian(m, n, m // 2))
        tenth = partial(native.solve, gaussian(m // 10, n, m // 20))
        assert whole().status == "optimal"
        row(f"{m:,}×{n}, seconds", medians(whole, rounds=3)[0], most=10)
        row(f"{m:,}×{n}, memory", peak_bytes(whole) / peak_bytes(tenth), most=10)


def threads() -> None:
    """Time of `subsets` on one thread divided by that on two."""
    for family, m, n, k in (
        ("ball", 120, 10, 66),
        ("ball", 1000, 2, 750),
        ("normal", 300, 10, 200),
    ):
        problem = problems.generate(family, "k-ball", points=m, dim=n, k=k, seed=1)
        one = partial(native.solve, problem, "subsets", threads=1)
        two = partial(native.solve, problem, "subsets", threads=2)
        assert np.array_equal(one().center, two().center)
        first, second = medians(one, two, rounds=3)
        row(f"{family}, {m}×{n}, k={k}", first / second, versus(first, second), least=1.6)


def choice() -> None:
    """Time of the search that `auto` picks divided by that of the faster one (2 s at most each)."""
    for n in (2, 3, 4, 5, 6):
        ratios = []
        for m, share in itertools.product((40, 200, 1000), (0.1, 0.5, 0.9, 0.99)):
            problem = gaussian(m, n, int(m * share))
            times = {}
            for name in ("subsets", "cells"):
                solve = partial(native.solve, problem, name, time_limit=2)
                times[name] = min(seconds(solve), seconds(solve))
            picked = "cells" if prefers_cells(m, n, problem.k) else "subsets"
            ratios.append(times[picked] / min(times.values()))
        row(f"dimension {n}, worst of 12 sizes", max(ratios))


if __name__ == "__main__":
    of_gaps = gaps, closing, million
    main(proofs, *of_gaps, groups, release, tight, cities, gurobi, nodes, large, threads, choice)
