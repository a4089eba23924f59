"""Root gaps, primal integrals, and what a report says of help and gaps."""

import math
from dataclasses import replace

import pytest
from made_up import markdown, run, tables

from pivotlab.compare.judging.evidence import Evidence
from pivotlab.compare.judging.records import Verdict
from pivotlab.compare.reporting import grid
from pivotlab.compare.reporting.terms import terms_of
from pivotlab.compare.reporting.view import View

NAN = math.nan


def figure(records, folder, column, **options):
    cell = tables(records, folder, **options).get("search", [{}])[0].get(column)
    return float(cell) if cell else None


@pytest.mark.parametrize(
    ("optimum", "sign", "relaxation", "percent"),
    [
        (2, 1, 1.5, 25),
        (-2, 1, -3, 50),
        (2, -1, 3, 50),
        (-2, -1, -1, 50),
        (2, 1, 2 + 1e-9, 0),
        (0, 1, -1e-12, 0),
        (0, 1, -1, None),
        (2, 1, NAN, None),
    ],
)
def test_the_root_gap(optimum, sign, relaxation, percent, tmp_path):
    problem = {"optimum": float(optimum), "sign": float(sign)}
    records = [run("a", 1, relaxation=relaxation, **problem), run("b", 1, **problem)]
    assert figure(records, tmp_path, "root gap (%)") == percent


@pytest.mark.parametrize(
    ("outcome", "optimum", "sign", "progress", "integral"),
    [
        ("agree", 2, 1, [(1, 4, 0), (3, 2, 1), (4, 2, 2)], 1 + 2 * 0.5),
        ("agree", 2, 1, [(0, NAN, 0), (1, 4, NAN), (2, NAN, 1), (3, 2, 2)], 1 + 2 * 0.5),
        ("agree", 2, -1, [(1, -1, 9), (2, 1, 9), (3, 2, 2)], 1 + 1 + 0.5),
        ("agree", 0, 1, [(1, 1e-3, NAN), (2, 1e-13, NAN), (4, 0, 0)], 2),
        ("limit", 2, 1, [(2, 8, 0)], 2 + 8 * 0.75),
        ("wrong", 2, 1, [(2, 1, 0)], None),
    ],
)
def test_the_primal_integral(outcome, optimum, sign, progress, integral, tmp_path):
    problem = {"optimum": float(optimum), "sign": float(sign)}
    explained = run("a", 4, outcome, progress=tuple(progress), modelling_seconds=0.5, **problem)
    records = [explained, run("b", 1, **problem), run("c", 1, **problem)]
    assert figure(records, tmp_path, "primal integral (s)") == integral
    total = figure(records, tmp_path, "primal integral (s)", time="total")
    assert total == (integral and integral + 0.5)


def test_neither_is_given_without_an_established_optimum(tmp_path):
    open_gap = Evidence(lower=1.0, upper=2.0, violation=0.0)
    fields = {"evidence": open_gap, "relaxation": 1.0, "progress": ((1.0, 2.0, 1.0),)}
    records = [run(name, 10, "limit", counts={"nodes": 7}, **fields) for name in "ab"]
    row = tables(records, tmp_path)["search"][0]
    assert row["nodes"] == "7.0"
    assert not {"root gap (%)", "primal integral (s)"} & row.keys()


def test_help_that_only_some_got_is_said_and_unknown_help_is_not_none(tmp_path):
    helped = run("a", 1, side="model", help=("normalize", "start"))
    bare = run("b", 1, side="user-model", help=())
    old = run("c", 1, side="model")
    native = run("native", 1, side="native")
    text = markdown([helped, bare, old, native], tmp_path)
    assert (
        "Help differs: normalize only for a; start only for a. The help for c is unknown." in text
    )
    assert "Help differs" not in markdown([helped, replace(helped, solver="d"), native], tmp_path)
    assert "Help" not in markdown([old, replace(old, solver="d")], tmp_path)


def test_help_that_all_got_is_not_named():
    def remarks(*helps):
        records = [run(name, 1, side="model", help=tuple(given.split())) for name, given in helps]
        return terms_of(records, View()).remarks

    usual = "normalize start"
    unequal = [("a", usual), ("b", usual), ("c", "normalize"), ("d", f"{usual} tightening")]
    assert remarks(*unequal) == "Help differs: no start for c; tightening only for d."
    mixed = [("a", usual), ("b", usual), ("b", "normalize")]
    assert remarks(*mixed) == "Help differs: no start for b (in some runs)."
    assert remarks(*mixed, ("a", "normalize")) == ""


def test_a_run_that_kept_its_gap_is_solved_and_marked():
    records = [run("a", 1, verdict=Verdict.INACCURATE, kept_gap=True)]
    records.append(run("b", 2, verdict=Verdict.AGREE))
    table = grid.time_table("", grid.rows_of(records), View(), terms_of(records, View()))
    assert (table.rows[0][3], table.rows[0][3].marks) == (1, "1G")
    assert "Timed to a gap, and not to the optimum: a (1 run)." in table.note
