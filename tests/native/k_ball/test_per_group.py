import json

import numpy as np
import pytest
from exact_optima import least_k_radius
from support import DATA, needs_data

from pivotlab import native, problems
from pivotlab.cli import main
from pivotlab.native import k_enclosing_ball_per_group
from pivotlab.problems import InputError


def shuffled(random, sets):
    labels = np.repeat(np.arange(len(sets)), [len(one) for one in sets])
    order = random.permutation(len(labels))
    return np.vstack(sets)[order], labels[order]


@pytest.mark.parametrize("k", [1, 3, "50%", "80%", "100%"])
@pytest.mark.parametrize("n", [1, 2, 3])
def test_each_radius_is_the_optimum_in_rationals(n, k):
    random = np.random.default_rng(n)
    sets = [random.integers(-2, 3, size=(random.integers(3, 8), n)) * 1.0 for _ in range(12)]
    sets[0] += 1e9
    sets[1][0] = 1e40
    sets[2][:] = 0.1
    sets[3][:] = 0.0
    sets[4] += random.normal(size=sets[4].shape) * 1e-12
    sets[5] *= 1e-100
    points, labels = shuffled(random, sets)
    balls = k_enclosing_ball_per_group(points, labels, k)
    assert set(balls.status) == {"optimal"}
    for group, rows in enumerate(sets):
        needed = problems.KEnclosingBall(rows, k).k
        assert balls.k[group] == needed
        optimum = least_k_radius(rows, needed)
        blur = 1e-12 * optimum + 4 * np.spacing(np.abs(balls.center[group]).max())
        assert abs(balls.radius[group] - optimum) <= (blur if optimum else 0)
        held = points[balls.inside & (labels == group)]
        assert len(held) >= needed
        lengths = np.linalg.norm(held - balls.center[group], axis=1)
        assert lengths.max() == pytest.approx(balls.radius[group], rel=1e-14)


@pytest.mark.parametrize(("n", "k"), [(2, "50%"), (2, "95%"), (3, "80%"), (8, "90%")])
def test_groups_of_any_size_equal_single_calls(n, k):
    random = np.random.default_rng(0)
    sizes = [1, 2, 30, 30, 30, 31, 79, 100, 100 if n > 3 else 400]
    sets = [random.standard_t(3, size=(size, n)) for size in sizes]
    balls = k_enclosing_ball_per_group(*shuffled(random, sets), k)
    expected = [native.k_enclosing_ball(rows, k).radius for rows in sets]
    assert balls.radius == pytest.approx(expected, rel=1e-12)
    assert np.array_equal(balls.lower_bound, balls.radius)


def test_a_bad_group_leaves_the_others_alone():
    points = [[0], [2], [9], [1], [np.nan], [3], [5], [1e200], [0]]
    balls = k_enclosing_ball_per_group(points, list("aaabbbcdd"), 2)
    assert balls.status.tolist() == ["optimal", "invalid", "invalid", "invalid"]
    assert balls.radius[0] == 1
    assert np.isnan(balls.radius[1:]).all()
    assert balls.inside.tolist() == [True, True] + [False] * 7
    assert "only 1" in balls.messages["c"]


def test_a_hard_group_stops_at_the_gap_or_the_limit():
    random = np.random.default_rng(0)
    points, labels = shuffled(random, [random.normal(size=(m, 5)) for m in (6, 1000)])
    balls = k_enclosing_ball_per_group(points, labels, "50%", gap=0.1)
    assert (balls.status.tolist(), balls.messages) == (["optimal", "within_gap"], {})
    assert 0.9 * balls.radius[1] <= balls.lower_bound[1] < balls.radius[1]
    late = k_enclosing_ball_per_group(points, labels, "50%", time_limit=0)
    assert set(late.status) == {"time_limit"}


@pytest.mark.parametrize("k", [0, 4, "0%", "101%", 1.5])
def test_a_bad_k_is_refused(k):
    with pytest.raises(InputError, match="k must be"):
        k_enclosing_ball_per_group(np.eye(3), [0, 0, 1], k)


def run(capsys, *words):
    with pytest.raises(SystemExit) as ending:
        main(["solve", "k-ball", *map(str, words), "--json"])
    return ending.value.code, json.loads(capsys.readouterr().out)


@needs_data
def test_each_series_of_shots_has_its_known_radius(capsys):
    path = DATA / "misread" / "shot-groups.csv"
    words = "--columns", "Point X,Point Y", "--group-by", "Group", "--k", "80%"
    code, entries = run(capsys, path, *words)
    assert code == 0
    radii = [entry["radius"] for entry in entries]
    assert radii == pytest.approx([0.28397623140, 0.25416923496], abs=1e-10)


def test_each_device_has_its_circle_on_the_earth(tmp_path, capsys):
    """One device straddles the date line, and each has a stray fix."""
    path = tmp_path / "fixes.csv"
    lines = ["device,lat,lon", "a,0,179", "b,10,5", "a,0,-179", "b,14,5", "a,40,0", "b,-60,90"]
    path.write_text("\n".join(lines))
    code, (a, b) = run(capsys, path, "--group-by", "device", "--k", "60%", "--geographic")
    degree = np.radians(6371.0088)
    assert code == 0
    assert (a["radius"], b["radius"]) == pytest.approx((degree, 2 * degree))
    assert b["center"] == pytest.approx([12, 5])
    assert (a["outside"], b["outside"], b["lower_bound"]) == ([4], [5], b["radius"])


def test_the_command_ends_well_at_a_gap(tmp_path, capsys):
    path = tmp_path / "cloud.npy"
    np.save(path, np.random.default_rng(0).normal(size=(1000, 5)))
    code, ball = run(capsys, path, "--k", "50%", "--gap", 0.1, "--proof", tmp_path / "proof")
    assert (code, ball["status"]) == (0, "within_gap")
    assert 0.9 * ball["radius"] <= ball["lower_bound"] < ball["radius"]


@pytest.mark.parametrize("n", [3, 12])
def test_the_rows_inside_are_within_the_radius_by_numpys_norm(n):
    sets = np.random.default_rng(n).normal(size=(100, 10, n))
    labels = np.repeat(np.arange(100), 10)
    points = sets.reshape(-1, n)
    balls = k_enclosing_ball_per_group(points, labels, 8)
    lengths = np.linalg.norm(points - balls.center[labels], axis=1)
    assert (lengths <= balls.radius[labels])[balls.inside].all()
    for one in sets:
        ball = native.k_enclosing_ball(one, 8)
        assert np.linalg.norm(one - ball.center, axis=1)[ball.inside].max() <= ball.radius
