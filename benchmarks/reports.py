"""Reports: how often their intervals cover a known ratio, and the time for a large one."""

import json
import shutil
import tempfile
from collections.abc import Callable
from pathlib import Path

import numpy as np
from harness import LATEST_RELEASE, against_release, main, row, versus

from pivotlab.compare.reporting.intervals import SHIFT, paired_ratio, shifted_mean

_TRIALS = 2000
_RATIO = 2.0
_RECORDS = 100_000
#: Records in the format of the latest release, which both sides can read.
_STORED = Path(__file__).parents[1] / "tests" / "release" / LATEST_RELEASE / "campaign"
_SOLVERS = ("native", "native:dual", "qp:clarabel", "socp:scs")

#: Gives two solvers' times on so many instances.
_Draw = Callable[[np.random.Generator, int], tuple[np.ndarray, np.ndarray]]


def _with_noise(noise: Callable[[np.random.Generator, int], np.ndarray], median: float) -> _Draw:
    """Instances whose times span orders of magnitude, and noise on the ratio's logarithm."""

    def draw(random: np.random.Generator, count: int) -> tuple[np.ndarray, np.ndarray]:
        base = median * random.lognormal(0, 2, count)
        return _RATIO * base * np.exp(noise(random, count)), base

    return draw


def _normal(random: np.random.Generator, count: int) -> np.ndarray:
    return random.normal(0, 0.5, count)


def _with_a_limit(random: np.random.Generator, count: int) -> tuple[np.ndarray, np.ndarray]:
    times, base = _with_noise(_normal, 1.0)(random, count)
    return times.clip(max=10), base.clip(max=10)


_DRAWS = {
    "normal": _with_noise(_normal, 1.0),
    "normal, times near the shift": _with_noise(_normal, SHIFT),
    "normal, with a time limit": _with_a_limit,
    "heavy tails (Student, 3)": _with_noise(lambda r, n: 0.3 * r.standard_t(3, n), 1.0),
    "skewed (exponential)": _with_noise(lambda r, n: r.exponential(1, n) - 1, 1.0),
}


def coverage() -> None:
    """Per cent of 2,000 simulated campaigns whose 95% interval holds the true ratio."""
    for name, draw in _DRAWS.items():
        random = np.random.default_rng(0)
        times, base = draw(random, 4_000_000)
        truth = shifted_mean(times) / shifted_mean(base)
        for count in (6, 10, 30):
            found = (paired_ratio(*draw(random, count)) for _ in range(_TRIALS))
            covered = sum(one.low <= truth <= one.high for one in found)
            row(f"{name}, {count} instances", 100 * covered / _TRIALS)


def _write_grid(folder: Path) -> None:
    """A campaign of four solvers on five sizes by four dimensions, with many seeds."""
    shutil.copy(_STORED / "campaign.json", folder)
    stored = map(json.loads, (_STORED / "records.jsonl").read_text().splitlines())
    line = next(one for one in stored if one["problem"] == "ball" and one["solver"] == "native")
    random = np.random.default_rng(0)
    sizes = [(10**power, dim) for power in range(1, 6) for dim in (2, 5, 10, 20)]
    with (folder / "records.jsonl").open("w") as file:
        for points, dim in sizes:
            for seed in range(_RECORDS // len(sizes) // len(_SOLVERS)):
                source = {"family": "normal", "points": points, "dim": dim, "seed": seed}
                name = f"ball normal {points}x{dim} seed={seed}"
                instance = {"instance": name, "rows": points, "columns": dim, "source": source}
                for place, solver in enumerate(_SOLVERS, start=1):
                    seconds = 1e-7 * points * dim * place * random.lognormal(0, 0.3)
                    run = {"solver": solver, "seconds": seconds, "iterations": dim + seed % 7}
                    print(json.dumps(line | instance | run), file=file)


def large() -> None:
    """Time of a report on 100,000 records, divided by that of the latest release."""
    with tempfile.TemporaryDirectory() as name:
        _write_grid(Path(name))
        # Each side writes into a copy of its own.
        setup = (
            "import shutil; from pivotlab import compare; "
            f"folder = shutil.copytree({name!r}, f'{name}/{{os.getpid()}}', "
            "ignore=shutil.ignore_patterns('[0-9]*'))"
        )
        for format in ("html", "csv"):
            call = f"compare.report(folder, {format!r})"
            old, new = against_release(setup, call, 1, "compare.report", LATEST_RELEASE)
            row(format, new / old, versus(new, old), most=2)


if __name__ == "__main__":
    main(coverage, large)
