"""How often `diff` raises an alarm: on the same code, and on code that has become slower."""

import itertools
import tempfile
from dataclasses import replace
from pathlib import Path

import numpy as np
from harness import main, row

from pivotlab import compare, problems

_CAMPAIGNS = 6
_TRIALS = 200
_SOLVERS = 5
_INSTANCES = 20
_LIMIT = 10.0

_SHORT_SOLVES = """
solvers = ["native", "native:dual", "qp:clarabel", "socp:ecos"]
[[instances]]
family = "normal"
points = [10, 100]
seeds = 6
"""
_NEAR_THE_LIMIT = """
solvers = ["qp:clarabel", "socp:clarabel"]
time_limit = {limit}
repeats = 1
[[instances]]
family = "normal"
points = 1500
seeds = 10
"""


def _campaigns(text: str, count: int) -> list[compare.Comparison]:
    with tempfile.TemporaryDirectory() as folder:
        suite = Path(folder, "suite.toml")
        suite.write_text(text)
        return [compare.bench(suite, Path(folder, str(number))) for number in range(count)]


def _row_of_real_runs(case: str, text: str) -> None:
    pairs = itertools.permutations(_campaigns(text, _CAMPAIGNS), 2)
    diffs = [compare.diff(old, new) for old, new in pairs]
    changes = [change for found in diffs for change in found]
    detail = (
        f"of {len(diffs)} diffs; largest ratio {np.nanmax([one.ratio for one in changes]):.2f}, "
        f"largest lower end {np.nanmax([one.low for one in changes]):.2f}, "
        f"{sum(len(one.lost) for one in changes)} runs lost, "
        f"{sum(len(one.near_limit) for one in changes)} near the limit"
    )
    row(case, sum(not found.ok for found in diffs), detail)


def repeated() -> None:
    """False alarms between real campaigns of the same code."""
    _row_of_real_runs("4 solvers, 12 small balls", _SHORT_SOLVES)
    (free,) = _campaigns(_NEAR_THE_LIMIT.format(limit=60), 1)
    limit = np.median([record.seconds for record in free if record.solver == "socp:clarabel"])
    _row_of_real_runs("the limit at a solver's median time", _NEAR_THE_LIMIT.format(limit=limit))


def _share_of_alarms(typical: float, factor: float, drift: float) -> float:
    """Each run has 15% of noise, and each solver's campaign `drift`. One solver is slower."""
    line = problems.EnclosingBall([[0, 0], [2, 0]])
    (solved,) = compare.run(line, [lambda problem: [1, 0]], time_limit=_LIMIT)
    stopped = replace(solved, status="time_limit", seconds=_LIMIT)
    random = np.random.default_rng(0)

    def campaign(times: np.ndarray) -> list[compare.Record]:
        times = times * random.lognormal(0, 0.15, times.shape)
        times *= random.lognormal(0, drift, (_SOLVERS, 1))
        return [
            replace(
                stopped if time > _LIMIT else replace(solved, seconds=time),
                instance=str(instance),
                digest=str(instance),
                solver=str(solver),
            )
            for (solver, instance), time in np.ndenumerate(times)
        ]

    alarms = 0
    for _ in range(_TRIALS):
        before = typical * random.lognormal(0, 0.7, (_SOLVERS, _INSTANCES))
        after = np.vstack([factor * before[:1], before[1:]])
        alarms += not compare.diff(campaign(before), campaign(after)).ok
    return 100 * alarms / _TRIALS


def simulated() -> None:
    """Per cent of alarms in 200 simulated diffs of 5 solvers on 20 instances."""
    for case, typical, drift in (
        ("30 µs", 3e-5, 0.15),
        ("0.1 s", 0.1, 0.05),
        ("the limit", _LIMIT, 0.05),
    ):
        detail = f"noise 15%, drift {drift:.0%}"
        row(f"same code, times near {case}", _share_of_alarms(typical, 1, drift), detail, most=5)
        row(f"twice as slow, times near {case}", _share_of_alarms(typical, 2, drift), detail)


if __name__ == "__main__":
    main(repeated, simulated)
