"""The instances of a validation reach everything early, and coverage counts only what agreed."""

import itertools
from dataclasses import replace

import pytest

from pivotlab import problems
from pivotlab.compare import Record, Verdict
from pivotlab.compare.validation.coverage import Coverage, by_axis
from pivotlab.compare.validation.instances import Instances
from pivotlab.problems.catalogue import PROBLEMS
from pivotlab.problems.contract.families import Family


def coverage_after(count, verdict_of, kind=problems.EnclosingBall, seed=0):
    """The coverage once a solver with these verdicts has answered so many instances."""
    instances = Instances(kind, seed)
    coverage = Coverage(instances)
    while coverage.answered < count:
        _, problem, recipe = next(instances)
        verdict = verdict_of(recipe)
        record = Record("", kind.name, "", *problem.shape)
        if verdict == "edge":
            evidence = record.evidence._replace(backward_error=1e-16)
            record = replace(record, verdict=Verdict.INACCURATE, evidence=evidence)
        else:
            record = replace(record, verdict=Verdict(verdict))
        coverage.add(recipe, record)
        if verdict == "unavailable":
            instances.retry_family(recipe)
    return coverage


@pytest.mark.parametrize("seed", range(5))
@pytest.mark.parametrize("name", PROBLEMS)
def test_eighty_answers_reach_everything(name, seed):
    coverage = coverage_after(80, lambda recipe: "agree", PROBLEMS[name], seed)
    assert coverage.missing() == []
    assert coverage.largest >= (200, 16)
    assert {"normal", "thin", "far"} <= set(by_axis(coverage.reached())["families"])


@pytest.mark.parametrize("seed", range(5))
def test_a_solver_for_the_plane_needs_few_more(seed):
    def verdict_of(recipe):
        return "agree" if recipe.columns == 2 and not recipe.variant else "unavailable"

    assert coverage_after(85, verdict_of, seed=seed).missing() == []


@pytest.mark.parametrize("columns", [1, 2, 3, 5, 8, 16])
@pytest.mark.parametrize("name", ["ball", "k-ball", "colourful"])
def test_a_solver_for_any_one_dimension_can_pass(name, columns):
    def verdict_of(recipe):
        return "agree" if recipe.columns == columns else "unavailable"

    coverage = coverage_after(200, verdict_of, PROBLEMS[name])
    assert coverage.missing() == []
    assert not set(coverage.declined()) & set(coverage.reached())


def test_a_problems_own_families_are_tried():
    families = by_axis(Instances(problems.ColourfulLP, 0).features)["families"]
    assert {"g1", "g6-hard", "th3"} <= set(families)
    assert "g1" not in by_axis(Instances(problems.EnclosingBall, 0).features)["families"]


def test_so_are_those_of_a_users_problem():
    def corners(random, n):
        return {"points": random.integers(2, size=(9, n))}

    class Mine(problems.EnclosingBall):
        families = {"corners": Family(corners, rows=lambda n: 9, least_dim=4)}  # noqa: RUF012

    coverage = coverage_after(80, lambda recipe: "agree", Mine)
    assert "corners" in by_axis(coverage.reached())["families"]


def test_what_a_problem_cannot_have_is_not_asked_for():
    assert "1" not in by_axis(Instances(problems.PolytopeDistance, 0).features)["rows"]
    assert "1" not in by_axis(Instances(problems.ConeInfimum, 0).features)["columns"]


@pytest.mark.parametrize("undecided", ["inaccurate", "unconfirmed", "limit"])
@pytest.mark.parametrize(
    ("is_hit", "words"),
    [
        (lambda recipe: recipe.rows == 200, "rows 200"),
        (lambda recipe: recipe.rows == 200 and recipe.columns > 1, "rows 200"),
        (lambda recipe: recipe.columns == 16, "columns 16"),
        (lambda recipe: recipe.family == "thin", "families thin"),
        (lambda recipe: "huge" in recipe.variant, "variants huge=10000"),
        (lambda recipe: recipe.placement.get("offset") == 1e8, "placements offset=1e+08"),
    ],
)
def test_what_stays_undecided_is_named(is_hit, words, undecided):
    coverage = coverage_after(400, lambda recipe: undecided if is_hit(recipe) else "agree")
    (reason,) = coverage.missing()
    assert f"answers on {words} are proved right (mostly {undecided})" in reason


def test_a_solver_that_is_mostly_undecided_has_not_passed():
    def verdict_of(recipe):
        is_large = recipe.rows >= 30 or recipe.columns >= 8
        return "agree" if is_large or recipe.placement.get("scale") == 1e6 else "inaccurate"

    def worse(recipe):
        return "unavailable" if recipe.columns >= 8 else verdict_of(recipe)

    assert coverage_after(600, verdict_of).missing() == []
    (reason,) = coverage_after(600, worse).missing()
    assert reason.startswith("too few answers are proved right (mostly inaccurate)")


@pytest.mark.parametrize(("verdict", "passes"), [("unconfirmed", True), ("limit", False)])
def test_a_single_row_may_lack_a_proof_but_not_an_answer(verdict, passes):
    coverage = coverage_after(200, lambda recipe: verdict if recipe.rows == 1 else "agree")
    assert (coverage.missing() == []) == passes
    assert "1" not in by_axis(coverage.reached())["rows"]


@pytest.mark.parametrize(("verdict", "passes"), [("edge", True), ("inaccurate", False)])
def test_answers_on_the_edge_do_not_count_against_a_solver(verdict, passes):
    verdicts = itertools.cycle([verdict, verdict, "agree"])
    assert (coverage_after(900, lambda recipe: next(verdicts)).missing() == []) == passes


def test_nor_do_they_count_for_it():
    coverage = coverage_after(200, lambda recipe: "edge" if recipe.rows == 200 else "agree")
    (reason,) = coverage.missing()
    assert "too few instances of rows 200" in reason


def test_tiny_instances_alone_are_no_pass():
    coverage = coverage_after(200, lambda recipe: "agree" if recipe.rows < 5 else "unavailable")
    assert coverage.missing() == ["it declined every instance of 5 rows or more"]


def test_a_family_that_was_only_met_among_declined_columns_is_not_declined():
    def verdict_of(recipe):
        return "agree" if recipe.columns == 2 else "unavailable"

    for count in range(1, 30):
        assert "families" not in by_axis(coverage_after(count, verdict_of).declined())
