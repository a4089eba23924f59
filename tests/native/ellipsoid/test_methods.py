import itertools
import math
import tracemalloc

import numpy as np
import pytest
from support import DATA, needs_data

from pivotlab import native, problems
from pivotlab.native import enclosing_ellipsoid
from pivotlab.native.ellipsoid import scan
from pivotlab.problems import EnclosingEllipsoid, InputError


def round_body(name, n):
    """Corners on the unit sphere, which is their smallest ellipsoid by symmetry."""
    if name == "cube":
        return np.array(list(itertools.product([-1, 1], repeat=n))) / math.sqrt(n)
    if name == "cross-polytope":
        return np.vstack([np.eye(n), -np.eye(n)])
    corners = np.eye(n + 1) - 1 / (n + 1)
    return corners @ np.linalg.svd(corners).Vh[:n].T * math.sqrt((n + 1) / n)


def filled(corners, random, count=200):
    inside = random.dirichlet(np.full(len(corners), 0.3), count) @ corners * 0.999
    return random.permutation(np.vstack([corners, inside, corners[:3]]))


def levels(points, shape):
    edges = points - shape.center
    return ((edges @ shape.matrix) * edges).sum(axis=1)


def rotation(random, n):
    return np.linalg.qr(random.normal(size=(n, n))).Q


@pytest.mark.parametrize("method", ["auto", "todd-yildirim"])
@pytest.mark.parametrize("n", [1, 2, 3, 6, 9])
@pytest.mark.parametrize("body", ["simplex", "cube", "cross-polytope"])
def test_affine_images_of_regular_bodies(body, n, method):
    random = np.random.default_rng(n)
    lengths = np.geomspace(5, 0.2, n)
    axes = rotation(random, n)
    center = random.normal(size=n)
    points = filled(round_body(body, n), random) @ (lengths[:, None] * axes) + center
    shape = enclosing_ellipsoid(points, method=method)
    assert (shape.status, shape.rank) == ("optimal", n)
    assert shape.center == pytest.approx(center, abs=1e-9)
    assert shape.matrix == pytest.approx(axes.T / lengths**2 @ axes, abs=1e-8)
    assert shape.semi_axes == pytest.approx(lengths, rel=1e-9)
    assert np.abs(shape.axes @ axes.T) == pytest.approx(np.eye(n), abs=1e-8)
    assert shape.mean_radius == pytest.approx(lengths.prod() ** (1 / n), rel=1e-11)
    ball = math.pi ** (n / 2) / math.gamma(n / 2 + 1)
    assert shape.volume == pytest.approx(ball * lengths.prod(), rel=1e-10)
    assert shape.weights @ points[shape.support] == pytest.approx(center, abs=1e-9)
    assert levels(points, shape).max() <= 1
    assert method != "auto" or len(shape.support) <= n * (n + 3) // 2


def test_columns_in_very_different_units_keep_every_semi_axis():
    units = np.array([1e-40, 1e50, 1, 1e-9])
    random = np.random.default_rng(0)
    shape = enclosing_ellipsoid(filled(round_body("cube", 4), random) @ rotation(random, 4) * units)
    assert shape.semi_axes == pytest.approx(np.sort(units)[::-1], rel=1e-9, abs=0)


@pytest.mark.parametrize("thickness", [1e-3, 1e-6, 1e-9, 1e-12])
def test_strongly_correlated_columns(thickness):
    random = np.random.default_rng(1)
    lengths = np.array([2, 1, thickness])
    points = filled(round_body("cube", 3), random) * lengths @ rotation(random, 3)
    shape = enclosing_ellipsoid(points)
    assert shape.semi_axes == pytest.approx(lengths, rel=1e-14 / thickness, abs=0)
    assert np.linalg.norm((points - shape.center) @ shape.factor, axis=1).max() <= 1
    assert levels(points, shape).max() <= 1
    assert np.linalg.eigvalsh(shape.matrix).min() > 0
    assert ("matrix gives a larger" in shape.message) == (thickness < 1e-4)
    assert ("doubles resolve" in shape.message) == (thickness < 1e-10)


@pytest.mark.parametrize("offset", [0, 1e6])
@pytest.mark.parametrize(("rank", "n"), [(1, 2), (2, 3), (3, 8), (5, 6)])
def test_flat_rows_get_the_ellipsoid_of_their_subspace(rank, n, offset):
    random = np.random.default_rng(2)
    lengths = np.geomspace(3, 1, rank)
    axes = rotation(random, n)[:rank]
    points = filled(round_body("cube", rank), random, 3000) * lengths @ axes + offset
    shape = enclosing_ellipsoid(points)
    assert (shape.rank, shape.message) == (rank, f"the rows span {rank} of {n} dimensions")
    assert shape.semi_axes == pytest.approx(lengths, rel=1e-7)
    assert shape.matrix == pytest.approx(axes.T / lengths**2 @ axes, abs=1e-7)
    assert levels(points, shape).max() <= 1
    assert EnclosingEllipsoid(points).check(shape).proved


def test_a_repeated_huge_column_does_not_drown_a_tiny_one():
    square = np.array([[1, 1], [1, -1], [-1, 1], [-1, -1]]) @ [[1, 1], [0, 1]]
    points = square @ np.array([[3, 4, 0], [0, 0, 1]]) * [2.0**100, 2.0**100, 2.0**-100]
    shape = enclosing_ellipsoid(points)
    expected = math.sqrt(2) * np.array([5 * 2.0**100, 2.0**-100])
    assert shape.semi_axes == pytest.approx(expected, rel=1e-12, abs=0)


def test_one_point_has_rank_zero():
    shape = enclosing_ellipsoid([[3, 4]] * 5)
    assert (shape.rank, shape.mean_radius, shape.volume) == (0, 0, 0)
    assert shape.center.tolist() == [3, 4]
    assert not shape.matrix.any()


@pytest.mark.parametrize("family", ["normal", "ball", "sphere", "lattice", "clusters", "far"])
@pytest.mark.parametrize("n", [2, 3, 5])
def test_tall_inputs_are_proved_in_any_order(family, n):
    points = problems.generate(family, "ellipsoid", points=20_000, dim=n).points
    problem = EnclosingEllipsoid(points[np.argsort(points[:, 0])])
    shape = native.solve(problem)
    assert shape.status == "optimal"
    assert problem.check(shape, 1e-11).proved
    assert levels(points, shape).max() <= 1


def test_a_dimension_that_one_row_adds_is_found():
    points = np.random.default_rng(3).normal(size=(50_000, 3)) * [1, 1, 0]
    points[12_345, 2] = 1e-3
    shape = enclosing_ellipsoid(points)
    assert shape.rank == 3
    assert 12_345 in shape.support


@pytest.mark.parametrize("entry", [np.nan, np.inf, -1e200, 1e125])
@pytest.mark.parametrize("row", [0, 12_346])
@pytest.mark.parametrize("n", [2, 3, 4])
def test_a_bad_entry_is_named_wherever_it_is(n, row, entry):
    points = np.random.default_rng(4).normal(size=(20_000, n))
    points[row, 1] = entry
    with pytest.raises(InputError, match=f"row {row}, column 1"):
        enclosing_ellipsoid(points)


@pytest.mark.parametrize(("n", "name"), [(2, "levels_in_plane"), (3, "levels_in_space")])
def test_the_kernels_give_the_levels(n, name):
    random = np.random.default_rng(5)
    points, factor = random.normal(size=(37, n)), np.triu(random.normal(size=(n, n)))
    found = np.empty(37)
    getattr(scan, name)(points.reshape(-1), points[0], factor, found)
    assert found == pytest.approx(np.linalg.norm((points - points[0]) @ factor, axis=1) ** 2)


def test_a_tall_input_is_scanned_once_and_not_copied():
    points = np.random.default_rng(0).normal(size=(10**6, 3))
    enclosing_ellipsoid(points[:5000])
    tracemalloc.start()
    shape = enclosing_ellipsoid(points)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert shape.counts == {"scans": 1}
    assert peak < points.nbytes / 4


@pytest.mark.parametrize("method", ["auto", "khachiyan", "todd-yildirim"])
def test_every_row_is_inside_at_a_time_limit(method):
    points = np.random.default_rng(6).exponential(size=(9000, 6))
    shape = enclosing_ellipsoid(points, method=method, time_limit=0)
    check = EnclosingEllipsoid(points).check(shape)
    assert shape.status == "time_limit"
    assert levels(points, shape).max() <= 1
    assert check.lower <= enclosing_ellipsoid(points).mean_radius <= check.upper


def test_khachiyan_takes_the_steps_of_the_paper():
    points = np.random.default_rng(7).normal(size=(30, 3))
    lifted = np.column_stack([points, np.ones(30)])
    weights = np.full(30, 1 / 30)
    for _ in range(25):
        leverages = np.diag(lifted @ np.linalg.solve(lifted.T * weights @ lifted, lifted.T))
        length = (leverages.max() - 4) / (4 * (leverages.max() - 1))
        weights = (1 - length) * weights + length * (np.arange(30) == leverages.argmax())
    shape = enclosing_ellipsoid(points, method="khachiyan", max_iterations=25)
    assert (shape.status, shape.iterations) == ("iteration_limit", 25)
    assert shape.weights == pytest.approx(weights)


def test_away_steps_make_the_convergence_linear():
    points = np.random.default_rng(8).normal(size=(200, 4))
    optimum = enclosing_ellipsoid(points).mean_radius

    def steps(method, gap):
        shape = enclosing_ellipsoid(points, method=method, gap=gap)
        assert shape.status == "within_gap"
        assert optimum <= shape.mean_radius <= optimum / (1 - gap)
        return shape.iterations

    assert 5 < steps("khachiyan", 1e-3) / steps("khachiyan", 1e-2) < 20
    assert steps("todd-yildirim", 1e-8) < 3 * steps("todd-yildirim", 1e-4)
    assert enclosing_ellipsoid(points, method="todd-yildirim").counts["drop_steps"] > 0


@needs_data
@pytest.mark.parametrize(
    ("name", "rank"),
    [
        ("usa13509.tsp", 2),
        ("ca4663.tsp", 2),
        ("ja9847.tsp", 2),
        ("bunny-binary.ply", 3),
        ("digits.npy", 61),
    ],
)
def test_maps_and_scans_meet_johns_conditions(name, rank):
    points = problems.read(DATA / name, "ellipsoid").points
    shape = enclosing_ellipsoid(points)
    edges = points[shape.support] - shape.center
    spread = rank * edges.T * shape.weights @ edges
    assert (shape.status, shape.rank) == ("optimal", rank)
    assert levels(points, shape).max() <= 1
    assert levels(points[shape.support], shape).min() > 1 - 1e-9
    assert np.linalg.eigvalsh(spread)[::-1][:rank] == pytest.approx(shape.semi_axes**2, rel=1e-8)
    assert EnclosingEllipsoid(points).check(shape, 1e-11).proved


@pytest.mark.parametrize(("thickness", "offset"), [(1e-6, 0), (1e-9, 0), (1, 1e7)])
def test_away_steps_end_where_only_rounding_parts_the_rows_from_the_boundary(thickness, offset):
    random = np.random.default_rng(0)
    lengths = np.array([thickness, 1, 1, 1, 1])
    points = round_body("cube", 5) @ rotation(random, 5) * lengths @ rotation(random, 5) + offset
    shape = enclosing_ellipsoid(points, method="todd-yildirim", max_iterations=5000)
    assert shape.status == "optimal"
    assert shape.mean_radius == pytest.approx(thickness**0.2, rel=1e-5)
    assert EnclosingEllipsoid(points).check(shape).proved
