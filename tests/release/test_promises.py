"""Programs written for a release keep working, and what it stored opens whole.

Each folder here is named after the released commit that wrote its `surface.json`, its instances
and its campaign. The last three lines of each campaign's records are cut off, as if it had been
stopped, and the replay commands are left out, since they hold absolute paths.
"""

import json
import runpy
import shutil
import subprocess
from pathlib import Path

import numpy as np
import pytest
from support import COMMAND, brute_force_k_ball

from pivotlab import compare, problems
from pivotlab.problems import InputError

HERE = Path(__file__).parent
FIRST = "4ff80e5"
SECOND = "0c15c31"
RELEASED_PROBLEMS = ["ball", "touching-ball", "inner-ball", "cone", "k-ball", "colourful"]
RELEASED_PROBLEMS += ["distance", "lp"]

#: The verdicts of the stored records. The first release stored no k-ball proofs, and the last
#: record of each campaign has no other solver beside it.
VERDICTS = {
    FIRST: ["unconfirmed", "wrong", *["agree"] * 18, "unconfirmed"],
    SECOND: ["agree", "wrong", *["agree"] * 23, "wrong", "unconfirmed"],
}

each_release = pytest.mark.parametrize("release", [FIRST, SECOND])


@pytest.fixture(scope="module")
def today():
    return runpy.run_path(str(HERE / "surface.py"))["surface"]()


def surface_of(release):
    return json.loads((HERE / release / "surface.json").read_text())


def copy_of(release, parent):
    return Path(shutil.copytree(HERE / release, parent / release))


def stored_lines(folder):
    text = (folder / "campaign/records.jsonl").read_text()
    return [json.loads(line) for line in text.splitlines()]


@each_release
def test_no_name_flag_or_key_is_gone(release, today):
    for name, members in surface_of(release)["members"].items():
        assert set(members) <= set(today["members"][name]), name


def positional(parameters):
    return [name for name, by_position, _ in parameters if by_position]


def required(parameters):
    return {name for name, _, has_default in parameters if not has_default}


def names(parameters):
    return {name for name, _, _ in parameters}


@each_release
def test_every_released_call_still_binds(release, today):
    for name, old in surface_of(release)["calls"].items():
        if release == FIRST and name == "formulations.Model.__init__":
            continue  # It needed a private argument, so only `build` could call it.
        new = today["calls"][name]
        assert positional(new)[: len(positional(old))] == positional(old), name
        assert "**" in names(new) or names(old) <= names(new), name
        assert required(new) <= required(old), name


@each_release
@pytest.mark.parametrize("ending", ["csv", "npz"])
@pytest.mark.parametrize("name", RELEASED_PROBLEMS)
def test_instance_files_hold_what_their_recipe_gives(release, name, ending, tmp_path):
    options = {"ball": {"radii": True}, "k-ball": {"k": 4}}.get(name, {})
    made = problems.generate("normal", name, points=6, dim=2, offset=1, **options)
    stored = problems.read(HERE / release / f"{name}.{ending}", name)
    for key, value in made.arguments().items():
        assert np.allclose(np.array(stored.arguments()[key], float), value, rtol=1e-14), key
    problems.write(stored, tmp_path / "again.csv")
    assert (tmp_path / "again.csv").read_text() == (HERE / release / f"{name}.csv").read_text()


@each_release
def test_a_campaign_loads_whole(release):
    lines = stored_lines(HERE / release)
    records = compare.load(HERE / release / "campaign")
    for line, record in zip(lines, records.to_dicts(), strict=True):
        for key in ("instance", "problem", "solver", "status", "value", "seconds", "counts"):
            assert record[key] == line[key]
    assert [record.source for record in records] == [line["source"] for line in lines]
    assert [record.machine for record in records] == [line["machine"] for line in lines]
    assert [record.verdict for record in records] == VERDICTS[release]


def test_a_k_ball_without_a_stored_proof_rests_on_agreement():
    assert "rests on the agreement" in compare.load(HERE / FIRST / "campaign")[2].message


def test_the_second_campaign_has_every_problem_and_outcome():
    records = compare.load(HERE / SECOND / "campaign")
    assert {record.problem for record in records} == set(RELEASED_PROBLEMS)
    outcomes = {record.status for record in records if record.problem == "lp"}
    assert outcomes == {"optimal", "infeasible", "unbounded"}
    assert [record.message for record in records[2:4]] == ["", ""]  # Their k-ball is proved.


@each_release
def test_a_campaign_gives_a_report(release, tmp_path):
    (page,) = compare.report(copy_of(release, tmp_path) / "campaign", "md")
    assert f"Written by commit {release}" in page.read_text()
    assert "The campaign is unfinished" in page.read_text()


@each_release
@pytest.mark.parametrize("grown", [False, True])
def test_a_half_finished_campaign_resumes(release, grown, tmp_path):
    folder = copy_of(release, tmp_path)
    suite = folder / "suite.toml"
    stored = folder / "campaign/records.jsonl"
    before = stored.read_bytes()
    planned = json.loads((folder / "campaign/campaign.json").read_text())["runs"]
    instances_of_mine = {FIRST: 2, SECOND: 3}[release]
    if grown:
        compare.bench(suite, stored.parent)
        suite.write_text(suite.read_text().replace('"native", "mine', '"native:dual", "mine'))
        planned += instances_of_mine
    records = compare.bench(suite, stored.parent)
    assert stored.read_bytes().startswith(before)
    assert len(records) == len(stored_lines(folder)) == planned
    assert [r.verdict for r in records if "mine" in r.solver] == ["wrong"] * instances_of_mine
    assert {r.verdict for r in records if r.problem == "ball" and "mine" not in r.solver} == {
        "agree"
    }


@each_release
def test_a_released_campaign_notices_edited_code(release, tmp_path):
    folder = copy_of(release, tmp_path)
    last = stored_lines(folder)[-1]
    with (folder / "campaign/records.jsonl").open("a") as file:
        print(json.dumps(last | {"solver": "mine.py:centroid", "side": "user"}), file=file)
    edited = Path(shutil.copytree(folder, tmp_path / "edited"))
    assert len(compare.bench(folder / "suite.toml", folder / "campaign")) > len(VERDICTS[release])
    (edited / "mine.py").write_text("def centroid(problem): ...")
    with pytest.raises(InputError, match="source files have changed"):
        compare.bench(edited / "suite.toml", edited / "campaign")


@pytest.mark.parametrize("method", ["subsets", "cells"])
def test_a_stored_proof_proves_the_stored_answer(method):
    folder = HERE / SECOND
    words = ["check", "k-ball", folder / "proved.csv", folder / "proved.json", "--json"]
    words += ["--proof", folder / f"proved-{method}.proof"]
    done = subprocess.run([*COMMAND, *words], capture_output=True)
    problem = problems.read(folder / "proved.csv", "k-ball")
    radius = brute_force_k_ball(problem.points, problem.k)
    assert done.returncode == 0
    assert json.loads(done.stdout)["lower"] == pytest.approx(radius, rel=1e-6)
