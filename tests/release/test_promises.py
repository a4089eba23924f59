"""Programs written for a release keep working, and what it stored opens whole.

Commit 4ff80e5 wrote `surface.json` and the instances and the campaign in `files`. The last three
lines of the campaign's records are cut off, as if it had been stopped.
"""

import json
import runpy
import shutil
from pathlib import Path

import numpy as np
import pytest

from pivotlab import compare, problems
from pivotlab.problems import InputError
from pivotlab.problems.catalogue import PROBLEMS

HERE = Path(__file__).parent
RELEASED = json.loads((HERE / "surface.json").read_text())


@pytest.fixture(scope="module")
def today():
    return runpy.run_path(str(HERE / "surface.py"))["surface"]()


@pytest.fixture
def folder(tmp_path):
    return Path(shutil.copytree(HERE / "files", tmp_path / "files"))


def test_no_name_flag_or_key_is_gone(today):
    for name, members in RELEASED["members"].items():
        assert set(members) <= set(today["members"][name]), name


def test_every_released_call_still_binds(today):
    for name, old in RELEASED["calls"].items():
        if name == "formulations.Model.__init__":
            continue  # It needed a private argument, so only `build` could call it.
        new = today["calls"][name]
        placed = [p[0] for p in old if p[1]]
        assert [p[0] for p in new if p[1]][: len(placed)] == placed, name
        names = {p[0] for p in new}
        assert "**" in names or {p[0] for p in old} <= names, name
        assert {p[0] for p in new if not p[2]} <= {p[0] for p in old if not p[2]}, name


@pytest.mark.parametrize("ending", ["csv", "npz"])
@pytest.mark.parametrize("name", PROBLEMS)
def test_instance_files_hold_what_their_recipe_gives(name, ending, tmp_path):
    options = {"ball": {"radii": True}, "k-ball": {"k": 4}}.get(name, {})
    made = problems.generate("normal", name, points=6, dim=2, offset=1, **options)
    stored = problems.read(HERE / "files" / f"{name}.{ending}", name)
    for key, value in made.arguments().items():
        assert np.allclose(np.array(stored.arguments()[key], float), value, rtol=1e-14), key
    problems.write(stored, tmp_path / "again.csv")
    assert (tmp_path / "again.csv").read_text() == (HERE / "files" / f"{name}.csv").read_text()


def test_a_campaign_loads_whole_under_the_corrected_rules(folder):
    lines = list(map(json.loads, (folder / "campaign/records.jsonl").read_text().splitlines()))
    records = compare.load(folder / "campaign")
    for line, record in zip(lines, records.to_dicts(), strict=True):
        assert all(record[key] == line[key] for key in ("instance", "solver", "value", "seconds"))
    verdicts = [record.verdict for record in records]
    assert verdicts == ["unconfirmed", "wrong", *["agree"] * 18, "unconfirmed"]
    assert "rests on the agreement" in records[2].message


@pytest.mark.parametrize("grown", [False, True])
def test_a_half_finished_campaign_resumes(folder, grown):
    suite, stored = folder / "suite.toml", folder / "campaign/records.jsonl"
    before = stored.read_bytes()
    if grown:
        compare.bench(suite, stored.parent)
        suite.write_text(suite.read_text().replace('"native", "mine', '"native:dual", "mine'))
    records = compare.bench(suite, stored.parent)
    assert stored.read_bytes().startswith(before)
    assert len(records) == (26 if grown else 24)
    assert [r.verdict for r in records if "mine" in r.solver] == ["wrong", "wrong"]


def test_a_released_campaign_notices_edited_code(tmp_path, folder):
    stored = folder / "campaign/records.jsonl"
    last = json.loads(stored.read_text().splitlines()[-1])
    with stored.open("a") as file:
        print(json.dumps(last | {"solver": "mine.py:centroid", "side": "user"}), file=file)
    copy = Path(shutil.copytree(folder, tmp_path / "copy"))
    assert len(compare.bench(folder / "suite.toml", folder / "campaign")) == 24
    (copy / "mine.py").write_text("def centroid(problem): ...")
    with pytest.raises(InputError, match="source files have changed"):
        compare.bench(copy / "suite.toml", copy / "campaign")
