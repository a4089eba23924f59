"""Each method's answer reads as the manual says."""

import numpy as np
import pytest
from support import small

from pivotlab import native


@pytest.mark.parametrize("method", native.methods("distance"))
def test_hulls_apart_and_hulls_that_meet(method):
    apart = small("distance", points=3000, dim=5)
    result = native.solve(apart, method)
    assert (apart.a @ result.normal).max() < result.offset < (apart.b @ result.normal).min()
    assert result.weights_a @ apart.a[result.support_a] == pytest.approx(result.closest_a)
    assert np.linalg.norm(result.closest_b - result.closest_a) == pytest.approx(result.distance)
    meeting = small("distance", points=3000, dim=5, gap=-0.9)
    result = native.solve(meeting, method)
    assert (result.distance, result.normal.size) == (0, 0)
    assert result.weights_b @ meeting.b[result.support_b] == pytest.approx(result.closest_a)
