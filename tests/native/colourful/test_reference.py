"""What the papers define, worked out a second time: each method has a trace that only it gives."""

import itertools
import math

import numpy as np
import pytest
from scipy.optimize import nnls

from pivotlab import native, problems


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
