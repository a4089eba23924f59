"""What every method of every problem must do. A method in the table is tested by being there."""

import json

import numpy as np
import pytest
from support import DATA, KINDS, needs_data, optimum, small

from pivotlab import native, problems
from pivotlab.problems import InputError

DEGENERATE = ["sphere", "lattice", "duplicates", "collinear", "flat"]
#: Methods that converge so slowly that they stop at a gap, each with a share just above it.
SLOW = {"khachiyan": 1.01e-3}
HARD = json.loads((DATA / "hard" / "index.json").read_text()) if DATA.is_dir() else []


def instance(kind, family="normal", **options):
    """Colourful instances get the condition under which all their methods work."""
    if kind != "colourful":
        return small(kind, family, **options)
    base = problems.generate(
        "g1" if family == "normal" else "g5", dim=3, seed=options.get("seed", 0)
    )
    scale, offset = options.get("scale", 1.0), options.get("offset", 0.0)
    points, colours = np.vstack([base.points, base.points[:5]]), [*base.colours, *base.colours[:5]]
    return problems.ColourfulLP((points + offset) * scale, colours, np.full(3, offset * scale))


@pytest.mark.parametrize(
    ("kind", "method"), [(kind, name) for kind in KINDS for name in native.methods(small(kind))]
)
class TestEveryMethod:
    @pytest.mark.parametrize("family", ["normal", *DEGENERATE])
    def test_the_answer_is_certified_and_equals_auto(self, kind, method, family):
        for seed, dim in enumerate((2, 2, 3, 4, 7)):
            problem = instance(kind, family, seed=seed, dim=dim)
            result = native.solve(problem, method)
            if method == "max-volume" and result.status == "stalled":
                continue  # It is published as a method that can cycle.
            if result.status == "within_gap":
                assert problem.check(result, SLOW[method]).proved
                continue
            check = problem.check(result, 1e-9)
            if kind == "lp" and result.status == "unbounded":
                # c lies in the span of the rows only to rounding.
                assert family in ("duplicates", "collinear", "flat")
                assert check.proved
                assert native.solve(problem).status == "unbounded"
                continue
            assert result.status == "optimal", result.message
            assert check.ok, check.reason
            assert problem.error(check.value, optimum(problem)) <= 1e-11

    @pytest.mark.parametrize(("scale", "offset"), [(1e-100, 0), (1e100, 0), (1, 1e9), (1e-5, 1e6)])
    def test_moving_and_scaling_the_input_does_the_same_to_the_answer(
        self, kind, method, scale, offset
    ):
        if kind == "lp":  # Its rows are scaled against each other, which keeps the value.
            scale, offset = scale**0.5, 0
        moved = instance(kind, scale=scale, offset=offset)
        tolerance = SLOW.get(method, 1e-9)
        check = moved.check(native.solve(moved, method), tolerance)
        expected = (optimum(instance(kind)) + offset * (kind == "cone")) * (kind == "lp" or scale)
        assert check.ok, check.reason
        assert check.value == pytest.approx(expected, rel=tolerance, abs=1e-15 * offset * scale)

    def test_a_solve_is_repeatable_and_leaves_the_input_alone(self, kind, method):
        problem = instance(kind)
        before = {k: np.array(v) for k, v in problem.arguments().items() if v is not None}
        assert native.solve(problem, method).to_dict() == native.solve(problem, method).to_dict()
        assert all(np.array_equal(problem.arguments()[k], v) for k, v in before.items())

    def test_a_time_limit_stops_it_without_a_false_claim(self, kind, method):
        large = {"points": 400, "dim": 12, "k": 200} if kind == "k-ball" else {"points": 3000}
        problem = small(kind, "sphere", **{"dim": 150} | large)
        if kind == "colourful":
            problem = problems.generate("g3", dim=60)
        result = native.solve(problem, method, time_limit=0)
        assert result.status == "time_limit" or problem.check(result).ok

    def test_an_unknown_option_is_named(self, kind, method):
        with pytest.raises(InputError, match="has no option 'fast'"):
            native.solve(instance(kind), method.upper(), fast=True)


@needs_data
@pytest.mark.parametrize("case", HARD, ids=lambda case: case["file"])
def test_inputs_that_broke_other_libraries(case):
    path, name = DATA / "hard" / case["file"], case["problem"]
    problem = problems.read(path, name, objective=case.get("objective"))
    for method in native.methods(problem):
        result = native.solve(problem, method, time_limit=20)
        assert problem.check(result, 1e-9).ok, method
        if name == "ball":
            rounding = np.linalg.norm(np.spacing(case["center"]))
            assert abs(result.radius - case["radius"]) <= 1e-12 * case["radius"] + rounding, method
        elif case.get("status") != "infeasible":
            field = "value" if name == "lp" else "distance"
            assert getattr(result, field) == pytest.approx(case[field], rel=1e-11), method


def test_a_misspelt_method_gets_a_suggestion():
    with pytest.raises(InputError, match="did you mean 'dual'"):
        native.solve(small("points"), "duel")
