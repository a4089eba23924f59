"""Where a report's runs come from, and which files it may replace."""

import pytest
from made_up import markdown, run, tables

from pivotlab import compare
from pivotlab.compare.campaign import store
from pivotlab.problems import InputError


def saved(folder, seeds, cpu="First"):
    machine = {"cpu": cpu, "cores": 4, "system": "Linux"}
    runs = [run(name, 1, source={"seed": s}, machine=machine) for s in seeds for name in "ab"]
    store.save(runs, folder)
    return folder


def test_merged_folders_count_a_run_once_and_name_their_machines(tmp_path):
    first = saved(tmp_path / "first", [0, 1])
    same = saved(tmp_path / "same", [1, 2])
    other = saved(tmp_path / "other", [3], cpu="Second")
    text = markdown([first, same], tmp_path / "out")
    assert "6 runs on 3 instances" in text
    assert "count once: 2." in text
    assert "different machines" not in text
    found = tables([first, other], tmp_path / "out")
    for name in ("summary", "times", "pairs"):
        assert "different machines are mixed (First" in found[name][0]["remarks"]
    assert len(compare.load(tmp_path / "out")) == 6


def test_one_folder_can_be_reported_elsewhere_but_not_into_another_campaign(tmp_path):
    first = saved(tmp_path / "first", [0])
    elsewhere = tmp_path / "paper"
    assert compare.report(folder=first, format="md", output=elsewhere) == [elsewhere / "report.md"]
    with pytest.raises(InputError, match="holds another campaign"):
        compare.report(first, "md", output=saved(tmp_path / "second", [1]))


@pytest.mark.parametrize(
    ("given", "message"),
    [(["a", "b"], "merged into"), ([run("a", 1)], "output"), ([], "nothing"), (3, "not int")],
)
def test_what_cannot_be_reported_is_named(given, message):
    with pytest.raises(InputError, match=message):
        compare.report(given)


def test_a_report_replaces_its_own_files_and_a_releases_but_no_other(tmp_path):
    folder = saved(tmp_path, [0])
    (folder / "report.md").write_text("# Old\n\n6 runs on 2 instances: 6 agree.\n")
    compare.report(folder, "md")
    compare.report(folder, "md", shift=1)
    assert "shift of 1 s" in (folder / "report.md").read_text()
    (folder / "times.csv").write_text("mine")
    with pytest.raises(InputError, match="did not write"):
        compare.report(folder, "csv")
    assert (folder / "times.csv").read_text() == "mine"
    assert not (folder / "summary.csv").exists()
