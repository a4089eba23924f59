"""The colourful model does not depend on the units of the columns."""

import numpy as np
import pytest

from pivotlab import formulations
from pivotlab.problems import ColourfulLP

#: Of the two simplices, only that of rows 0, 1 and 3 holds the origin.
POINTS = np.array([[-2, 1], [2, 1], [0, 2], [0, -1]], float)
COLOURS = ["red", "green", "blue", "blue"]


@pytest.mark.parametrize("backend", ["highs", "scip"])
@pytest.mark.parametrize("width", [1.0, 1e6, 2.0**40, 2.0**-40])
def test_a_wide_column_does_not_hide_a_narrow_one(width, backend):
    points = POINTS * [width, 1]
    result = formulations.solve(ColourfulLP(points, COLOURS), "milp", backend)
    assert (result.status, result.simplex.tolist()) == ("optimal", [0, 1, 3])
    all_above = ColourfulLP(points[:3], COLOURS[:3])
    assert formulations.solve(all_above, "milp", backend).status == "infeasible"


def test_the_description_gives_the_factors_of_the_columns():
    wide = ColourfulLP(POINTS * [2.0**20, 1], COLOURS)
    assert f"multiplied by {2.0**-21!r}, 1.0." in formulations.build(wide).description
    assert "multiplied" not in formulations.build(ColourfulLP(POINTS, COLOURS)).description
