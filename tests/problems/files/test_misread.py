"""Small files that were once misread or refused. `index.json` has the right answers."""

import json

import pytest
from support import ROOT, answer_in_files_terms

from pivotlab.problems import InputError, read

FOLDER = ROOT / "tests" / "misread"
CASES = json.loads((FOLDER / "index.json").read_text())
REFUSALS = {
    "unsaved-formulas.xlsx": "line 3, column 1 .x.: the formula has no saved value",
    "placeholder-zeros.xlsx": "line 2, column 2 .y.: the formula has no saved value",
    "numbered-survey.xyz": "--columns 2,3,4 leaves it out",
    "cut-off.stl": "cut off",
}
WARNINGS = {
    "sense-in-a-comment.mps": "as its comment",
    "negative-upper-bound.mps": "some solvers keep 0",
    "bound-of-1e20.mps": "taken as infinite",
    "keyed-by-name.json": "name of a point",
    "count-and-records.json": "not used: count",
    "hidden-row.xlsx": "hidden or filtered rows are read too: 8",
    "failed-fix.csv": "skipped 1 of 20 rows",
    "two-frames.pdb": "only the first",
    "spaced.pqr": "without their radii",
}


def options_of(arguments):
    options = {}
    for word, following in zip(arguments, [*arguments[1:], "--"], strict=False):
        if word.startswith("--"):
            options[word[2:].replace("-", "_")] = following.startswith("--") or following
    return options


@pytest.mark.parametrize("case", CASES, ids=lambda case: case["file"])
def test_a_file_is_read_rightly_or_the_doubt_is_named(case, caplog):
    name = case["file"]
    if name.endswith(".parquet"):
        pytest.importorskip("pyarrow")
    if name in REFUSALS:
        assert "otherwise" in case
        with pytest.raises(InputError, match=REFUSALS[name]):
            read(FOLDER / name, case["problem"])
        return
    problem = read(FOLDER / name, case["problem"], **options_of(case["arguments"]))
    warnings = [record.getMessage() for record in caplog.records if record.levelname == "WARNING"]
    assert len(warnings) == (name in WARNINGS)
    assert all(WARNINGS[name] in warning for warning in warnings)
    if name != "hidden-row.xlsx":
        found = answer_in_files_terms(problem)
        assert {key: found[key] for key in case["right"]} == pytest.approx(case["right"])


def test_the_hits_of_a_shooting_log_are_picked_by_name():
    with pytest.raises(InputError, match="--columns 'Aim X,"):
        read(FOLDER / "shot-groups.csv")
    problem = read(FOLDER / "shot-groups.csv", columns="Point X,Point Y", group_by="Group")
    assert problem.points[0].tolist() == [1.539, 2.375]
    assert problem.origin.groups.tolist() == ["1"] * 5 + ["2"] * 5
