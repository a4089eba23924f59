"""The papers' table, the curves against size, and the choice of time and shift."""

import math

import pytest
from made_up import markdown, run, tables

from pivotlab import compare
from pivotlab.compare.judging.records import Settings
from pivotlab.compare.reporting.grid import rows_of
from pivotlab.compare.reporting.growth import growths
from pivotlab.problems import InputError


def test_a_cell_is_the_mean_over_seeds_with_its_failures_counted(tmp_path):
    records = [
        run("a", 1, source={"points": 20}, iterations=3),
        run("b", 0.1, "wrong", source={"points": 20}),
        run("a", 7, source={"points": 20, "seed": 1}, iterations=6),
        run("b", 10, "limit", source={"points": 20, "seed": 1}),
        run("a", 3, iterations=1),
        run("b", 10, "limit", iterations=900),
        run("a", 3, source={"seed": 1}, iterations=1),
        run("b", 0.1 / 11, source={"seed": 1}, iterations=8),
    ]
    text = markdown(records, tmp_path, shift=1)
    # √(2·8) − 1 = 3, and √(11 · 11.1/11) − 1 = 2.33.
    assert "| normal | 10 | 2 | 3.00 | **2.33 (1L)** |\n| normal | 20 | 2 | **3.00** | –" in text
    assert "– (1L 1W) |" in text
    assert "| normal | 10 | 2 | 1 | 8 (1L) |\n| normal | 20 | 2 | 4.5 | – (1L 1W) |" in text
    assert "L, stopped at a limit; W, wrong." in text
    small, large = tables(records, tmp_path, shift=1)["times"]
    assert float(small["b"]) == pytest.approx(math.sqrt(11.1) - 1)
    assert (large["b: limit"], large["b: wrong"], large["shift"]) == ("1", "1", "1.0")


def test_a_solver_that_missed_a_seed_is_marked_and_not_the_best(tmp_path):
    records = [run("a", 2), run("b", 1), run("a", 2, source={"seed": 1})]
    records.append(run("c", 3, source={"seed": 1}))
    assert "| **2.00** | 1.00 (1N) | 3.00 (1N) |" in markdown(records, tmp_path)


def test_total_time_changes_the_ranking_and_every_table_says_so(tmp_path):
    records = [run("model", 1, modelling_seconds=5.0), run("direct", 2)]
    assert tables(records, tmp_path)["summary"][0]["solver"] == "model"
    found = tables(records, tmp_path, time="total", shift=0.5)
    assert [(row["solver"], float(row["time"])) for row in found["summary"]] == [
        ("direct", pytest.approx(2)),
        ("model", pytest.approx(6)),
    ]
    for name in ("summary", "times", "pairs"):
        assert (found[name][0]["timed"], found[name][0]["shift"]) == ("total", "0.5")
    said = "total time (modelling plus solving), with a shift of 500 ms"
    assert markdown(records, tmp_path, time="total", shift=0.5).count(said) == 3


def test_without_a_limit_a_failure_leaves_no_mean(tmp_path):
    unlimited = Settings(math.inf)
    records = [run("a", 1, settings=unlimited), run("b", 0.1, "wrong", settings=unlimited)]
    text = markdown(records, tmp_path)
    assert "| b | 1 | 0% |  |  |" in text
    assert "has no mean time" in text


@pytest.mark.parametrize(
    "options", [{"shift": -1}, {"shift": math.nan}, {"shift": "1"}, {"time": "wall"}]
)
def test_a_bad_option_is_refused_before_anything_is_written(options, tmp_path):
    with pytest.raises(InputError, match=next(iter(options))):
        compare.report([run("a", 1)], output=tmp_path / "out", **options)
    assert not (tmp_path / "out").exists()


def curves(sources):
    found = growths(rows_of([run("a", 1, source=source) for source in sources]))
    return {one.parameter: {name: list(x) for name, x in one.panels.items()} for one in found}


def test_a_curve_varies_one_parameter():
    assert curves([{"points": m, "dim": n} for m in (100, 10) for n in (2, 30)]) == {
        "points": {"dim = 2": [10, 100], "dim = 30": [10, 100]},
        "dim": {"points = 10": [2, 30], "points = 100": [2, 30]},
    }
    assert curves([{"k": "90%"}, {"k": "50%"}]) == {"k": {"": [50, 90]}}
    assert curves([{"points": 10, "k": 5}, {"points": 20, "k": 10}]) == {"points": {"": [10, 20]}}
    assert curves([{"points": 10, "dim": 9}, {"points": 20, "dim": 2}]) == {}


def test_shuffles_show_their_spread(tmp_path):
    times = {0: [1, 2, 4], 1: [1, 1, 1.5], 2: [3, 3, 9]}
    records = []
    for seed, orders in times.items():
        for order, seconds in enumerate(orders):
            source = {"seed": seed, "shuffle": order}
            records += [run("a", seconds, source=source), run("b", 5, source=source)]
    first, second = tables(records, tmp_path)["shuffles"]
    assert (first["median spread"], first["largest spread"]) == ("3.0", "4.0")
    assert first["instance of the largest"].endswith("seed=0")
    assert second["largest spread"] == "1.0"


def test_tolerances_are_never_pooled(tmp_path):
    records = [
        run(name, seconds, source={"tolerance": tolerance})
        for tolerance, seconds in ((1e-9, 8), (1e-3, 2))
        for name in "ab"
    ]
    found = tables(records, tmp_path)
    assert [(row["tolerance"], row["a"]) for row in found["accuracy"]] == [
        ("0.001", "2.0"),
        ("1e-09", "8.0"),
    ]
    times = {row["table"]: float(row["time"]) for row in found["summary"]}
    assert times == pytest.approx({"ball, tolerance 1e-09": 8, "ball, tolerance 0.001": 2})
    uneven = [run("a", 1), run("b", 1, settings=Settings(10, 1e-3))]
    assert "Runs at different tolerances are pooled." in markdown(uneven, tmp_path)
