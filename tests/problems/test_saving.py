import os
from pathlib import Path

import pytest

from pivotlab import formulations, problems
from pivotlab.problems import InputError
from pivotlab.problems.saving import LEDGER, OutputFolder, guarded, replacing, will_read, will_write


@pytest.fixture(autouse=True)
def in_own_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("a.csv").write_text("0,0\n6,8\n")


def test_a_failure_leaves_the_old_file_and_no_draft():
    with pytest.raises(KeyboardInterrupt), replacing(Path("a.csv")) as file:
        file.write(b"half")
        raise KeyboardInterrupt
    assert (os.listdir(), Path("a.csv").read_text()) == (["a.csv"], "0,0\n6,8\n")


def test_a_link_and_a_mode_outlast_the_file():
    Path("a.csv").chmod(0o640)
    Path("link").symlink_to("a.csv")
    with replacing(Path("link")) as file:
        file.write(b"new")
    assert Path("link").is_symlink() and Path("a.csv").read_text() == "new"
    assert Path("a.csv").stat().st_mode & 0o777 == 0o640


def test_an_input_is_guarded_whichever_is_named_first():
    with guarded(), pytest.raises(InputError, match="which is read"):
        will_write(Path("a.csv"))
        problems.read("./a.csv")
    with guarded(), pytest.raises(InputError, match="which is read"):
        problems.write(problems.read("a.csv"), "a.csv")
    assert Path("a.csv").read_text() == "0,0\n6,8\n"


def test_a_program_may_write_to_a_file_that_it_has_read():
    problems.write(problems.read("a.csv").moved(1, 1), "a.csv")
    assert problems.read("a.csv").points.tolist() == [[1, 1], [7, 9]]
    Path("a.lp").write_text("Minimize\n o: x\nSubject To\n r: x >= 2\nEnd\n")
    formulations.export(problems.read("a.lp", "lp"), "a.lp")
    assert "pivotlab" in Path("a.lp").read_text()


def test_a_folder_replaces_only_what_it_wrote_and_nobody_changed():
    folder = OutputFolder(Path("out"))
    folder.write("deep/a b.txt", "first")
    OutputFolder(Path("out")).write("deep/a b.txt", "second")
    assert Path("out/deep/a b.txt").read_text() == "second"
    for name in ("deep/a b.txt", "mine.txt"):
        Path("out", name).write_text("my notes")
        with pytest.raises(InputError, match="did not write"):
            folder.write(name, "third")
        assert Path("out", name).read_text() == "my notes"


def test_a_file_of_a_release_is_known_by_its_content():
    folder = OutputFolder(Path(), from_release=lambda path: path.read_text().startswith("old"))
    Path("report").write_text("old report")
    assert folder.is_free("report") and not folder.is_free("a.csv")
    folder.write("report", "new")
    Path("report").write_text("old, but edited")
    assert not folder.is_free("report")


def test_a_folder_spares_its_own_file_if_that_is_read():
    OutputFolder(Path()).write("b.csv", "1,2")
    with guarded():
        will_read("b.csv")
        folder = OutputFolder(Path())
    assert not folder.is_free("b.csv")


@pytest.mark.parametrize(
    "make", [lambda path: path.symlink_to("a.csv"), lambda path: path.write_text("mine")]
)
def test_a_file_in_the_place_of_the_ledger_is_not_added_to(make):
    make(Path(LEDGER))
    before = Path(LEDGER).read_text()
    with pytest.raises(InputError, match="did not write"):
        OutputFolder(Path()).write("b.txt", "text")
    assert Path(LEDGER).read_text() == before
