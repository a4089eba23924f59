"""What the papers define, worked out a second time: each method has a trace that only it gives."""

import itertools
import math

import numpy as np
import pytest
from scipy.optimize import nnls
from support import brute_force_k_ball

from pivotlab import compare, native, problems
from pivotlab.native.ball.reference import dearing_zeck


class Paper:
    """The steps of Deza et al. (§3) and Rong (Algorithm 3), for general position in the core."""

    def __init__(self, problem):
        d = problem.shape[1]
        self.points, self.size = problem.points.reshape(d + 1, d + 1, d), d + 1
        self.picks, self.visited = [0] * (d + 1), [[0] * (d + 1)]
        self.y = np.eye(d + 1)[0]

    def corners(self, picks=None):
        return self.points[range(self.size), picks or self.picks]

    def origin(self):
        return np.linalg.solve(np.c_[self.corners(), np.ones(self.size)].T, np.eye(self.size)[-1])

    def nearest(self):
        self.y = nnls(np.c_[self.corners(), np.ones(self.size)].T, np.eye(self.size)[-1])[0]
        self.y /= self.y.sum()

    def pivot(self, colours):
        for colour in colours:
            y = self.y @ self.corners()
            self.picks[colour] = int((self.points[colour] @ y).argmin())
            v = self.corners()[colour]
            share = y @ (y - v) / ((y - v) @ (y - v))
            self.y = (1 - share) * self.y + share * np.eye(self.size)[colour]

    def ray(self):
        if (origin := self.origin()).min() < 0:
            share = (origin / (origin - self.y))[origin < 0].max()
            self.y = share * self.y + (1 - share) * origin
            self.y[self.y < 1e-13] = 0

    def unused(self):
        return np.flatnonzero(self.y == 0).tolist()

    def a1(self):
        self.nearest(), self.pivot(self.unused()[:1])

    def a2(self):
        self.pivot(self.unused()[:1]), self.ray()

    def a2_waiting(self):
        self.pivot(self.unused()[:1]) if len(self.visited) < self.size - 1 else self.a2()

    def a3(self):
        self.nearest(), self.pivot(self.unused())

    def a4(self):
        self.pivot(self.unused()), self.ray()

    def a4_sweep(self):
        if len(self.visited) == 1:
            return self.a4()
        for colour in reversed(range(self.size)):
            while self.y[colour] == 0 and self.origin().min() < 0:
                self.pivot([colour]), self.ray()

    def a5(self):
        if self.picks in self.visited[:-1]:
            self.a3(), self.nearest()
        else:
            self.a4()

    def a6(self):
        def volume(picks):
            return np.linalg.det(np.c_[self.corners(picks), np.ones(self.size)])

        across = itertools.product(np.flatnonzero(self.origin() < 0), range(self.size))
        others = [[*self.picks[:c], pick, *self.picks[c + 1 :]] for c, pick in across]
        self.picks = min(others, key=lambda picks: volume(picks) / volume(self.picks))

    def md(self):
        outside = getattr(self, "outside", 0)
        facet = np.delete(self.corners(), outside, axis=0)
        sides = self.points[outside] @ np.linalg.solve(facet, np.ones(len(facet)))
        self.picks[outside] = int(np.flatnonzero(sides < 1 - 1e-9)[0])
        for colour in set(range(self.size)) - {outside}:
            edges = np.delete(self.corners(), colour, axis=0).T
            if np.linalg.solve(edges, facet.mean(axis=0)).min() > 0:
                self.outside = colour

    def trace(self, name):
        least = self.size - 1 if name == "a2-waiting" else 0
        while (len(self.visited) < least or self.origin().min() < 0) and len(self.visited) < 12:
            getattr(self, name.replace("-", "_"))()
            self.visited.append(list(self.picks))
        return self.visited


DEFINED = ("a1", "a2", "a2-waiting", "a3", "a4", "a4-sweep", "a5", "a6", "md")


@pytest.fixture(scope="module")
def traces():
    instances = [problems.generate(f, dim=4, seed=s) for f in ("g1", "g2") for s in range(25)]
    found = {}
    for name in (*DEFINED, "a7", "barany-wolfe"):
        results = [native.solve(p, name, trace=True, max_iterations=11) for p in instances]
        found[name] = [[[row % 5 for row in step["simplex"]] for step in r.trace] for r in results]
    return instances, found


@pytest.mark.parametrize("name", DEFINED)
def test_a_method_and_no_other_follows_its_definition(traces, name):
    instances, found = traces
    expected = [Paper(problem).trace(name) for problem in instances]

    def follows(other):
        # A method that meets a simplex again may stop there.
        return all(
            theirs == ours or (theirs == ours[: len(theirs)] and theirs[-1] in theirs[:-1])
            for theirs, ours in zip(found[other], expected, strict=True)
        )

    assert [other for other in (*DEFINED, "a7") if follows(other)] == [name]


def test_only_a7_depends_on_the_seed_and_it_draws_evenly():
    problem = problems.generate("g6", dim=4)
    for name in DEFINED:
        assert len({tuple(native.solve(problem, name, seed=s).simplex) for s in range(3)}) == 1
    runs = [native.solve(problem, "a7", seed=seed).iterations for seed in range(40)]
    assert np.mean(runs) == pytest.approx(5**5 / 17, rel=0.4)


def test_the_warm_start_of_wolfe_visits_the_simplices_of_a1_in_few_steps(traces):
    assert traces[1]["barany-wolfe"] == traces[1]["a1"]
    result = native.solve(problems.generate("g1", dim=24), "barany-wolfe")
    # From a vertex, each nearest point would take a step for each of some 20 corners.
    assert result.iterations > 3 and result.counts["wolfe_steps"] < 24 + 8 * result.iterations


def test_waiting_a2_has_the_published_counts():
    assert native.solve(problems.generate("flip-flop"), "a2-waiting").iterations == 40_847
    instances = (problems.generate("g1", dim=6, seed=seed) for seed in range(300))
    counts = [native.solve(problem, "a2-waiting").iterations for problem in instances]
    assert np.mean(counts) == pytest.approx(6.87, rel=0.05)


@pytest.mark.parametrize("d", [2, 3, 4, 5])
def test_the_harder_g6_has_the_fewest_solutions(d):
    for seed in range(12 if d < 5 else 2):
        assert native.colourful_depth(problems.generate("g6-hard", dim=d, seed=seed)) == d * d + 1


def test_the_core_radius():
    for d in (2, 3, 12):  # G5 is near the regular simplex, whose inner radius is 1/d.
        assert 0.7 / d < native.colourful_core_radius(problems.generate("g5", dim=d)) <= 1 / d
    assert native.colourful_core_radius(problems.generate("th3", dim=3)) == 0
    cross = np.tile(np.r_[np.eye(3), -5 * np.eye(3)], (4, 1))
    problem = problems.ColourfulLP(cross + 7, np.arange(24) // 6, target=[7, 7, 7])
    assert native.colourful_core_radius(problem) == pytest.approx(1 / math.sqrt(3))


def test_each_condition_implies_the_next_and_a_solution():
    seen = set()
    for seed in range(80):
        random = np.random.default_rng(seed)
        problem = problems.ColourfulLP(random.normal(size=(6, 2)), [0, 0, 1, 1, 2, 2])
        chain = [native.colourful_condition(problem) is not None]
        chain += [native.colourful_satisfies(problem, name) for name in ("ray", "half-space")]
        chain += [native.colourful_depth(problem) > 0]
        assert chain == sorted(chain)
        seen.add(sum(chain))
    assert seen >= {0, 1, 3, 4}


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
    problem, facets, meeting = (
        problems.generate("cube", points=200, dim=12),
        [],
        dearing_zeck._meeting,
    )
    monkeypatch.setattr(dearing_zeck, "_meeting", lambda *a: facets.append(1) or meeting(*a))
    found = {}
    for name in ("primal", "dearing-zeck", "dearing-zeck-projected"):
        facets.clear()
        radii = [step["radius"] for step in native.solve(problem, name, trace=True).trace]
        found[name] = np.diff(radii), len(facets)
    assert found["primal"][0].max() <= 1e-12 and found["dearing-zeck"][0].min() > 0
    assert found["dearing-zeck-projected"][0] == pytest.approx(found["dearing-zeck"][0])
    assert found["dearing-zeck-projected"][1] < found["dearing-zeck"][1] / 3


@pytest.mark.parametrize("start", ["none", "random", "optimum"])
@pytest.mark.parametrize("method", ["subsets", "cells", "auto"])
def test_any_start_gives_the_optimum_with_its_proof(method, start):
    for seed, k in enumerate((1, 4, 7, 11)):
        problem = problems.generate("exponential", "k-ball", points=11, dim=2, k=k, seed=seed)
        for options in ({}, {"pruning": "thesis"})[: 1 + (method == "subsets")]:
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
