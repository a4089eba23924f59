"""`agree` needs a checked bound, and the referee finds one without a trusted solver."""

import itertools
import sys

import numpy as np
import pytest
from support import FAULTS, KINDS, bare, small, verdicts

from pivotlab import compare, native, problems
from pivotlab.problems import InputError


def test_a_far_row_sets_no_scale():
    problem = problems.read(FAULTS / "far-outlier.csv", "k-ball", k=5)
    table = compare.run(problem, ["native", "miqcp:scip", lambda p: [1.5, 0.25]], repeats=1)
    assert table[0].value == pytest.approx(1)
    assert table[2].verdict == "wrong"
    assert table[2].error == pytest.approx(table[2].value - 1)
    assert (table[1].verdict == "wrong") == (table[1].value > 1.001)


def test_huge_radii_excuse_no_wrong_digit():
    problem = problems.read(FAULTS / "thin-lens.csv", "inner-ball")
    solvers = [lambda p: [0.71, 0], lambda p: [0, 0]]
    assert verdicts(problem, solvers) == ["wrong", "agree"]
    assert verdicts(problem, solvers, tolerance=0.01) == ["wrong", "agree"]
    apart = problems.InnerBall(problem.points, problem.radii - 1.5)
    assert verdicts(apart, [solvers[1], lambda p: "infeasible"]) == ["wrong", "agree"]


@pytest.mark.parametrize("kind", [kind for kind in KINDS if kind != "k-ball"])
def test_a_right_bare_answer_proves_itself(kind):
    def stops(problem):
        return "time_limit"

    assert verdicts(small(kind), [bare, stops]) == ["agree", "limit"]
    assert verdicts(small(kind), [bare]) == ["unconfirmed"]


def test_searches_of_one_side_do_not_confirm_each_other():
    problem = small("k-ball")
    assert verdicts(problem, [bare, lambda p: bare(p)]) == ["unconfirmed"] * 2
    assert verdicts(problem, ["miqp:scip", "misocp:scip", bare]) == ["unconfirmed"] * 3


def test_a_k_ball_agrees_by_its_proof_and_else_by_both_sides(monkeypatch):
    problem = small("k-ball", points=12, k=7)
    assert verdicts(problem, ["native", lambda p: "time_limit", bare]) == [
        "agree",
        "limit",
        "agree",
    ]
    monkeypatch.setattr("pivotlab.problems.k_ball.proof.MOST_STEPS", 3)
    table = compare.run(problem, "native,native:cells", repeats=1)
    assert [record.verdict for record in table] == ["unconfirmed"] * 2
    assert "the proof was dropped" in table[0].message
    table = compare.run(problem, "native,default", repeats=1)
    assert table.ok
    assert "rests on the agreement of native and miqp-tight:scip" in table[0].message


def test_a_row_at_a_limit_shows_its_ball_and_its_bound():
    (record,) = compare.run(small("k-ball", points=400, dim=12, k=200), "native", time_limit=0.05)
    assert f"radius {record.value:.10g}, bound {record.result.lower_bound:.10g}" in record.message


def test_ctrl_c_keeps_the_runs_that_have_finished():
    def interrupted(problem):
        raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt) as stop:
        compare.run(small("points"), ["native", bare, interrupted, pytest.fail])
    assert [record.verdict for record in stop.value.records] == ["agree"] * 2


def test_infeasibility_without_a_proof_rests_on_both_sides(monkeypatch):
    monkeypatch.setattr("pivotlab.problems.colourful.problem.CHECKED_SIMPLICES", 1)
    problem = problems.ColourfulLP([[1, 1], [-1, 1], [1, -2], [-1, -2]], [0, 0, 1, 1])
    assert verdicts(problem, ["native", "native:search", bare]) == ["unconfirmed"] * 3
    table = compare.run(problem, ["native", "milp:highs", bare], repeats=1)
    assert [record.verdict for record in table] == ["agree"] * 3
    assert "rests on the agreement of native and milp:highs" in table[0].message


@pytest.mark.parametrize(
    ("answer", "words"),
    [
        (([3, 4], 5.00004), "valid, but 4e-05 larger than needed"),
        (([3, 4], 4.7), "misses row 0 by 0.3"),
        (([3, 4], 25), "states a radius of 25 that its point does not give: 5 (it states the sq"),
        ([3, 5], "valid, but 0.831 larger than needed"),
        ([3, 4, 0], "its center has shape (3,), but needs 2 numbers"),
        ("infeasible", "ball is never infeasible"),
    ],
)
def test_a_reason_says_what_to_fix(answer, words):
    (record,) = compare.run(problems.EnclosingBall([[0, 0], [6, 8]]), lambda p: answer)
    assert record.verdict == "wrong"
    assert words in record.message


@pytest.mark.parametrize("bad_call", range(4))
@pytest.mark.parametrize("slip", [[9.0, 9.0], "infeasible"])
@pytest.mark.parametrize("kind", ["points", "k-ball", "lp"])
def test_the_worst_repeat_counts(kind, slip, bad_call):
    calls = itertools.count()

    def flaky(problem):
        return slip if next(calls) == bad_call else bare(problem)

    table = compare.run(small(kind), [flaky, "native"], repeats=3)
    assert table[0].verdict == "wrong"
    assert "in some repeats only" in table[0].message


def test_a_solver_that_changes_its_input_harms_nobody():
    points = np.array(small("k-ball").points)
    problem = problems.KEnclosingBall(points.copy(), 5)

    def writes(problem):
        problem.points.setflags(write=True)
        problem.points[:] = 0
        problem.k = 1
        return [0, 0]

    table = compare.run(problem, [writes, "native", "miqp:scip"], repeats=2)
    assert [record.verdict for record in table] == ["wrong", "agree", "agree"]
    assert np.array_equal(problem.points, points)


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


def test_exact_checks_settle_the_edge():
    edge = problems.ColourfulLP([[-1, 1e-20], [1, 1e-20], [0, 1]], [0, 1, 2])
    solvers = [lambda p: [0, 1, 2], lambda p: "infeasible"]
    assert verdicts(edge, solvers) == ["agree", "wrong"]
    assert verdicts(edge, solvers, exact=True) == ["wrong", "agree"]
    with pytest.raises(problems.TooLargeError, match="up to 40 columns"):
        compare.run(small("lp", points=99, dim=41), "native", exact=True, hard_limit=True)


HARSH = {
    "far outliers": {"family": "far"},
    "far offsets": {"offset": 1e7},
    "huge radii": {"huge": 1e7},
}
SIZES = 10.0 ** np.arange(-12, 2)


def planted(problem, best, size, random):
    """Wrong answers of about this share of the optimum, each with its true value if it has one."""
    if problem.name == "colourful":
        return [((best.simplex, best.weights + size * np.eye(len(best.weights))[0]), None)]
    optimum = problem.check(best).value
    point = getattr(best, problem.answer_fields[0])
    way = random.normal(size=len(point))
    moved = point + size * abs(optimum) * way / np.linalg.norm(way)
    if problem.name == "distance":
        far = problem.a[np.linalg.norm(problem.a - point, axis=1).argmax()]
        moved = point + (far - point) * min(size * optimum / np.linalg.norm(far - point), 1)
        ends, value = (moved, best.closest_b), np.linalg.norm(moved - best.closest_b)
        return [(ends, value), ((point, ends[1], optimum * (1 + size)), optimum * (1 + size))]
    if problem.name == "cone":
        height = (problem.points[:, 0] - np.linalg.norm(problem.centers - moved[1:], axis=1)).min()
        low = optimum - size * abs(optimum)
        return [([height, *moved[1:]], height), ([low, *point[1:]], low)]
    if problem.name == "lp":
        inner = point + min(size, 1) * (problem.inner - point)
        value = problem.c @ inner
    else:
        inner, levels = moved, np.linalg.norm(problem.points - moved, axis=1)
        if problem.name == "k-ball":
            value = np.sort(levels)[problem.k - 1]
        else:
            level = (levels + (problem.reach if problem.reach.size else 0)).max()
            value = -level if problem.maximises else max(level, 0)
    stated = [optimum * (1 + size), optimum * (1 - size)]
    return [(inner, value), *(((point, claim), claim) for claim in stated)]


@pytest.mark.parametrize("harsh", HARSH)
@pytest.mark.parametrize("kind", KINDS)
def test_planted_errors_are_found_and_right_answers_pass(kind, harsh):
    """The referee has the answers alone, but for k-ball, where only a search can prove one."""
    if harsh == "huge radii" and kind not in ("balls", "touching-ball", "inner-ball"):
        harsh = "far offsets"
    random, seen = np.random.default_rng(len(kind + harsh)), set()
    for seed in range(2):
        problem = small(kind, **HARSH[harsh] | {"seed": int(random.integers(999)), "dim": 2 + seed})
        best = native.solve(problem)
        if best.status != "optimal":
            continue
        problem.inner = np.full(problem.shape[1], HARSH[harsh].get("offset", 0))
        optimum, ruler = problem.check(best).value, problem.ruler(best)
        cases = [(a, v, size) for size in SIZES for a, v in planted(problem, best, size, random)]
        cases.append((bare(problem), optimum, 0))
        solvers = {str(place): (lambda p, a=case[0]: a) for place, case in enumerate(cases)}
        if kind == "k-ball":
            solvers |= {"native": "native"}
        table = compare.run(problem, solvers, repeats=1)
        for (_, value, size), record in zip(cases, table, strict=False):
            scale = optimum if kind == "k-ball" else min(ruler.spread, 1e3 * abs(optimum))
            scale += abs(optimum) if kind == "lp" else 0
            error = size if value is None else abs(value - optimum)
            allowed = 1e-6 * (scale or ruler.spread)
            seen.add(record.verdict)
            if error > 2 * allowed + 4 * ruler.rounding:
                assert record.verdict == "wrong", (size, error, record)
            elif error < allowed / 4 and (value is None or value >= 0 or optimum < 0):
                assert record.verdict != "wrong", (size, error, record)
    assert seen >= {"wrong", "agree"}
