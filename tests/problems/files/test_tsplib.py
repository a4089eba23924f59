"""TSPLIB files."""

import pytest
from support import DATA, needs_data

from pivotlab.problems import InputError, read


def test_a_tsplib_file_with_missing_nodes_is_refused(tmp_path):
    text = (
        "NAME: t\nDIMENSION: {}\nEDGE_WEIGHT_TYPE: EUC_2D\nNODE_COORD_SECTION\n1 0 0\n2 3 4\nEOF\n"
    )
    (path := tmp_path / "t.tsp").write_text(text.format(2))
    assert read(path).points.tolist() == [[0, 0], [3, 4]]
    path.write_text(text.format(10**12))
    with pytest.raises(InputError, match="DIMENSION"):
        read(path)


@needs_data
def test_tsplib_without_coordinates_and_in_degrees(caplog):
    with pytest.raises(InputError, match="coordinates"):
        read(DATA / "gr17.tsp")
    assert read(DATA / "gr666.tsp").shape == (666, 2)
    assert "planar" in caplog.text


@needs_data
def test_tsplibs_geo_numbers_are_degrees_and_minutes():
    assert read(DATA / "gr666.tsp").points[1] == pytest.approx([71 + 17 / 60, -156 - 47 / 60])
