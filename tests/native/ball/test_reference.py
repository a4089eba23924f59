"""The papers' methods for balls behave as published."""

import itertools
import math

import numpy as np
import pytest

from pivotlab import native, problems
from pivotlab.native.ball.reference import dearing_zeck


def test_example_4_5():
    problem = problems.ConeInfimum([[0, 0, 0], [0, 1, 0], [0, 0, 1], [0, 1, 1]])
    for options in ({}, *({"factorisation": name} for name in ("cholesky", "gram-qr", "qr"))):
        result = native.solve(problem, "dual", **options)
        assert result.x == pytest.approx([-math.sqrt(2) / 2, 0.5, 0.5], abs=1e-15)
        assert result.support.tolist() in ([0, 3], [1, 2])
    for weights in ([1 / 4] * 4, [0.5, 0, 0, 0.5], [0, 0.5, 0.5, 0]):
        dual = problems.ConeResult(x=result.x, support=np.arange(4), weights=np.array(weights))
        assert problem.check(dual).proved


@pytest.mark.parametrize("factorisation", ["cholesky", "gram-qr", "qr"])
@pytest.mark.parametrize("kind", ["ball", "touching-ball", "cone"])
def test_every_factorisation_makes_the_pivots_of_the_compiled_method(kind, factorisation):
    for family, dim, seed in itertools.product(("normal", "cone", "ball"), (2, 3, 30), range(3)):
        problem = problems.generate(family, kind, points=150, dim=dim, seed=seed)
        ours, theirs = (
            native.solve(problem, "dual", factorisation=f) for f in (factorisation, None)
        )
        assert ours.status == "optimal" and problem.check(ours)
        assert (ours.iterations, *ours.support) == (theirs.iterations, *theirs.support)
    for family in ("lattice", "duplicates", "collinear", "flat", "clusters", "far", "rim", "thin"):
        problem = problems.generate(family, kind, points=60, dim=4)
        result = native.solve(problem, "dual", factorisation=factorisation)
        assert result.status == "stalled" or problem.check(result)


def test_the_methods_for_points_differ_as_published(monkeypatch):
    problem = problems.generate("cube", points=200, dim=12)
    step_to_facet = dearing_zeck._step_to_facet
    calls = []

    def counted(*arguments):
        calls.append(arguments)
        return step_to_facet(*arguments)

    monkeypatch.setattr(dearing_zeck, "_step_to_facet", counted)
    growth = {}
    facets = {}
    for name in ("primal", "dearing-zeck", "dearing-zeck-projected"):
        calls.clear()
        radii = [step["radius"] for step in native.solve(problem, name, trace=True).trace]
        growth[name] = np.diff(radii)
        facets[name] = len(calls)
    assert growth["primal"].max() <= 1e-12
    assert growth["dearing-zeck"].min() > 0
    assert growth["dearing-zeck-projected"] == pytest.approx(growth["dearing-zeck"])
    assert facets["dearing-zeck-projected"] < facets["dearing-zeck"] / 3


@pytest.mark.parametrize("dim", [2, 5, 20])
def test_the_dearing_zeck_forms_visit_the_same_bases(dim):
    problem = problems.generate("cube", points=300, dim=dim)
    first, second = (
        native.solve(problem, name, trace=True)
        for name in ("dearing-zeck", "dearing-zeck-projected")
    )
    assert len(first.trace) > 1
    assert [step["support"] for step in first.trace] == [step["support"] for step in second.trace]


def test_methods_for_points_refuse_radii():
    problem = problems.EnclosingBall(np.eye(3), [1, 2, 3])
    with pytest.raises(problems.InputError, match="use auto or dual"):
        native.solve(problem, "primal")
    assert "primal" not in native.methods(problem)
    assert "primal" in native.methods(problems.EnclosingBall(np.eye(3), [2, 2, 2]))
