"""The thesis's search, with the starts, orders and bounds that it compares."""

import numpy as np
import pytest
from support import brute_force_k_ball

from pivotlab import compare, native, problems


@pytest.mark.parametrize("start", ["none", "random", "optimum"])
@pytest.mark.parametrize("method", ["subsets", "cells", "auto"])
def test_any_start_gives_the_optimum_with_its_proof(method, start):
    for seed, k in enumerate((1, 4, 7, 11)):
        problem = problems.generate("exponential", "k-ball", points=11, dim=2, k=k, seed=seed)
        variants = [{}, {"pruning": "thesis"}] if method == "subsets" else [{}]
        for options in variants:
            result = native.solve(problem, method, start=start, proof=True, **options)
            assert result.radius == pytest.approx(brute_force_k_ball(problem.points, k), rel=1e-9)
            assert problem.check(result).proved


@pytest.mark.parametrize("order", ["distance", "radius", "lexicographic"])
def test_the_thesis_bound_on_diameters_keeps_the_optimum(order):
    for seed, k in enumerate((2, 3, 4, 6, 9)):
        problem = problems.generate("exponential", "k-ball", points=12, dim=2, k=k, seed=seed)
        for start in ("none", "ordering"):
            result = native.solve(problem, "subsets", pruning="thesis", order=order, start=start)
            assert result.radius == pytest.approx(brute_force_k_ball(problem.points, k), rel=1e-9)


def test_the_thesis_search_visits_about_the_nodes_of_table_3_1():
    """Its first row has 8,410. Without the bound (3.3), each of the 450,000 pairs is a node."""
    nodes = []
    for seed in range(5):
        problem = problems.generate("normal", "k-ball", points=1000, dim=2, k=50, seed=seed)
        nodes.append(native.solve(problem, "subsets", pruning="thesis").counts["nodes"])
    assert 8410 / 2 < np.mean(nodes) < 8410 * 2


def test_the_thesis_prunes_less_and_a_better_start_or_a_bound_prunes_more():
    problem = problems.generate("exponential", "k-ball", points=30, dim=2, k=15)
    thesis = "native:subsets:pruning=thesis:start="
    names = [f"{thesis}none", f"{thesis}optimum", f"{thesis}optimum:bound=socp"]
    table = compare.run(problem, [*names, "native:subsets:start=none"], repeats=1)
    none, best, bounded, full = (record.counts["nodes"] for record in table)
    assert table.ok and none > best > bounded and none > full
    with pytest.raises(problems.InputError, match="bound"):
        compare.run(problem, ["native:subsets:bound=sdp"])
