"""The checker accepts what the searches write, and nothing that proves too much."""

import pickle
from dataclasses import replace

import numpy as np
import pytest
from support import brute_force_k_ball, small

from pivotlab import native, problems
from pivotlab.native.control import Control
from pivotlab.native.k_ball.anytime import AnytimeBounds
from pivotlab.native.k_ball.incumbent import Incumbent
from pivotlab.native.k_ball.recording import as_proof
from pivotlab.problems import InputError, Proof
from pivotlab.problems.k_ball import formulas, search_check
from pivotlab.problems.k_ball.proof import proved_bound
from pivotlab.problems.k_ball.steps import CASE, LEAF, LOWER_FIRST, MIXTURE, MORE, ProofError

FAMILIES = ["normal", "far", "lattice", "duplicates", "sphere", "collinear", "clusters"]
LINE = problems.KEnclosingBall([[0], [1], [10], [11], [30]], 4)  # The radius is 5.5.


def accepted(problem, proof):
    try:
        return proved_bound(proof, problem.points, problem.k)
    except ProofError:
        return None


def by_hand(problem, bound, *steps):
    kinds, numbers, values = np.array(steps, float).T
    arrays = {"kinds": kinds.astype(int), "numbers": numbers.astype(int), "values": values}
    return as_proof(problem, bound, {"argument": "steps", **arrays})


def pair(first, second, weight=1.0):
    return (MIXTURE, first, 1.0), (MORE, second, weight)


@pytest.mark.parametrize("method", ["auto", "subsets", "cells"])
@pytest.mark.parametrize("family", FAMILIES)
def test_every_search_proves_its_radius(family, method):
    sizes = [(1, 1, 1), (9, 1, 4), (80, 2, 1), (80, 2, 40), (60, 3, 55), (30, 5, 27), (20, 4, 20)]
    for seed, (m, n, k) in enumerate(sizes):
        place = [{}, {"offset": 1e7}, {"scale": 1e-90}, {"scale": 1e90}][seed % 4]
        problem = small("k-ball", family, points=m, dim=n, k=k, seed=seed, **place)
        ball = native.solve(problem, method, proof=True)
        check = problem.check(ball, 1e-9)
        assert check.ok, (seed, check.reason)
        # A radius of an ulp of the coordinates has no three digits to prove.
        assert check.proved or ball.radius <= np.spacing(np.abs(ball.center).max())
        assert ball.radius == native.solve(problem, method).radius
        assert problem.check(ball, exact=True).lower >= ball.proof.bound


@pytest.mark.parametrize(
    "options", [{"order": "radius"}, {"order": "lexicographic"}, {"threads": 2}], ids=str
)
def test_other_orders_and_threads_prove_it_too(options):
    problem = small("k-ball", points=40, dim=4, k=25)
    assert problem.check(native.solve(problem, "subsets", proof=True, **options)).proved


@pytest.mark.parametrize("method", ["auto", "subsets", "cells"])
@pytest.mark.parametrize("limit", [0, 0.3])
@pytest.mark.parametrize(("m", "n", "k"), [(600, 30, 300), (600, 30, 540), (40_000, 3, 20_000)])
def test_a_limit_leaves_a_proof_of_the_bound(m, n, k, limit, method):
    problem = small("k-ball", points=m, dim=n, k=k)
    ball = native.solve(problem, method, time_limit=limit, proof=True)
    check = problem.check(ball)
    assert (ball.status, check.ok) == ("time_limit", True), check.reason
    assert 0 < check.lower == ball.lower_bound < ball.radius


@pytest.mark.parametrize("family", FAMILIES)
def test_no_bound_beside_the_search_exceeds_brute_force(family):
    arguments = set()
    for seed, k in enumerate((2, 5, 8, 9)):
        problem = small("k-ball", family, points=10, dim=3, k=k, seed=seed)
        best = brute_force_k_ball(problem.points, k) * (1 + 1e-9) + 1e-15
        origins = np.random.default_rng(seed).normal(size=(5, 3))
        assert max(formulas.spectral_bound(problem.points, k, o) for o in origins) <= best
        assert formulas.pair_bound(problem.points, k) <= best
        bounds = AnytimeBounds(Incumbent(problem, Control(), "ordering"), with_proof=True)
        for _ in range(40):
            bounds.step()
            arguments.add(bounds.proof_fields["argument"])
            assert accepted(problem, as_proof(problem, bounds.bound, bounds.proof_fields)) <= best
    assert "steps" in arguments


def test_the_spectral_bound_is_sharp_on_a_cross():
    cross = np.vstack([np.eye(6), -np.eye(6)])
    assert formulas.spectral_bound(cross, 12, np.zeros(6)) == pytest.approx((5 / 6) ** 0.5)


def test_a_proof_by_hand_holds_up_to_the_radius_of_its_groups():
    steps = (LEAF, 0, 0), *pair(0, 2), *pair(1, 4)
    assert accepted(LINE, by_hand(LINE, 4.999, *steps)) == 4.999
    assert accepted(LINE, by_hand(LINE, 5.001, *steps)) is None


FALSE = {
    "no steps but the root": [(LEAF, 0, 0)],
    "overlapping groups": [(LEAF, 0, 0), *pair(0, 4), *pair(1, 4)],
    "one group twice": [(LEAF, 0, 0), *pair(0, 4), *pair(0, 4)],
    "a row that is not in": [(LEAF, 0, 0), (CASE, 4, 1), *pair(4, 0), (CASE, 0, 1), *pair(0, 4)],
    "a row counted twice": [(LEAF, 0, 0), *[(CASE, 4, 1), (MIXTURE, 4, 1)] * 2],
    "a dropped branch": [(LEAF, 0, 0), (CASE, 4, 1), (MIXTURE, 4, 1)],
    "negative weights": [(LEAF, 0, 0), *pair(0, 2, -3), *pair(1, 4)],
    "NaN weights": [(LEAF, 0, 0), *pair(0, 2, np.nan), *pair(1, 4)],
    "zero weights": [(LEAF, 0, 0), (MIXTURE, 0, 0), (MIXTURE, 1, 0)],
    "an unfinished tree": [(LOWER_FIRST, 0, 0), (LEAF, 0, 0)],
    "a NaN cut": [(LOWER_FIRST, 0, np.nan), (LEAF, 0, 0), (LEAF, 0, 0)],
    "a case without a parent": [(LEAF, 0, 0), (CASE, 4, 2)],
    "a row that there is not": [(LEAF, 0, 0), *pair(0, 9), *pair(1, -1)],
}


@pytest.mark.parametrize("fault", FALSE)
def test_a_false_proof_is_rejected(fault):
    ball = replace(native.solve(LINE), proof=by_hand(LINE, 6.0, *FALSE[fault]))
    check = LINE.check(ball)
    assert (check.ok, check.lower) == (False, 0)
    assert check.reason.startswith("its proof fails")


def test_a_careless_proof_is_rejected():
    problem = small("k-ball", points=400, k=200)
    proof = native.solve(problem, "cells", proof=True).proof
    moved = proof.values.copy()
    moved[0] += 0.5
    cut_short = {name: getattr(proof, name)[:-1] for name in ("kinds", "numbers", "values")}
    for change in ({"values": moved}, cut_short, {"bound": proof.bound * (1 + 1e-9)}):
        assert accepted(problem, replace(proof, **change)) is None
    for other in (problem.moved(1e-9, 1), problems.KEnclosingBall(problem.points, 201)):
        with pytest.raises(ProofError, match="other data or another k"):
            proved_bound(proof, other.points, other.k)
    assert accepted(problem, replace(proof, rows=np.arange(400).repeat(2))) is None


@pytest.mark.parametrize("method", ["auto", "subsets", "cells"])
def test_no_accepted_proof_exceeds_the_optimum(method):
    """Real proofs are spoiled at random, and asked to prove anything from 0.5 to 1.5 times it."""
    random, outcomes = np.random.default_rng(0), set()
    for seed in range(8):
        m, k = (14, 11) if method != "cells" else (40, 20)
        problem = small("k-ball", FAMILIES[seed % 4], points=m, k=k, seed=seed)
        best = brute_force_k_ball(problem.points, k) if m < 20 else native.solve(problem).radius
        proof = native.solve(problem, method, proof=True).proof
        for _ in range(60):
            steps = np.column_stack([proof.kinds, proof.numbers, proof.values])
            places = random.integers(len(steps), size=random.integers(1, 4))
            steps = [
                np.delete(steps, places[places > 0], axis=0),
                np.insert(steps, places, steps[random.integers(len(steps), size=len(places))], 0),
                steps + (random.random(steps.shape) < 0.02) * random.integers(-2, 3, steps.shape),
            ][random.integers(3)]
            bound = best * random.choice([0.5, 0.95, 1 + 1e-9, 1.02, 1.5])
            spoiled = replace(by_hand(problem, bound, *steps), rows=proof.rows)
            found = accepted(problem, spoiled)
            assert found is None or found <= best
            outcomes.add(found is None)
    assert outcomes == {True, False}


def test_a_proof_past_its_size_is_dropped_and_the_answer_stays(monkeypatch):
    monkeypatch.setattr("pivotlab.problems.k_ball.proof.MOST_STEPS", 5)
    problem = small("k-ball", points=30, k=15)
    ball = native.solve(problem, proof=True)
    assert (ball.status, ball.proof, ball.radius) == ("optimal", None, native.solve(problem).radius)
    assert ball.message == "the proof was dropped, at more than 5 steps"


def test_the_file_gives_the_proof_back_and_nothing_else_is_taken(tmp_path):
    ball, path = native.solve(LINE, proof=True), tmp_path / "line.proof"
    ball.proof.save(path)
    assert LINE.check(replace(ball, proof=Proof.load(path))).proved
    assert "proof" not in ball.to_dict()
    for arrays, message in (
        ({"proof_version": 2}, "upgrade"),
        ({"proof_version": 1}, "not a sound proof"),
        ({"proof_version": np.array([LINE], object)}, "pickled"),
    ):
        np.savez(tmp_path / "bad.npz", **arrays)
        with pytest.raises(InputError, match=message):
            Proof.load(tmp_path / "bad.npz")
    path.write_bytes(pickle.dumps(ball.proof))
    with pytest.raises(InputError, match="not a sound proof"):
        Proof.load(path)


GOOD = by_hand(LINE, 4.999, (LEAF, 0, 0), *pair(0, 2), *pair(1, 4))
NONE = np.empty(0, dtype=int)


@pytest.mark.parametrize(
    ("change", "words"),
    [
        ({"bound": -1.0}, "its bound is"),
        ({"bound": np.inf}, "its bound is"),
        ({"rows": np.array([[0, 1, 2]])}, "rising order"),
        ({"rows": np.arange(5.0)}, "rising order"),
        ({"rows": np.array([-1, 0, 1])}, "rising order"),
        ({"rows": np.array([0, 1, 5])}, "not the instance's"),
        ({"rows": np.array([0])}, "too few"),
        ({"argument": "trust"}, "unknown"),
        ({"argument": "slabs", "bound": 5.6}, "gives only 5.5"),
        ({"argument": "pairs", "bound": 5.6}, "gives only"),
        ({"argument": "spectral", "origin": np.zeros(1), "bound": 5.6}, "gives only"),
        ({"argument": "spectral", "origin": np.full(1, np.nan)}, "gives only 0"),
        ({"argument": "spectral", "origin": np.zeros(2)}, "no point"),
        ({"argument": "spectral", "origin": np.array(["0"])}, "no point"),
        ({"kinds": GOOD.kinds[:-1]}, "unequal length"),
        ({"kinds": NONE, "numbers": NONE, "values": np.empty(0)}, "missing"),
        ({name: getattr(GOOD, name)[None] for name in ("kinds", "numbers", "values")}, "missing"),
        ({"values": GOOD.values.astype(np.float32)}, "not whole numbers and doubles"),
    ],
)
def test_a_malformed_proof_is_named(change, words):
    with pytest.raises(ProofError, match=words):
        proved_bound(replace(GOOD, **change), LINE.points, LINE.k)


def test_only_a_proof_is_taken_for_one():
    assert "it is a dict" in LINE.check(replace(native.solve(LINE), proof={})).reason


def test_equal_rows_have_a_spectral_bound_of_zero():
    assert formulas.spectral_bound(np.ones((3, 2)), 2, np.ones(2)) == 0


def test_a_depth_is_a_whole_number():
    def with_depth(depth):
        steps = (LEAF, 0, 0), *pair(0, 2), *pair(1, 4), (CASE, 0, 1), (CASE, 1, depth)
        return accepted(LINE, by_hand(LINE, 4.999, *steps))

    assert (with_depth(1), with_depth(1.5)) == (4.999, None)


def test_a_case_is_closed_by_a_row_that_is_both_in_and_out():
    assert search_check._is_closed(inside=0b11, out=0b01, groups=[], spare=3)
    assert not search_check._is_closed(inside=0b10, out=0b01, groups=[], spare=3)


def test_once_the_spare_rows_are_out_all_others_are_in():
    """Rows 1 and 2 put row 3 out, but only if they are known to be in."""
    for spare, closed in ((1, True), (2, False)):
        case = search_check._Case(inside=0, out=0b0001, coming=0)
        assert search_check._settle(case, [(0b0110, False, 0b1000)], spare) == closed
