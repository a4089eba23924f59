import shutil
from dataclasses import replace
from pathlib import Path

import pytest
from campaigns import folder_of, right, wrong

from pivotlab import compare, problems
from pivotlab.compare.campaign import store
from pivotlab.problems import InputError

RELEASED = Path(__file__).parents[2] / "release" / "0c15c31" / "campaign"


def test_a_saved_comparison_loads_as_it_was(tmp_path):
    def stopped(problem):
        return {"center": wrong(problem), "status": "time_limit"}

    solvers = {"right": right, "wrong": wrong, "stopped": stopped}
    comparison = compare.run(problems.EnclosingBall([[0, 0], [1, 0], [4, 0]]), solvers)
    assert [record.verdict for record in comparison] == ["agree", "wrong", "limit"]
    store.save(comparison, tmp_path / "a")
    store.save(compare.load(tmp_path / "a"), tmp_path / "b")
    assert compare.load(tmp_path / "b").to_dicts() == comparison.to_dicts()
    assert compare.load(tmp_path / "b")[0].machine["cores"] > 0


def test_a_second_comparison_leaves_nothing_of_the_first(tmp_path):
    (tmp_path / "mine.txt").write_text("kept")
    folder_of(tmp_path, {"one": right, "two": wrong})
    (saved,) = (tmp_path / "wrong").glob("*.npz")
    assert problems.read(saved).shape == (3, 2)
    folder_of(tmp_path, {"one": right, "two": right}, seeds=[1])
    assert {record.instance for record in compare.load(tmp_path)} == {"s1"}
    assert not (tmp_path / "wrong").exists()
    assert (tmp_path / "mine.txt").read_text() == "kept"


def test_nothing_else_is_replaced(tmp_path):
    campaign = shutil.copytree(RELEASED, tmp_path / "campaign")
    (tmp_path / "results.csv").write_text("mine")
    for folder, message in (
        (campaign, "holds a campaign"),
        (tmp_path, "did not write"),
        (tmp_path / "results.csv" / "below", "not a folder"),
    ):
        with pytest.raises(InputError, match=message):
            folder_of(folder, {"one": right})
    assert (tmp_path / "results.csv").read_text() == "mine"
    assert compare.load(campaign).to_dicts() == compare.load(RELEASED).to_dicts()


def test_a_log_goes_to_a_file_that_the_record_names(tmp_path):
    (record,) = compare.run({"../a": problems.EnclosingBall([[0, 0], [2, 0]])}, {"b/..": right})
    store.save([replace(record, log="Presolve removed 3 rows")], tmp_path)
    path = tmp_path / compare.load(tmp_path)[0].log_file
    assert path.read_text() == "Presolve removed 3 rows"
    assert path.resolve().parents[1] == tmp_path / "logs"
    assert "Presolve" not in (tmp_path / "records.jsonl").read_text()
