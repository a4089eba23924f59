"""Campaigns of a release that kept no digest of the data, and may have misread a file."""

import hashlib
import json

import pytest

from pivotlab import compare
from pivotlab.compare.campaign.merging import merge
from pivotlab.problems import InputError

MPS = "NAME t\n{}ROWS\n N o\n L r\nCOLUMNS\n x o -1 r 1\n y o 2 r 1\nRHS\n b r 10\nENDATA\n"
MAXIMUM = MPS.format("OBJSENSE MAXIMIZE\n")
SUITE = 'solvers = {}\nrepeats = 1\n[[instances]]\nproblem = "lp"\nfile = "a.mps"\n'


def run(folder, text, solvers, out):
    (folder / "a.mps").write_text(text)
    (folder / "suite.toml").write_text(SUITE.format(solvers))
    return compare.bench(folder / "suite.toml", folder / out)


def begin(folder, as_read):
    """The record of a release that took the file `MAXIMUM` for the text `as_read`."""
    run(folder, as_read, ["lp:highs"], "old")
    stored = folder / "old/records.jsonl"
    line = json.loads(stored.read_text())
    del line["digest"]
    line["source"]["sha256"] = hashlib.sha256(MAXIMUM.encode()).hexdigest()
    stored.write_text(json.dumps(line) + "\n")
    return stored


@pytest.mark.parametrize(
    "as_read", [MPS.format(""), MAXIMUM.replace("ENDATA", "BOUNDS\n UP b x 1e9\nENDATA")]
)
def test_runs_of_two_readings_are_not_mixed(as_read, tmp_path):
    stored = begin(tmp_path, as_read)
    before = stored.read_bytes()
    with pytest.raises(InputError, match=r"may have misread a\.mps"):
        run(tmp_path, MAXIMUM, ["lp:highs", "lp:clarabel"], "old")
    assert stored.read_bytes() == before

    run(tmp_path, MAXIMUM, ["lp:clarabel"], "new")
    merge([tmp_path / "old", tmp_path / "new"], tmp_path / "both")
    assert len({record.instance for record in compare.load(tmp_path / "both")}) == 2


def test_the_same_reading_resumes_with_a_warning(tmp_path, caplog):
    begin(tmp_path, MAXIMUM)
    records = run(tmp_path, MAXIMUM, ["lp:highs", "lp:clarabel"], "old")
    assert [record.value for record in records] == pytest.approx([20, 20])
    assert "an earlier release began lp a.mps" in caplog.text
