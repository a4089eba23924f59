"""The MATLAB layout of the colourful papers."""

import numpy as np
from scipy.io import savemat

from pivotlab.problems import read


def test_the_papers_matlab_layout(tmp_path):
    points = np.random.default_rng(0).normal(size=(7, 2))
    savemat(
        path := tmp_path / "c.mat", {"Pts": points.T, "ColorPartition": [2, 2, 3], "b": [[1], [2]]}
    )
    problem = read(path, "colourful")
    assert np.array_equal(problem.points, points)
    assert problem.colours.tolist() == [1, 1, 2, 2, 3, 3, 3]
    assert problem.target.tolist() == [1, 2]
    assert read(path, "colourful", target=[0, 5]).target.tolist() == [0, 5]
