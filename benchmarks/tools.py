"""Start-up, reading, exporting, campaigns and reports."""

import json
import os
import subprocess
import sys
import tempfile
from functools import partial
from pathlib import Path

import numpy as np
from harness import main, medians, peak_bytes, row, seconds, versus

from pivotlab import compare, formulations, problems

_FIRST_CALL = """
import numpy
from pivotlab import native
native.enclosing_ball(numpy.random.default_rng(0).normal(size=(10000, 3)))
"""


def start_up() -> None:
    """Seconds for a whole process."""
    with tempfile.TemporaryDirectory() as folder:
        problems.write(problems.generate("normal", points=10**4), points := f"{folder}/points.csv")
        settings = {"env": os.environ | {"NUMBA_CACHE_DIR": folder}, "capture_output": True}
        run = partial(subprocess.run, check=True, **settings)
        library = partial(run, [sys.executable, "-c", _FIRST_CALL])
        command = Path(sys.executable).with_name("pivotlab")
        row("first ball, with compilation", seconds(library), most=20)
        later = library, partial(run, [command, "solve", "ball", points])
        times = medians(*later, partial(run, [command, "--help"]), rounds=9)
        for name, spent in zip(("a later process", "`pivotlab solve`"), times, strict=False):
            row(name, spent, most=1)
        row("`pivotlab --help`", times[2])


def reading() -> None:
    """Time of `problems.read` divided by that of `np.loadtxt`."""
    with tempfile.TemporaryDirectory() as folder:
        problems.write(problems.generate("normal", points=10**6), path := f"{folder}/points.csv")
        plain = partial(np.loadtxt, path, delimiter=",", skiprows=1)
        ours, theirs = medians(partial(problems.read, path), plain, rounds=5)
        row("CSV, 10⁶×3", ours / theirs, versus(ours, theirs), most=2)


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
