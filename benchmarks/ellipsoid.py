"""The smallest ellipsoid: its targets, its reference methods, and CGAL beside it.

The section `cgal` needs g++ and the headers of CGAL and Eigen.
"""

import subprocess
import tempfile
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
from harness import DATA, correct_routes, main, medians, peak_bytes, row, show, versus

from pivotlab import native, problems


def normal(m: int, n: int) -> np.ndarray:
    """Gaussian points."""
    return np.random.default_rng(0).normal(size=(m, n))


def scans() -> None:
    """Time of `enclosing_ellipsoid` divided by that of `points.sum()`."""
    for m, n, most in ((10**6, 3, 6), (10**6, 2, 0), (10**5, 10, 0)):
        points = normal(m, n)
        ours, plain = medians(partial(native.enclosing_ellipsoid, points), points.sum, rounds=41)
        row(f"{m:,}×{n}", ours / plain, versus(ours, plain), most=most)


def models() -> None:
    """Solver time of a route that agrees, divided by the whole native call, at 1000×10."""
    points = normal(1000, 10)
    routes = ["logdet:clarabel", "socp:clarabel"]
    records = correct_routes(problems.EnclosingEllipsoid(points), routes, 60)
    assert len(records) == len(routes)
    (ours,) = medians(partial(native.enclosing_ellipsoid, points), rounds=201)
    for record in records:
        least = 300 if record.solver == routes[0] else 0
        row(record.solver, record.seconds / ours, versus(record.seconds, ours), least=least)


def wide() -> None:
    """Seconds in many dimensions, and the distance of the check's bounds as a share."""
    for m, n, most in ((10**4, 30, 0.2), (10**4, 50, 2.2), (10**4, 100, 0), (10**4, 200, 0)):
        problem = problems.EnclosingEllipsoid(normal(m, n))
        (ours,) = medians(partial(native.solve, problem), rounds=5 if most else 1)
        result = native.solve(problem)
        check = problem.check(result)
        detail = f"support {len(result.support)}, bounds {1 - check.lower / check.upper:.0e} apart"
        row(f"{m:,}×{n}", ours, detail, most=most)


def memory() -> None:
    """The peak of extra memory, as a share of the input."""
    flat = normal(10**6, 2) @ normal(2, 3)
    cases = {"10⁶×3": normal(10**6, 3), "10⁶×10": normal(10**6, 10), "10⁶×3, flat": flat}
    for name, points in cases.items():
        peak = peak_bytes(partial(native.enclosing_ellipsoid, points))
        row(name, peak / points.nbytes, f"{peak / 2**20:.1f} MiB", most=0.9)


def iterations() -> None:
    """Iterations of the published methods until the bounds are within a gap, at 1000×10."""
    points = normal(1000, 10)
    for method, gaps in (("khachiyan", (1e-2, 1e-3, 1e-4)), ("todd-yildirim", (1e-2, 1e-4, 1e-12))):
        for gap in gaps:
            result = native.enclosing_ellipsoid(points, method=method, gap=gap)
            row(f"{method}, gap {gap:g}", result.iterations, str(result.status))


def cgal() -> None:
    """Solve time of CGAL's `Approximate_min_ellipsoid_d` divided by the whole native call."""
    source = Path(__file__).with_name("cgal_ellipsoid.cpp")
    with tempfile.TemporaryDirectory() as folder:
        driver = Path(folder, "driver")
        flags = ["-std=c++17", "-O3", "-march=native", "-DNDEBUG", "-I/usr/include/eigen3"]
        subprocess.run(["g++", *flags, source, "-o", driver, "-lgmp", "-lmpfr"], check=True)
        cases = {"1000×3": normal(1000, 3), "1000×10": normal(1000, 10), "10⁵×3": normal(10**5, 3)}
        if DATA.is_dir():
            for name in ("usa13509.tsp", "bunny-binary.ply"):
                cases[name] = problems.read(DATA / name).points
        for name, points in cases.items():
            beside_cgal(driver, name, points)


def beside_cgal(driver: Path, name: str, points: np.ndarray) -> None:
    """A row for each of two accuracies that CGAL is asked for."""
    problem = problems.EnclosingEllipsoid(points)
    n = problem.shape[1]
    data = driver.with_name("points")
    problem.points.tofile(data)
    (ours,) = medians(partial(native.enclosing_ellipsoid, points))
    result = native.solve(problem)
    lower = problem.check(result).lower

    def error(answer: Any) -> str:
        """How far its mean radius lies above the proved bound, once it holds every row."""
        return f"{problem.check(answer).upper / lower - 1:.0e}"

    for epsilon in ("1e-2", "1e-3"):
        reply = subprocess.check_output([driver, data, str(n), epsilon, "1"], timeout=600)
        theirs, *numbers = map(float, reply.split())
        answer = numbers[:n], np.reshape(numbers[n:], (n, n))
        detail = f"{show(theirs)} / {show(ours)}; errors {error(answer)} / {error(result)}"
        row(f"{name}, ε = {epsilon}", theirs / ours, detail)


if __name__ == "__main__":
    main(scans, models, wide, memory, iterations, cgal)
