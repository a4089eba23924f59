"""Start-up, reading, exporting, campaigns and reports."""

import json
import os
import subprocess
import sys
import tempfile
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
from harness import DATA, main, medians, peak_bytes, row, seconds, versus

from pivotlab import compare, formulations, problems
from pivotlab.problems.catalogue import PROBLEMS

_COMPILE = """
from pivotlab import native
from pivotlab.native.runtime import jit
jit.use_compiled()
native.enclosing_ball([[0, 0], [1, 1]])
"""


def start_up() -> None:
    """Time of a whole `pivotlab solve` divided by that of `python -c "import numpy, numba"`."""
    with tempfile.TemporaryDirectory() as folder:
        settings = {
            "env": os.environ | {"NUMBA_CACHE_DIR": f"{folder}/cache"},
            "capture_output": True,
        }
        settings["env"].pop("PYTHONDONTWRITEBYTECODE", None)  # An installed package has bytecode.
        run = partial(subprocess.run, check=True, **settings)
        command = Path(sys.executable).with_name("pivotlab")

        def measure(case: str, most: float, *arguments: Any) -> None:
            plain = partial(run, [sys.executable, "-c", "import numpy, numba"])
            ours, theirs = medians(partial(run, [command, "solve", *arguments]), plain, rounds=3)
            row(case, ours / theirs, versus(ours, theirs), most=most)

        if DATA.is_dir():
            measure("empty cache, usa13509", 5, "ball", DATA / "usa13509.tsp")
        for name in PROBLEMS:
            options = (
                {"k": 40} if name == "k-ball" else {"huge": 10} if name == "inner-ball" else {}
            )
            problem = problems.generate("normal", name, points=50, **options)
            problems.write(problem, path := f"{folder}/{name}.npz")
            measure(f"empty cache, {name}, 50×3", 5, name, path)
        assert not Path(folder, "cache").exists()
        problems.write(problems.generate("normal", points=100), path := f"{folder}/points.csv")
        run([sys.executable, "-c", _COMPILE])
        measure("warm cache, ball, CSV of 100×3", 1.5, "ball", path)


def reading() -> None:
    """Time of `problems.read` divided by that of another reading."""
    with tempfile.TemporaryDirectory() as folder:
        problems.write(
            problems.generate("normal", points=10**6), path := Path(folder, "points.csv")
        )
        (german := Path(folder, "german.csv")).write_text(
            "".join(line for line in path.read_text().splitlines(True) if line[0] != "#").translate(
                str.maketrans(",.", ";,")
            )
        )
        plain = partial(np.loadtxt, path, delimiter=",", skiprows=1)
        ours, commas, theirs = medians(
            partial(problems.read, path), partial(problems.read, german), plain, rounds=3
        )
        row("CSV, 10⁶×3, against `np.loadtxt`", ours / theirs, versus(ours, theirs), most=2)
        row(
            "with semicolons and decimal commas, against without",
            commas / ours,
            versus(commas, ours),
            most=3,
        )
        times = []
        for n in (200_000, 2_000_000):
            np.savetxt(path, np.random.default_rng(0).normal(size=(2, n)), "%.6f", ",")
            times.append(min(seconds(partial(problems.read, path)) for _ in range(2)))
        row(
            "2×2,000,000 against a tenth of the columns",
            times[1] / times[0],
            versus(*times[::-1]),
            most=15,
        )


def export() -> None:
    """Seconds for a million nonzeros (a ball's QP in 9 dimensions), and at other sizes."""
    with tempfile.TemporaryDirectory() as folder:
        for ending in ("lp", "mps", "cbf", "ptf"):
            times, peaks = [], []
            for m in (10**4, 10**5, 10**6):
                problem = problems.generate("normal", points=m, dim=9)
                write = partial(formulations.export, problem, f"{folder}/model.{ending}", "qp")
                times += medians(write, rounds=3) if m < 10**6 else [seconds(write)]
                peaks += [peak_bytes(write) / (10 * m)] if ending == "mps" else []
            detail = f"10⁵: {times[0]:.2f} s; 10⁷: {times[2]:.0f} s"
            if peaks:
                detail += f"; bytes a nonzero {', '.join(f'{p:.0f}' for p in peaks)}"
            row(ending.upper(), times[1], detail, most=3)


def campaigns() -> None:
    """Milliseconds of overhead a solve, and seconds for a report on 100,000 records."""
    with tempfile.TemporaryDirectory() as name:
        folder, runs = Path(name), 4000
        (suite := folder / "suite.toml").write_text(
            'solvers = ["native", "native:dual"]\nrepeats = 1\n'
            f'[[instances]]\nfamily = "normal"\npoints = [10, 20, 50, 100]\nseeds = {runs // 8}\n'
        )
        spent = seconds(partial(compare.bench, suite, folder))
        spent -= sum(record.seconds for record in compare.load(folder))
        row(f"overhead, over {runs:,} solves", 1e3 * spent / runs, "start-up included", most=10)
        lines = [json.loads(line) for line in (folder / "records.jsonl").read_text().splitlines()]
        copies = (
            json.dumps(line | {"instance": f"{line['instance']} copy {copy}"}) + "\n"
            for copy in range(100_000 // runs)
            for line in lines
        )
        (folder / "records.jsonl").write_text("".join(copies))
        row("HTML report", seconds(partial(compare.report, folder)), most=60)


if __name__ == "__main__":
    main(start_up, reading, export, campaigns)
