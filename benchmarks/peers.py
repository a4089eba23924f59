"""The ball solver beside other special codes.

Needs g++, CGAL's headers, MiniballCpp, opencv-python-headless and shapely.
"""

import math
import statistics
import subprocess
import tempfile
from collections.abc import Iterator
from functools import partial
from pathlib import Path

import numpy as np
from balls import cloud
from harness import DATA, main, medians, row, show, versus

from pivotlab import native, problems


def cgal() -> None:
    """Solve time of CGAL's `Min_sphere_of_spheres_d` divided by the whole native call."""
    source = Path(__file__).with_name("cgal_driver.cpp")
    with tempfile.TemporaryDirectory() as folder:
        driver, data = Path(folder, "driver"), Path(folder, "spheres")
        for n in (2, 3, 10):
            flags = ["-std=c++17", "-O3", "-march=native", "-DNDEBUG", f"-DDIM={n}"]
            subprocess.run(["g++", *flags, source, "-o", driver], check=True)
            for name, centers, radii, least in _cases(n):
                np.column_stack(
                    [centers, np.zeros(len(centers)) if radii is None else radii]
                ).tofile(data)
                solve, pairs = partial(native.enclosing_ball, centers, radii), []
                rounds = 5 if len(centers) > 10**5 else 101
                for _ in range(5):
                    reply = subprocess.check_output([driver, data, str(rounds)], timeout=600)
                    radius, theirs = map(float, reply.split())
                    pairs.append((theirs, medians(solve, rounds=rounds)[0]))
                    assert math.isclose(radius, solve().radius, rel_tol=1e-7)
                theirs, ours = map(statistics.median, zip(*pairs, strict=True))
                row(name, theirs / ours, versus(theirs, ours), least=least)


def _cases(n: int) -> Iterator[tuple[str, np.ndarray, np.ndarray | None, float]]:
    """The name, centres, radii and target of each case in this dimension."""
    real = {2: ("usa13509.tsp", 3), 3: ("bunny-binary.ply", 4)}
    if n in real and DATA.is_dir():
        yield real[n][0], problems.read(DATA / real[n][0]).points, None, real[n][1]
    if n == 3:
        yield "100×3", cloud(100, 3)[0], None, 0
    if n > 2:
        (points, radii), least = cloud(10**6, n), 5 if n == 3 else 15
        yield f"10⁶×{n}, points", points, None, least
        yield f"10⁶×{n}, balls", points, radii, least
        yield f"10⁶×{n}, sphere", problems.generate("sphere", points=10**6, dim=n).points, None, 0


def groups() -> None:
    """A peer's time divided by that of `enclosing_ball_per_group`, on 20,000 groups of 20×2."""
    import cv2
    import shapely

    count, points = 20_000, cloud(400_000, 2)[0]
    labels, order = np.arange(len(points)) // 20, np.random.default_rng(0).permutation(len(points))
    singles = list(points.astype(np.float32).reshape(count, 20, 2))
    shapes = shapely.multipoints(points, indices=labels)
    solve = partial(native.enclosing_ball_per_group, points, labels)
    assert np.allclose(solve().radius, shapely.minimum_bounding_radius(shapes), rtol=1e-9)
    ours, mixed, opencv, geos = medians(
        solve,
        partial(native.enclosing_ball_per_group, points[order], labels[order]),
        lambda: [cv2.minEnclosingCircle(group) for group in singles],
        partial(shapely.minimum_bounding_radius, shapes),
        rounds=9,
    )
    for name, theirs, least in (("a loop over OpenCV", opencv, 2), ("shapely", geos, 10)):
        row(
            name,
            theirs / ours,
            f"{1e6 * theirs / count:.2f} / {1e6 * ours / count:.2f} µs a group",
            least=least,
        )
    row("OpenCV, while ours gets shuffled rows", opencv / mixed)


def gaertner() -> None:
    """Time of Gärtner's code (MiniballCpp) divided by the whole native call."""
    import miniball

    for n in (3, 10):
        points = cloud(10**6, n)[0]
        solves = []

        def theirs(points: np.ndarray = points, solves: list[float] = solves) -> float:
            ball = miniball.Miniball(points)
            solves.append(ball.get_time())
            return math.sqrt(ball.squared_radius())

        whole, ours = medians(theirs, partial(native.enclosing_ball, points), rounds=5)
        assert math.isclose(theirs(), native.enclosing_ball(points).radius, rel_tol=1e-9)
        alone = statistics.median(solves)
        share = f"conversion is {1 - alone / whole:.0%} of its {show(whole)} call"
        row(f"10⁶×{n}, its solve alone", alone / ours, f"{versus(alone, ours)}; {share}")


if __name__ == "__main__":
    main(cgal, groups, gaertner)
