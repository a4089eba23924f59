"""The k-enclosing ball."""

import math
import statistics
import tempfile
import time
from functools import partial
from pathlib import Path

import numpy as np
from harness import (
    DATA,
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
    cases += [
        (f"{name}, 95%", problems.read(DATA / f"{name}.tsp").points, "95%", 10)
        for name in CITIES
        if DATA.is_dir()
    ]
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
        cases += [
            ("digits", np.load(DATA / "digits.npy"), *rest) for rest in (("95%", 7), ("50%", 26))
        ]
    for name, points, k, most in cases:
        problem = problems.KEnclosingBall(points, k)
        check = problem.check(native.solve(problem, time_limit=10, proof=True))
        row(f"{name}, {k}", 100 * (1 - check.lower / check.upper), most=most)


def release() -> None:
    """Time of the release divided by today's."""
    cases = [("1000×10, k=950", "[K(np.random.default_rng(7).normal(size=(1000, 10)), 950)]", 4, 1)]
    for table, m, n, ks in (
        ("3.1", 1000, 2, (50, 100, 250, 750, 900, 990)),
        ("3.3", 100, 10, (10, 30, 55, 75, 90)),
    ):
        made = f"problems.generate(f, 'k-ball', points={m}, dim={n}, k=k)"
        every = f"[{made} for f in ('normal', 'ball', 'exponential') for k in {ks}]"
        cases.append((f"a seed of each row of Table {table}", every, 1, 3))
    if DATA.is_dir():
        cases.append(("digits, k=1783", f"[K(np.load('{DATA}/digits.npy'), 1783)]", 4, 1))
        files = [
            (f"{DATA}/{name}.tsp", f"{share}%")
            for name, shares in CITIES.items()
            for share in shares
        ]
        cases.append(
            (
                "the rows of Table 3.5",
                f"[problems.read(f, 'k-ball', k=k) for f, k in {files}]",
                1,
                5,
            )
        )
    warm = "[native.solve(K(np.random.default_rng(0).normal(size=(m, n)), k), time_limit=3)"
    warm += " for m, n, k in ((50, 2, 25), (300, 12, 280))]"
    for name, instances, least, rounds in cases:
        setup = f"K = problems.KEnclosingBall; instances = {instances}"
        old, new = against_release(setup, "[native.solve(p) for p in instances]", rounds, warm)
        row(name, old / new, versus(old, new), least=least)


def tight() -> None:
    """The model `miqp-tight`."""
    table = compare.run(
        problems.KEnclosingBall(normal(150, 2), 120),
        ["native", "miqp:scip", "miqp-tight:scip"],
        time_limit=120,
    )
    assert table.ok
    plain, better = (record.seconds for record in table[1:])
    row(
        "SCIP, 150×2, k=120: time of `miqp` / its own",
        plain / better,
        versus(plain, better),
        least=8,
    )
    if best := fastest_route(
        problems.KEnclosingBall(normal(1000, 2), 980), ["miqp-tight:gurobi"], 120
    ):
        row("Gurobi's bundled licence, 1000×2, k=980: seconds", best.seconds)


def cities() -> None:
    """Time of `subsets` divided by that of `auto`, over the rows of the thesis's Table 3.5."""
    if not DATA.is_dir():
        return print(f"skipped: the city files are not in {DATA}")
    native.solve(gaussian(50, 2, 25), "subsets")
    slow, fast = [], []
    for name, shares in CITIES.items():
        for share in shares:
            problem = problems.read(DATA / f"{name}.tsp", "k-ball", k=f"{share}%")
            began, radius = time.perf_counter(), native.solve(problem, "subsets").radius
            slow.append(time.perf_counter() - began)
            fast += medians(partial(native.solve, problem), rounds=5)
            assert math.isclose(radius, native.solve(problem).radius, rel_tol=1e-12)
    detail = f"{versus(sum(slow), sum(fast))}; slowest row of auto {show(max(fast))}"
    row("eight rows in total", sum(slow) / sum(fast), detail, least=100)


def gurobi() -> None:
    """Solver time of the MIQP on Gurobi divided by the native call."""
    for seed in range(3):
        problem = gaussian(100, 10, 55, seed)
        if (best := fastest_route(problem, ["miqp:gurobi"], 300)) is None:
            return print("skipped: Gurobi is absent or did not finish")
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
        whole, tenth = (
            partial(native.solve, gaussian(size, n, size // 2)) for size in (m, m // 10)
        )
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
        one, two = (partial(native.solve, problem, "subsets", threads=count) for count in (1, 2))
        assert np.array_equal(one().center, two().center)
        first, second = medians(one, two, rounds=3)
        row(f"{family}, {m}×{n}, k={k}", first / second, versus(first, second), least=1.6)


def choice() -> None:
    """Time of the search that `auto` picks divided by that of the faster one (2 s at most each)."""
    for n in (2, 3, 4, 5, 6):
        ratios = []
        for m, share in ((m, share) for m in (40, 200, 1000) for share in (0.1, 0.5, 0.9, 0.99)):
            problem = gaussian(m, n, int(m * share))
            both = (
                partial(native.solve, problem, name, time_limit=2) for name in ("subsets", "cells")
            )
            times = [min(seconds(solve), seconds(solve)) for solve in both]
            ratios.append(times[prefers_cells(m, n, problem.k)] / min(times))
        row(f"dimension {n}, worst of 12 sizes", max(ratios))


if __name__ == "__main__":
    main(proofs, gaps, release, tight, cities, gurobi, nodes, large, threads, choice)
