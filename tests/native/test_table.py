"""What the problems declare, and the choice that `auto` makes between its ways."""

import pytest

from pivotlab import native, problems
from pivotlab.native.table import DECLARATIONS, option_names
from pivotlab.problems.catalogue import PROBLEMS

FAMILIES = ("normal", "sphere", "lattice", "duplicates", "collinear", "flat", "far", "rim", "thin")


def test_every_problem_has_a_native_side():
    assert list(DECLARATIONS) == list(PROBLEMS)


@pytest.mark.parametrize("name", DECLARATIONS)
def test_a_declaration_is_complete(name):
    declaration = DECLARATIONS[name]
    options = {option for method in declaration.methods.values() for option in option_names(method)}
    assert "auto" in declaration.methods
    assert options == set(declaration.option_rules)
    assert set(declaration.aliases.values()) <= set(declaration.methods)


def test_an_alias_belongs_to_its_own_problem():
    with pytest.raises(problems.InputError, match="unknown ball method 'a1'"):
        native.solve(problems.EnclosingBall.sample(), "a1")


@pytest.mark.parametrize("family", FAMILIES)
@pytest.mark.parametrize("name", ["ball", "touching-ball", "cone", "lp", "distance"])
def test_auto_proves_its_answer_at_every_size(name, family):
    for seed, (points, dim) in enumerate([(4, 2), (100, 3), (257, 2), (500, 7), (3000, 3)]):
        problem = problems.generate(family, name, points=points, dim=dim, seed=seed)
        result = native.solve(problem)
        assert result.status in ("optimal", "infeasible", "unbounded") and problem.check(result)
