"""The k-enclosing ball."""

import math
import statistics
import tempfile
import time
from functools import partial
from pathlib import Path

import numpy as np
from harness import DATA, fastest_route, main, medians, peak_bytes, row, seconds, show, versus

from pivotlab import compare, native, problems
from pivotlab.compare.campaign.store import read_manifest
from pivotlab.compare.reporting.summary import beside_published
from pivotlab.native.k_ball.auto import prefers_cells

CITIES = {"ca4663": (75, 90, 95), "ja9847": (75, 90, 95), "usa13509": (90, 95)}


def gaussian(m: int, n: int, k: int, seed: int = 0) -> problems.KEnclosingBall:
    """Standard normal points."""
    return problems.generate("normal", "k-ball", points=m, dim=n, k=k, seed=seed)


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
    """Mean nodes of `subsets` divided by the thesis's, on ten instances a row."""
    for table in ("3.1", "3.3", "3.4"):
        with tempfile.TemporaryDirectory() as folder:
            records = compare.bench(f"cavaleiro-{table}", folder, full=True)
            published = read_manifest(Path(folder))["published"]
        assert all(record.verdict == "agree" for record in records)
        counted = [one for one in published if one["measure"] == "nodes"]
        ratios = [line[-1] for one in counted for line in beside_published(one, records).rows]
        detail = f"{len(ratios)} rows, all solved; from {min(ratios):.2g} to {max(ratios):.2g}"
        row(f"Table {table}, mean over rows", statistics.fmean(ratios), detail, most=1)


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
    main(cities, gurobi, nodes, large, threads, choice)
