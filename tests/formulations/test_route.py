"""Every model can be given, or denied, the same help; and its record says which it got."""

import time

import pytest
from support import ROOT, brute_force_k_ball, needs, small, verdicts

from pivotlab import compare, formulations
from pivotlab.formulations.catalogue.k_ball import tight
from pivotlab.problems import InputError

MINE = ROOT / "tests" / "users" / "models.py"
TINY = small("k-ball", points=12, k=8, scale=1e-4, offset=5)
pytestmark = needs("gurobipy")


def run(problem, solvers, **options):
    return compare.run(problem, solvers, repeats=1, **options)


def test_on_equal_terms_both_models_are_right_and_without_help_neither_is_wrong():
    solvers = [
        "misocp:gurobi",
        f"{MINE}:nearest:gurobi:normalize=true:start=true",
        f"{MINE}:direct:gurobi:normalize=true:start=true",
        "misocp:gurobi:normalize=false:start=none",
        f"{MINE}:nearest:gurobi",
    ]
    table = run(TINY, solvers)
    assert [record.help for record in table] == [("normalize", "start")] * 3 + [()] * 2
    assert [record.verdict for record in table] == ["agree"] * 3 + ["inaccurate"] * 2
    assert [record.value for record in table[:3]] == pytest.approx(
        [brute_force_k_ball(TINY.points, 8)] * 3
    )
    assert "not normalised" in table[4].message
    assert "help: none" in str(table)
    assert "help" not in str(run(TINY, solvers[:2]))


@pytest.mark.parametrize(
    ("solver", "given"),
    [
        ("miqp:scip", ("normalize",)),
        ("miqp:gurobi:warm_start=false", ("normalize",)),
        ("miqp-tight:gurobi:start=none", ("normalize", "tightening")),
        (f"{MINE}:big:scip:start=true", ()),
        (f"{MINE}:started:gurobi", ("start",)),
        (f"{MINE}:started:gurobi:start=none", ()),
    ],
)
def test_help_is_what_the_back_end_really_got(solver, given):
    assert run(small("k-ball", points=6, k=4), [solver])[0].help == given


@pytest.mark.parametrize("model", ["miqp", f"{MINE}:big", f"{MINE}:direct"])
def test_gurobis_own_log_shows_the_start(model, capfd):
    problem = small("k-ball")
    for start, is_loaded in (("[0.25,0.5]", True), ("none", False)):
        (record,) = run(problem, [f"{model}:gurobi:start={start}:verbose=true:NodeLimit=0"])
        assert ("user MIP start" in capfd.readouterr().err) == is_loaded
        assert ("start" in record.help) == is_loaded


@pytest.mark.parametrize("kind", ["points", "balls", "inner-ball", "cone", "distance", "lp"])
def test_a_normalised_answer_is_mapped_back(kind):
    problem = small(kind, scale=2.0**-20, offset=1e3)
    assert verdicts(problem, ["native", f"{MINE}:plain:clarabel:normalize=true"]) == ["agree"] * 2


def test_a_normalised_simplex_is_mapped_back():
    problem = small("colourful", "g1", points=None, dim=3).moved(1e3, 1e-9)
    assert verdicts(problem, ["native", f"{MINE}:colourful:highs:normalize=true"]) == ["agree"] * 2


def test_tightening_counts_as_modelling(monkeypatch):
    original = tight.heuristic_ball

    def slowly(problem):
        time.sleep(0.3)
        return original(problem)

    monkeypatch.setattr(tight, "heuristic_ball", slowly)
    (record,) = run(small("k-ball"), ["miqp-tight:gurobi"])
    assert record.modelling_seconds >= 0.3
    assert record.total_seconds == record.modelling_seconds + record.seconds


def test_a_function_gets_its_own_options_and_the_back_end_the_others():
    problem = small("k-ball")
    solvers = [
        f"{MINE}:big:gurobi:factor=2:Seed=3",
        f"{MINE}:big:gurobi:factor=0.001",  # Such an M keeps nearly all rows inside.
        f"{MINE}:big:gurobi:factor=2:SolutionLimit=1",
        f"{MINE}:anything:gurobi:colour=red:Seed=3",
    ]
    assert verdicts(problem, solvers) == ["agree", "wrong", "limit", "agree"]


@pytest.mark.parametrize(
    ("solver", "words"),
    [
        (f"{MINE}:big:gurobi:factr=2", "did you mean 'factor'"),
        (f"{MINE}:needs_m:gurobi", "needs its option m"),
        (f"{MINE}:direct:scip", "its back end must be gurobi"),
        ("miqp:gurobi:normalise=false", "did you mean 'normalize'"),
        ("miqp:gurobi:normalize=no", "normalize must be"),
        ("miqp:gurobi:start=soon", "start must be"),
        ("miqp:gurobi:gap=1", "gap must be"),
        ("miqp:ecos_bb:gap=0.1", "cannot stop at a gap"),
    ],
)
def test_a_bad_option_is_refused(solver, words):
    with pytest.raises(InputError, match=words):
        run(small("k-ball"), [solver])


def test_a_back_ends_option_of_the_same_name_is_still_within_reach(capfd):
    (record,) = run(small("points"), ["socp:scs:scs.normalize=false:verbose=true"])
    assert record.help == ("normalize",)
    assert "normalize: 0" in capfd.readouterr().err


def test_a_users_own_problem_cannot_be_normalised():
    class Weighted(type(small("points"))):
        pass

    with pytest.raises(InputError, match="normalize is for built-in problems"):
        formulations.solve(Weighted([[0, 0], [1, 1]]), lambda problem: None, normalize=True)
