"""What a Parquet file unpacks to, and an index that may be a coordinate."""

import pandas as pd
import pytest

from pivotlab.problems import InputError, read

pa = pytest.importorskip("pyarrow")
parquet = pytest.importorskip("pyarrow.parquet")
LONG = "a" * 2**14


@pytest.mark.parametrize("note", [LONG, [LONG, None], {"text": LONG, "n": 1}], ids=type)
def test_repeated_text_counts_towards_the_limit(note, tmp_path, monkeypatch):
    path = tmp_path / "a.parquet"
    table = pa.table({"x": [0.5] * 100, "y": [1.5] * 100, "note": [None] + [note] * 99})
    parquet.write_table(table, path, row_group_size=50)
    assert read(path, columns="x,y").shape == (100, 2)
    monkeypatch.setattr("pivotlab.problems.memory.MOST_UNPACKED", 2**20)
    with pytest.raises(InputError, match="unpacks to more than"):
        read(path, columns="x,y")


@pytest.mark.parametrize(("index", "warns"), [([0.5, 6.5, 1], True), ([7, 3, 40], False)])
def test_an_index_with_fractions_is_not_dropped_silently(index, warns, tmp_path, caplog):
    path = tmp_path / "a.parquet"
    pd.DataFrame({"a": index, "b": [1.5, 9.5, 2]}).set_index("a").to_parquet(path)
    assert read(path).points.tolist() == [[1.5], [9.5], [2]]
    assert ("pandas' index" in caplog.text) == warns
    assert read(path, columns="a,b").points[:, 0].tolist() == index
