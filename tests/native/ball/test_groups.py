"""Many balls in one call."""

import json

import numpy as np
import pytest

from pivotlab import native, problems
from pivotlab.cli import main

FAMILIES = ("normal", "sphere", "lattice", "duplicates", "collinear", "flat")


@pytest.mark.parametrize("dim", [1, 2, 3, 9])
@pytest.mark.parametrize("with_radii", [False, True])
def test_each_group_is_a_single_call(dim, with_radii):
    random = np.random.default_rng(dim)
    sizes = [1, 2, 600, *random.integers(1, 30, 33)]
    parts = []
    for seed, size in enumerate(sizes):
        family = FAMILIES[seed % len(FAMILIES)]
        cloud = problems.generate(family, points=int(size), dim=max(dim, 2), seed=seed)
        parts.append(cloud.points[:, :dim])
    order = random.permutation(sum(sizes))
    points, labels = np.vstack(parts)[order], np.repeat(np.arange(36) * -7, sizes)[order]
    radii = random.random(len(points)) if with_radii else None
    balls = native.enclosing_ball_per_group(points, labels, radii)
    assert balls.groups.tolist() == sorted(set(labels)) and not balls.messages
    for place, label in enumerate(balls.groups):
        rows, used = np.flatnonzero(labels == label), balls.support[place] >= 0
        problem = problems.EnclosingBall(points[rows], radii[rows] if with_radii else None)
        ball = problems.BallResult(
            center=balls.center[place],
            radius=balls.radius[place],
            support=rows.searchsorted(balls.support[place][used]),
            weights=balls.weights[place][used],
        )
        assert problem.check(ball).proved
        assert ball.radius == pytest.approx(native.solve(problem).radius, rel=1e-12)


def test_a_group_that_fails_spoils_no_other():
    points = [[0, 0], [6, 8], [np.nan, 1], [1, 1], [2, 2]]
    balls = native.enclosing_ball_per_group(points, list("aabbc"), [0, 0, 0, 0, -1])
    assert balls.status.tolist() == ["optimal", "invalid", "invalid"]
    assert balls.radius[0] == 5 and np.isnan(balls.radius[1:]).all()
    assert set(balls.messages) == {"b", "c"}


@pytest.mark.parametrize("labels", [[1, 2], [1, None, 2], [1.0, np.nan, 2.0], [1, "1", 2]])
def test_unusable_labels_are_refused(labels):
    with pytest.raises(problems.InputError, match="groups"):
        native.enclosing_ball_per_group(np.eye(3), labels)


def test_the_command_solves_by_a_column(tmp_path, capfd):
    path = tmp_path / "parcels.csv"
    path.write_text("parcel,x,y\n10,0,0\n9,1,1\n10,6,8\n")
    with pytest.raises(SystemExit) as ending:
        main(["solve", "ball", str(path), "--group-by", "parcel", "--json"])
    found = [(entry["group"], entry["radius"]) for entry in json.loads(capfd.readouterr().out)]
    assert ending.value.code == 0 and found == [(9, 0), (10, 5)]
