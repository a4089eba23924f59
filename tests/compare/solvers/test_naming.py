"""Solvers are found by their names, and a bad name or option is refused before any work."""

import sys

import pytest
from support import small, verdicts

from pivotlab import compare, problems
from pivotlab.formulations.catalogue import default_routes
from pivotlab.problems import InputError


def test_solvers_run_on_the_instances_that_they_fit():
    table = compare.run([small("lp"), small("cone"), small("cone")], "NATIVE,Lp:HiGHS,socp:scs")
    assert [record.solver for record in table[:4]] == ["native", "lp:highs", "native", "socp:scs"]
    assert len({record.instance for record in table}) == 3
    assert list(table.to_pandas()["verdict"]) == ["agree"] * 6
    assert "lp:highs" in str(table)


@pytest.mark.parametrize(
    ("solver", "message"),
    [
        ("native:duel", "did you mean 'dual'"),
        ("sopc:ecos", "did you mean 'socp'"),
        ("socp:ecso", "did you mean 'ecos'"),
        ("miqp:scip", "unknown ball model"),
        ("socp:highs", "cannot solve"),
        ("native:dual:speed=9", "no option 'speed'"),
        ("no_such_module:solve", "cannot load"),
        ("clarabel", "MODEL:BACKEND"),
    ],
)
def test_a_bad_solver_is_refused_before_anything_runs(solver, message):
    with pytest.raises(InputError, match=message):
        compare.run(small("points"), [pytest.fail, solver])


def test_defaults_leave_out_what_would_take_minutes():
    assert "socp:clarabel" in default_routes(problems.generate("normal", points=13_509, dim=2))
    assert "socp:clarabel" not in default_routes(problems.generate("normal", points=10**4, dim=100))


@pytest.mark.parametrize("hard_limit", [False, True])
def test_two_versions_of_one_file_run_their_own_code(hard_limit, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    code = "import helper\ndef solve(p):\n    from parts import late\n    return [helper.X, late.Y]"
    for version, (x, y) in {"v1": (3, 4), "v2": (0, 4), "v3": (3, 0)}.items():
        (tmp_path / version / "parts").mkdir(parents=True)
        (tmp_path / version / "solver.py").write_text(code)
        (tmp_path / version / "helper.py").write_text(f"X = {x}")
        (tmp_path / version / "parts" / "late.py").write_text(f"Y = {y}")
    problem = problems.EnclosingBall([[0, 0], [6, 8]])
    names = [f"v{number}/solver.py:solve" for number in (1, 2, 3)]
    table = compare.run([problem, problem], names, hard_limit=hard_limit)
    assert [r.result.center.tolist() for r in table] == [[3, 4], [0, 4], [3, 0]] * 2


def test_an_edited_file_is_read_again_and_may_be_named_like_a_library(tmp_path):
    problem, path = problems.EnclosingBall([[0, 0], [6, 8]]), tmp_path / "json.py"
    for answer, verdict in (([3, 0], "wrong"), ([3.0, 4.0], "agree")):
        path.write_text(f"def scs(problem): return {answer}")
        assert verdicts(problem, [f"{path}:scs", "native"])[0] == verdict
    assert hasattr(sys.modules["json"], "loads")


@pytest.mark.parametrize(
    ("kind", "solver", "message"),
    [
        ("k-ball", "native:subsets:order=radis", "did you mean 'radius'"),
        ("k-ball", "native:all:start=peel", "did you mean 'peeling'"),
        ("points", "native:all:bogus=1", "unknown option.*'bogus'"),
        ("points", "native:dual:trace=no", "true or false"),
        ("points", "native:seed=x", "seed must be"),
        ("points", "native:warm_start=[99]", "names row 99"),
        ("points", "default:max_iter=1", "takes no options"),
        ("points", "support:bare:fast=1", "unknown option of bare"),
        ("colourful", "native:a2:max_iterations=0", "max_iterations must be"),
    ],
)
def test_a_mistyped_option_is_refused_before_anything_runs(kind, solver, message):
    with pytest.raises(InputError, match=message):
        compare.run(small(kind), [pytest.fail, solver])


def test_all_methods_get_the_options_that_they_take():
    table = compare.run(small("k-ball"), "native:all:order=radius", repeats=1)
    assert "native:subsets:order=radius" in [record.solver for record in table]
    assert "native:cells" in [record.solver for record in table]
