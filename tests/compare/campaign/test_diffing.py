import math
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
from campaigns import edit_lines, folder_of, right, wrong

from pivotlab import compare, problems
from pivotlab.problems import InputError

RELEASES = Path(__file__).parents[2] / "release"
LIMIT = 10.0


@pytest.fixture(scope="module")
def timed():
    """Makes right runs with the given times. One beyond the limit is stopped there."""
    line = problems.EnclosingBall([[0, 0], [4, 0]])
    (solved,) = compare.run(line, {"one": right}, time_limit=LIMIT, repeats=1)
    stopped = replace(solved, status="time_limit", seconds=LIMIT)

    def runs(times, solver="one"):
        models = [stopped if time > LIMIT else replace(solved, seconds=time) for time in times]
        return [
            replace(model, instance=f"s{place}", solver=solver, digest=str(place))
            for place, model in enumerate(models)
        ]

    return runs


def test_a_slower_solver_fails_only_beyond_the_threshold(timed):
    times = np.geomspace(0.1, 2, 8)
    old = timed(times) + timed(times, "two")
    new = timed(2 * times) + timed(times / 2, "two")
    one, two = found = compare.diff(old, new)
    assert (one.ratio, two.ratio) == pytest.approx((2, 0.5), rel=1e-2)
    assert one.low < 2 < one.high < 2.1
    assert found.alarms() == ["one takes over 1.25 times as long."]
    assert compare.diff(old, new, slower=2.1).ok


def test_too_few_instances_give_no_interval_and_shuffles_add_none(timed):
    def shuffles(times):
        return [
            replace(run, instance=f"s shuffle={place}", source={"shuffle": place})
            for place, run in enumerate(timed(times))
        ]

    found = compare.diff(shuffles([1] * 9), shuffles([3] * 9))
    assert found.ok and "Times are not tested" in found.conclusion()
    expected = {"ratio": pytest.approx(3), "low": None, "high": None, "pairs": 9, "instances": 1}
    assert {key: found.to_dicts()[0][key] for key in expected} == expected


def test_short_times_may_drift_together_but_not_double(timed):
    times = np.linspace(20e-6, 40e-6, 30)
    assert compare.diff(timed(times), timed(1.6 * times)).ok
    assert not compare.diff(timed(1e4 * times), timed(1.6e4 * times)).ok
    assert not compare.diff(timed(times), timed(2 * times)).ok


def test_a_busier_machine_is_no_slower_solver(timed):
    def waiting(share, times):
        return [replace(run, waiting=share) for run in timed(times)]

    found = compare.diff(waiting(0, [1] * 8 + [4]), waiting(0.7, [3] * 8 + [12]))
    assert found.ok and found[0].low < 1 < found[0].ratio
    assert "stretch times by 5" in found.notes[0]
    assert compare.diff(waiting(0.7, [1] * 8), waiting(0.7, [3] * 8))[0].slower


def test_only_a_run_far_from_the_limit_is_lost_to_it(timed):
    (change,) = found = compare.diff(timed([9, 11, 1]), timed([11, 9, 1]))
    assert found.ok and [pair.instance for pair in change.near_limit] == ["s0", "s1"]
    (change,) = found = compare.diff(timed([4, 11, 1]), timed([11, 4, 1]))
    assert not found.ok
    assert (change.to_dict()["lost"], change.to_dict()["gained"]) == (["s0"], ["s1"])
    # A solver that never ends any more is still found out, by its times.
    assert compare.diff(timed([6] * 8), timed([11] * 8))[0].slower


def test_the_same_code_raises_no_alarm(timed):
    random = np.random.default_rng(0)
    for scale in (2e-5, 1e-2, 9):
        times = scale * random.lognormal(0, 0.5, (4, 12))
        for _ in range(5):
            old, new = (
                [run for name, row in zip("abcd", noisy, strict=True) for run in timed(row, name)]
                for noisy in times * random.lognormal(0, 0.12, (2, 4, 12))
            )
            assert compare.diff(old, new).ok


def test_a_solver_that_runs_alone_can_lose_a_run(tmp_path):
    old = folder_of(tmp_path / "old", {"one": right})
    new = folder_of(tmp_path / "new", {"one": wrong})
    assert [pair.new.verdict for pair in compare.diff(old, new)[0].lost] == ["wrong"]
    assert compare.diff(new, old).ok and compare.diff(new, old)[0].gained
    assert compare.diff(new, new).alarms() == ["No paired run is solved, so nothing was compared."]


def test_no_run_is_lost_because_another_solver_has_left(tmp_path):
    old = folder_of(tmp_path / "old", {"one": right, "two": right}, seeds=[0, 1])
    new = folder_of(tmp_path / "new", {"one": right})
    found = compare.diff(old, new)
    assert found.ok
    assert found.notes == [
        f"Could not pair 1 run that only {old} has, by two.",
        f"Could not pair 2 runs on instances that only {old} has: s1.",
    ]


@pytest.mark.parametrize(
    ("change", "reason"), [({"scale": 2}, "other data"), ({"tolerance": 0.1}, "(tolerance)")]
)
def test_nothing_paired_is_no_pass(change, reason, tmp_path):
    old = folder_of(tmp_path / "old", {"one": right})
    found = compare.diff(old, folder_of(tmp_path / "new", {"one": right}, **change))
    assert not found.ok and not list(found)
    assert reason in found.notes[0]


def test_it_says_what_else_has_changed(tmp_path):
    def elsewhere(line):
        line["machine"]["packages"]["numpy"] = "99"
        line["machine"]["cpu"] = "Z80"
        return line

    old = folder_of(tmp_path / "old", {"one": right})
    new = edit_lines(folder_of(tmp_path / "new", {"one": right}), elsewhere)
    machines, versions = compare.diff(old, new).notes
    assert "now Z80" in machines
    assert versions == f"The runs differ in numpy ({np.__version__} and 99)."


def test_both_released_formats_are_paired():
    first, second = (RELEASES / release / "campaign" for release in ("4ff80e5", "0c15c31"))
    names = [{(r.instance, r.solver) for r in compare.load(one)} for one in (first, second)]
    found = compare.diff(first, second)
    assert sum(change.pairs for change in found) == len(names[0] & names[1]) > 0
    assert compare.diff(first, first).ok and compare.diff(second, second).ok


@pytest.mark.parametrize("slower", [0.8, math.nan, True, "2"])
def test_a_threshold_is_a_factor(slower):
    with pytest.raises(InputError, match="slower must be"):
        compare.diff([], [], slower=slower)
