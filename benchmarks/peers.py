"""The ball solver beside other special codes. Needs g++, CGAL's headers and MiniballCpp."""

import math
import statistics
import subprocess
import tempfile
from functools import partial
from pathlib import Path

import numpy as np
from balls import cloud
from harness import main, medians, row, show, versus

from pivotlab import native, problems


def cgal() -> None:
    """Solve time of CGAL's `Min_sphere_of_spheres_d` divided by the whole native call."""
    source = Path(__file__).with_name("cgal_driver.cpp")
    with tempfile.TemporaryDirectory() as folder:
        driver, data = Path(folder, "driver"), Path(folder, "spheres")
        for n, least in ((3, 5), (10, 15)):
            flags = ["-std=c++17", "-O3", "-march=native", "-DNDEBUG", f"-DDIM={n}"]
            subprocess.run(["g++", *flags, source, "-o", driver], check=True)
            points, radii = cloud(10**6, n)
            sphere = problems.generate("sphere", points=10**6, dim=n).points
            cases = ("points", points, None), ("balls", points, radii), ("sphere", sphere, None)
            for name, centers, given in cases:
                np.column_stack([centers, 0 * radii if given is None else given]).tofile(data)
                solve, pairs = partial(native.enclosing_ball, centers, given), []
                for _ in range(5):
                    reply = subprocess.check_output([driver, data, "5"], timeout=600)
                    radius, theirs = map(float, reply.split())
                    pairs.append((theirs, medians(solve, rounds=5)[0]))
                    assert math.isclose(radius, solve().radius, rel_tol=1e-7)
                theirs, ours = map(statistics.median, zip(*pairs, strict=True))
                target = 0 if name == "sphere" else least
                row(f"10⁶×{n}, {name}", theirs / ours, versus(theirs, ours), least=target)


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
    main(cgal, gaertner)
