"""Tables whose cells have types."""

import struct

import numpy as np
import openpyxl
import pandas as pd
import pytest
from support import answer_in_files_terms, needs

from pivotlab import native
from pivotlab.problems import InputError, read

TOWNS = pd.DataFrame(
    {
        "id": [7, 9, 8],
        "name": ["Ulm", "Bern", "Graz"],
        "x": [0, 6, 3.5],
        "y": [0, 8, 4],
        "radius": [1, 1, 0],
    }
)


@pytest.mark.parametrize(
    "holder", ["frame", "xlsx", pytest.param("parquet", marks=needs("pyarrow"))]
)
def test_typed_tables_follow_the_rules_for_text(holder, tmp_path):
    if holder != "frame":
        save = TOWNS.to_excel if holder == "xlsx" else TOWNS.to_parquet
        save(tmp_path / f"a.{holder}")
    problem = read(TOWNS if holder == "frame" else tmp_path / f"a.{holder}")
    assert (problem.shape, problem.radii.tolist()) == ((3, 2), [1, 1, 0])
    assert answer_in_files_terms(problem)["labels"] == ["Ulm", "Bern"]


def test_a_direct_call_keeps_its_meaning_and_warns():
    with pytest.warns(UserWarning, match="id, radius too; problems.read"):
        assert native.enclosing_ball(TOWNS.drop(columns="name")).center.shape == (4,)


def test_a_sheet_is_picked_and_may_have_a_title(tmp_path):
    book = openpyxl.Workbook()
    book.active.append(["Read me"])
    for row in (["Survey"], [], [None, "x", "y"], [None, 0.1 + 0.2, 1], [None, 2, 1e-20]):
        (book["Data"] if "Data" in book else book.create_sheet("Data")).append(row)
    book.save(path := tmp_path / "a.xlsx")
    assert read(path).shape == (2, 2)
    book.active.append(["Version", 2])
    book.save(path)
    with pytest.raises(InputError, match=r"'Sheet', 'Data'.*--sheet"):
        read(path)
    for sheet in ("data", "2"):
        assert read(path, sheet=sheet).points == pytest.approx(
            np.array([[0.3, 1], [2, 1e-20]]), abs=0
        )


def test_a_formula_or_a_hidden_column_is_named(tmp_path, caplog):
    book = openpyxl.Workbook()
    for row in (["x", "y", "sum"], [0.5, 1, "=A2+B2"], [2.5, 3, "=A3+B3"]):
        book.active.append(row)
    book.active.column_dimensions["B"].hidden = True
    book.save(path := tmp_path / "a.xlsx")
    assert read(path, columns="x,y").points.tolist() == [[0.5, 1], [2.5, 3]]
    assert "formulas in C2, C3 have no saved value" in caplog.text
    assert "hidden columns are read too: B" in caplog.text
    with pytest.raises(InputError, match="no saved value"):
        read(path, columns="x,sum", skip_missing=True)


@needs("pyarrow")
@pytest.mark.parametrize(
    "columns",
    [
        {"at": [{"x": 0.5, "y": 1.0}, {"x": 2.5, "y": 3.0}]},
        {"name": ["a", "b"], "embedding": [[0.5, 1.0], [2.5, 3.0]]},
        {"x": [0.5, 2.5], "y": [1, 3], "speed": [{"x": 1, "y": 2}, None], "tags": [["a"], []]},
        {"a": [0.5, 2.5], "b": [1, 3], "seen": pd.to_datetime(["2020-05-01", "2021-01-01"])},
        {
            "year": [1, 2],
            "geometry": [struct.pack("<BIdd", 1, 1, *p) for p in ((0.5, 1), (2.5, 3))],
        },
    ],
)
def test_nested_and_typed_columns_of_parquet(columns, tmp_path):
    index = pd.MultiIndex.from_tuples([(7, 1.5), (3, 2.5)], names=["site", "depth"])
    pd.DataFrame(columns, index).to_parquet(path := tmp_path / "a.parquet")
    assert read(path).points.tolist() == [[0.5, 1], [2.5, 3]]


def test_a_workbook_need_not_say_how_it_is_calculated(tmp_path):
    book = openpyxl.Workbook()
    book.active.append([1.5, 2])
    book.calculation = None
    book.save(tmp_path / "a.xlsx")
    assert read(tmp_path / "a.xlsx").points.tolist() == [[1.5, 2]]
