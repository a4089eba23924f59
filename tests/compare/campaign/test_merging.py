import json
import shutil
from pathlib import Path

import pytest
from campaigns import edit_lines, folder_of, right, wrong

from pivotlab import compare
from pivotlab.compare.campaign import store
from pivotlab.compare.campaign.merging import merge
from pivotlab.problems import InputError

RELEASES = Path(__file__).parents[2] / "release"


def runs(folder):
    return [(r.instance, r.solver, str(r.verdict)) for r in compare.load(folder)]


def test_verdicts_come_from_all_runs_of_an_instance(tmp_path):
    first = folder_of(tmp_path / "a", {"one": right})
    second = folder_of(tmp_path / "b", {"two": right})
    assert runs(first) == [("s0", "one", "unconfirmed")]
    assert merge([first, second], tmp_path / "c") == []
    assert runs(tmp_path / "c") == [("s0", "one", "agree"), ("s0", "two", "agree")]
    assert len((tmp_path / "c" / "results.csv").read_text().splitlines()) == 3


def test_no_run_counts_twice(tmp_path):
    whole = folder_of(tmp_path / "a", {"one": right, "two": wrong}, seeds=[0, 1])
    part = shutil.copytree(whole, tmp_path / "part")
    edit_lines(part, lambda line: line if line["instance"] == "s0" else None)
    notes = merge([part, whole, whole], tmp_path / "c")
    assert notes == [
        "part is unfinished: it has 2 of 4 runs.",
        "Runs that stand in more than one folder count once: 6.",
    ]
    assert store.read_manifest(tmp_path / "c")["notes"] == notes
    merge([tmp_path / "c", whole], tmp_path / "d")
    assert compare.load(tmp_path / "d").to_dicts() == compare.load(whole).to_dicts()
    assert len(list((tmp_path / "d" / "wrong").glob("*.npz"))) == 2


def test_a_second_run_hides_no_wrong_answer(tmp_path):
    good = folder_of(tmp_path / "a", {"one": right, "two": right})
    bad = folder_of(tmp_path / "b", {"one": right, "two": wrong})
    (note,) = merge([good, bad], tmp_path / "c")
    assert "Runs left out: 2" in note
    assert runs(tmp_path / "c") == [("s0", "one", "agree"), ("s0", "two", "wrong")]
    assert compare.load(tmp_path / "c")[0].seconds == compare.load(good)[0].seconds


@pytest.mark.parametrize(
    ("change", "reason"), [({"scale": 2}, "other data"), ({"time_limit": 5}, "(time_limit)")]
)
def test_namesakes_are_never_taken_for_one_instance(change, reason, tmp_path):
    solvers = {"one": right, "two": right}
    first = folder_of(tmp_path / "a", solvers)
    second = folder_of(tmp_path / "b", solvers, **change)
    (note,) = merge([first, second], tmp_path / "c")
    assert reason in note
    expected = [(f"s0 [{tag}]", solver, "agree") for tag in "ab" for solver in solvers]
    assert runs(tmp_path / "c") == expected
    merge([tmp_path / "c", second, first], tmp_path / "d")
    assert runs(tmp_path / "d") == expected


@pytest.mark.parametrize(("change", "count"), [({"scale": 2}, 6), ({"time_limit": 5}, 3)])
def test_the_same_data_under_two_names_gives_no_interval_more(change, count, tmp_path):
    solvers = {"one": right, "two": right}
    first = folder_of(tmp_path / "a", solvers, seeds=range(3))
    second = folder_of(tmp_path / "b", solvers, seeds=range(3), **change)
    (report,) = compare.report([first, second], "md", output=tmp_path / "c")
    assert f"12 runs on {count} instances" in report.read_text()
    assert ("too few to say" in report.read_text()) == (count < 6)
    assert compare.diff(tmp_path / "c", tmp_path / "c")[0].instances == count


def test_data_that_is_not_on_record_is_the_same_only_in_a_copy(tmp_path):
    for name in "ab":
        folder_of(tmp_path / name, {"one": right})
        edit_lines(tmp_path / name, lambda line: line | {"digest": ""})
    merge([tmp_path / "a", tmp_path / "b", tmp_path / "a"], tmp_path / "c")
    assert [run[0] for run in runs(tmp_path / "c")] == ["s0 [a]", "s0 [b]"]


def test_another_machine_is_never_mixed_in_without_a_word(tmp_path):
    def elsewhere(line):
        return line | {"machine": line["machine"] | {"cpu": "Z80"}}

    here = folder_of(tmp_path / "here", {"one": right})
    more = edit_lines(folder_of(tmp_path / "more", {"one": right}, seeds=[1]), elsewhere)
    again = edit_lines(folder_of(tmp_path / "again", {"one": right}), elsewhere)
    (note,) = merge([here, more], tmp_path / "c")
    assert "different machines" in note and "Z80" in note
    assert [run[:2] for run in runs(tmp_path / "c")] == [("s0", "one"), ("s1", "one")]
    merge([here, again], tmp_path / "c")
    merge([tmp_path / "c", more, here], tmp_path / "d")
    expected = [("s0", "one [here]"), ("s0", "one [again]"), ("s1", "one [again]")]
    assert [run[:2] for run in runs(tmp_path / "d")] == expected


def test_other_code_is_another_solver(tmp_path):
    for seed, name in enumerate(["v1/out", "v2/out"]):
        path = folder_of(tmp_path / name, {"one": right}, seeds=[seed]) / "campaign.json"
        changes = {"plan": {"sources": {"one": name}}, "labels": {"one": "Ours"}}
        path.write_text(json.dumps(json.loads(path.read_text()) | changes))
    (note,) = merge([tmp_path / "v1/out", tmp_path / "v2/out"], tmp_path / "c")
    assert note == "one [v1/out] and one [v2/out] are kept apart: their source files differ."
    merge([tmp_path / "c"], tmp_path / "d")
    labels = store.read_manifest(tmp_path / "d")["labels"]
    assert labels == {"one [v1/out]": "Ours [v1/out]", "one [v2/out]": "Ours [v2/out]"}


@pytest.mark.parametrize("release", ["4ff80e5", "0c15c31"])
def test_a_released_folder_comes_through_unchanged(release, tmp_path):
    old = RELEASES / release / "campaign"
    merge([old, old], tmp_path / "c")
    merge([tmp_path / "c", old], tmp_path / "d")
    assert compare.load(tmp_path / "d").to_dicts() == compare.load(old).to_dicts()


def test_a_merge_replaces_nothing_but_a_merge(tmp_path):
    first = folder_of(tmp_path / "a", {"one": right})
    second = folder_of(tmp_path / "b", {"two": right})
    with pytest.raises(InputError, match="one of the folders"):
        merge([first, second], tmp_path / "b" / ".." / "a")
    with pytest.raises(InputError, match="holds a comparison"):
        merge([first], second)
    assert [run[1] for run in runs(first) + runs(second)] == ["one", "two"]
