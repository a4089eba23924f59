"""Ratios of times: their intervals, and the wins beside them."""

import math

import numpy as np
import pytest
from made_up import markdown, run, tables
from scipy import stats

from pivotlab.compare.reporting.intervals import independent_instance, paired_ratio


@pytest.mark.parametrize("count", [6, 20])
def test_intervals_cover_a_known_ratio_about_95_times_in_100(count):
    random = np.random.default_rng(count)
    trials = 400
    covered = 0
    for _ in range(trials):
        base = random.lognormal(0, 2, count)
        found = paired_ratio(3 * base * random.lognormal(0, 0.5, count), base, shift=0)
        covered += found.low <= 3 <= found.high
    # Three standard errors.
    assert covered / trials == pytest.approx(0.95, abs=0.033)


@pytest.mark.parametrize("count", [30, 20_000])
def test_on_normal_logarithms_the_interval_is_students(count):
    logarithms = np.random.default_rng(0).normal(0.3, 1, count)
    found = paired_ratio(np.exp(logarithms), np.ones(count), shift=0)
    low, high = stats.ttest_1samp(logarithms, 0).confidence_interval()
    assert found.ratio == pytest.approx(stats.gmean(np.exp(logarithms)))
    assert math.log(found.high / found.low) == pytest.approx(high - low, rel=0.15)


def test_the_interval_is_the_same_in_any_order_and_turns_with_the_pair():
    times, baseline = np.random.default_rng(1).lognormal(-4, 2, (2, 9))
    found = paired_ratio(times, baseline)
    assert paired_ratio(times[::-1], baseline[::-1]) == pytest.approx(found)
    turned = paired_ratio(baseline, times)
    assert (1 / turned.high, 1 / turned.low) == pytest.approx((found.low, found.high))


def test_shuffles_and_tolerances_are_no_further_instances(tmp_path):
    sources = [{"seed": seed, "shuffle": order} for seed in range(2) for order in range(10)]
    records = [run(name, 1 + i % 3, source=one) for i, one in enumerate(sources) for name in "ab"]
    (pair,) = tables(records, tmp_path)["pairs"]
    assert (pair["95% interval"], pair["95% interval: low"]) == ("too few to say", "")
    assert (pair["ties"], pair["both solved"]) == ("2", "2")
    variant = run("a", 1, source={"shuffle": 12, "tolerance": 1e-9})
    assert independent_instance(variant) == run("a", 1).instance


def test_a_pair_has_wins_losses_ties_and_the_ratio_on_what_both_solved(tmp_path):
    slow = [(4, "agree")] * 5 + [(0.25, "agree"), (1.01, "agree"), (0.1, "wrong"), (10, "limit")]
    records = []
    for seed, (seconds, outcome) in enumerate(slow):
        records.append(run("slow", seconds, outcome, source={"seed": seed}))
        records.append(run("fast", 1, source={"seed": seed}))
    found = tables(records, tmp_path, shift=0)
    (pair,) = found["pairs"]
    score = [pair[key] for key in ("solver", "wins", "losses", "ties", "both solved")]
    assert score == ["slow", "1", "7", "1", "7"]
    assert float(pair["ratio"]) == pytest.approx((4**4 * 1.01 * 10**2) ** (1 / 9))
    assert float(pair["ratio on those"]) == pytest.approx((4**4 * 1.01) ** (1 / 7))
    assert float(pair["95% interval: low"]) < float(pair["ratio"])
    assert found["summary"][1]["95% interval: high"] == pair["95% interval: high"]


def test_two_solvers_that_solve_nothing_have_no_ratio(tmp_path):
    records = [run(name, 10, "limit", source={"seed": seed}) for seed in range(8) for name in "ab"]
    text = markdown(records, tmp_path)
    assert "| b | a |  |  | 0 | 0 | 8 | 0 |  |  |" in text
    assert "1 to 1" not in text
