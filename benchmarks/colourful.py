"""Colourful linear programming."""

import statistics
from functools import partial

from harness import fastest_route, main, medians, peak_bytes, row, show, versus

from pivotlab import compare, native, problems
from pivotlab.problems.colourful.generators import CONFIGURATIONS


def large() -> None:
    """`auto` in high dimension."""
    problem = problems.generate("g1", dim=384)
    solve = partial(native.colourful_simplex, problem.points, problem.colours)
    ours, plain = medians(solve, problem.points.sum, rounds=11)
    row("G1, d=384: time / `points.sum()`", ours / plain, versus(ours, plain), most=5)
    row("G1, d=384: extra memory / input", peak_bytes(solve) / problem.points.nbytes)
    problem = problems.generate("th2", dim=192)
    assert problem.check(native.solve(problem))
    row("TH2, d=192: seconds", medians(partial(native.solve, problem))[0])


def milp() -> None:
    """Solver time of the MILP on HiGHS divided by the whole native call."""
    limit = 60
    for seed in range(3):
        problem = problems.generate("g1", dim=24, seed=seed)
        best = fastest_route(problem, ["milp:highs"], limit)
        (ours,) = medians(
            partial(native.colourful_simplex, problem.points, problem.colours), rounds=201
        )
        theirs = best.seconds if best else limit
        detail = versus(theirs, ours) + "; at least, as HiGHS did not finish" * (best is None)
        row(f"G1, d=24, seed {seed}", theirs / ours, detail, least=3000)


def methods() -> None:
    """Time of the fastest reference method divided by that of `auto`, at d = 12, 24, 48 and 96."""
    tuned = ("auto", "simplex", "search")
    others = [f"native:{name}" for name in native.methods("colourful") if name not in tuned]
    for family in CONFIGURATIONS:
        found = []
        for d in (12, 24, 48, 96):
            instances = [problems.generate(family, dim=d, seed=seed) for seed in range(3)]
            times: dict[str, list[float]] = {}
            for record in compare.run(instances, ["native", *others], time_limit=0.1):
                spent = record.seconds if record.status == "optimal" else 1.0
                times.setdefault(record.solver, []).append(spent)
            ours = statistics.fmean(times.pop("native"))
            rival = min(times, key=lambda name: sum(times[name]))
            found.append((statistics.fmean(times[rival]) / ours, d, rival, ours))
        ratio, d, rival, ours = min(found)
        row(f"{family}, the closest", ratio, f"d={d}, {rival[7:]}; auto {show(ours)}", least=1)


def unstable() -> None:
    """Seconds for the slowest of G1 to G3, where the paper's code was unstable."""
    for d, names in ((192, ("a1", "a3", "a5")), (384, ("a3", "a5"))):
        instances = [problems.generate(family, dim=d) for family in ("g1", "g2", "g3")]
        for name in names:
            table = compare.run(instances, ["native", f"native:{name}"], time_limit=600, repeats=1)
            assert table.ok and all(record.status == "optimal" for record in table)
            row(f"{name.upper()}, d={d}", max(record.seconds for record in table[1::2]))


if __name__ == "__main__":
    main(large, milp, methods, unstable)
