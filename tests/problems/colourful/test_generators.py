"""The families of the colourful papers."""

import numpy as np
import pytest
from support import ROOT

from pivotlab.problems import InputError, generate, read


def test_the_tube_has_its_angle():
    points = generate("g3", dim=6, angle=0.2).points
    assert np.abs(points).max(axis=1).min() >= np.cos(0.2) - 1e-12


@pytest.mark.parametrize(
    ("family", "shape"),
    [("flip-flop", (16, 3)), ("max-volume-cycles", (25, 4)), ("three-colours", (9, 2))],
)
def test_an_example_is_its_file(family, shape):
    example = generate(family)
    stored = read(ROOT / "problems" / "colourful" / "examples" / f"{family}.csv", "colourful")
    assert example.shape == shape
    assert np.array_equal(example.points, stored.points)
    assert np.array_equal(example.colours, stored.colours)
    with pytest.raises(InputError, match="its size is fixed"):
        generate(family, dim=3)
