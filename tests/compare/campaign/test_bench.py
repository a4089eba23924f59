import json
import shlex
import signal
import subprocess

import psutil
import pytest
from campaigns import calls, gone, wait_for, write_suite
from support import COMMAND, small

from pivotlab import compare, problems
from pivotlab.problems import InputError


def lines(folder):
    return [json.loads(line) for line in (folder / "records.jsonl").read_text().splitlines()]


@pytest.mark.parametrize("stop", [signal.SIGINT, signal.SIGKILL])
def test_a_stopped_campaign_resumes_with_nothing_lost_or_run_twice(stop, tmp_path):
    suite, out = write_suite(tmp_path, ["native", "mine:logged"]), tmp_path / "out"
    (tmp_path / "pause").touch()
    with subprocess.Popen([*COMMAND, "bench", suite, "-o", out]) as campaign:
        try:
            wait_for(lambda: 13 in dict(calls(tmp_path)))
            with pytest.raises(InputError, match="another campaign is running"):
                compare.bench(suite, out)
            family = [child.pid for child in psutil.Process(campaign.pid).children(True)]
        finally:
            campaign.send_signal(stop)
    assert campaign.returncode == (130 if stop == signal.SIGINT else -9)
    wait_for(lambda: all(map(gone, family)))
    before = (out / "records.jsonl").read_bytes()
    (out / "records.jsonl").write_bytes(before + b'{"format": 1, "insta')
    assert len(compare.load(out)) == 7
    (tmp_path / "pause").unlink()
    (tmp_path / "calls").unlink()
    assert compare.bench(suite, out).ok
    assert (out / "records.jsonl").read_bytes().startswith(before)
    assert len({(line["instance"], line["solver"]) for line in lines(out)}) == len(lines(out)) == 12
    assert set(dict(calls(tmp_path))) == {13, 14, 15}


def test_a_changed_suite_is_never_mixed_in(tmp_path):
    suite, out = write_suite(tmp_path, ["native", "mine:logged"], [10]), tmp_path / "out"
    first = compare.bench(suite, out)
    suite.write_text("# A remark changes nothing.\n" + suite.read_text())
    assert compare.bench(suite, out).to_dicts() == first.to_dicts()
    assert lines(out)[0]["source"] == {"family": "normal", "points": 10, "seed": 0}
    assert {"cpu", "packages"} <= lines(out)[0]["machine"].keys()
    for part, change in (
        ("instances", {"points": [11]}),
        ("settings", {"extra": "tolerance = 0.1"}),
    ):
        write_suite(tmp_path, ["native", "mine:logged"], **{"points": [10]} | change)
        with pytest.raises(InputError, match=f"its {part} have changed"):
            compare.bench(suite, out)
    write_suite(tmp_path, ["native", "mine:logged"], [10])
    next(tmp_path.glob("mine*.py")).write_text("def logged(problem): ...")
    with pytest.raises(InputError, match="source files have changed"):
        compare.bench(suite, out)
    assert len(lines(out)) == 2


def test_a_wrong_answer_comes_with_the_command_that_shows_it(tmp_path):
    suite = write_suite(tmp_path, ["native", "mine:centroid"], [10, 20])
    words = [*COMMAND, "bench", suite, "-o", tmp_path / "out", "--jobs", "2"]
    campaign = subprocess.run(words, capture_output=True, text=True)
    assert campaign.returncode == 1
    assert "share this machine" in campaign.stderr
    commands = [
        line for line in campaign.stderr.splitlines() if line.startswith("pivotlab compare")
    ]
    assert len(commands) == 2
    words = [*COMMAND, *shlex.split(commands[0])[1:], "--json"]
    again = subprocess.run(words, capture_output=True, cwd=tmp_path / "out")
    assert [record["verdict"] for record in json.loads(again.stdout)] == ["agree", "wrong"]


def test_solvers_may_be_added_reordered_and_replaced(tmp_path):
    suite, out = write_suite(tmp_path, ["native", "mine:logged"], [10, 11]), tmp_path / "out"
    compare.bench(suite, out)
    before = calls(tmp_path)
    write_suite(tmp_path, ["mine:logged", "qp:clarabel", "native"], [10, 11])
    assert len(compare.bench(suite, out)) == 6
    assert len(compare.bench(suite, out, solvers="native:dual,native")) == len(lines(out)) == 8
    assert calls(tmp_path) == before


def test_an_error_is_saved_with_its_traceback(tmp_path):
    suite = write_suite(tmp_path, ["native", "mine:broken"], [10])
    assert compare.bench(suite, tmp_path / "out")[1].verdict == "error"
    (log,) = (tmp_path / "out" / "wrong").glob("*.log")
    assert "problem.points[99]" in log.read_text()
    assert problems.read(log.with_suffix(".npz")).shape == (10, 3)
    assert "broken" in log.with_suffix(".txt").read_text()


def test_files_are_known_by_their_hash(tmp_path):
    for seed in (1, 2):
        problems.write(small("points", seed=seed), tmp_path / f"{seed}.csv")
    (suite := tmp_path / "suite.toml").write_text(
        'solvers = ["native:subsets", "native:cells"]\n'
        '[[instances]]\nproblem = "k-ball"\nfile = "*.csv"\nk = [3, "50%"]\n'
    )
    assert [record.verdict for record in compare.bench(suite, tmp_path / "out")] == ["agree"] * 8
    problems.write(small("points", seed=3), tmp_path / "1.csv")
    with pytest.raises(InputError, match="instances have changed"):
        compare.bench(suite, tmp_path / "out")


@pytest.mark.parametrize("name", ["results.csv", "records.jsonl", "campaign.json"])
def test_a_campaign_is_not_written_over_its_instance(name, tmp_path):
    (tmp_path / "real.csv").write_text("0,0\n2,0\n")
    (tmp_path / name).hardlink_to(tmp_path / "real.csv")
    (suite := tmp_path / "s.toml").write_text('[[instances]]\nproblem = "ball"\nfile = "real.csv"')
    before = set(tmp_path.iterdir())
    with pytest.raises(InputError, match="which is read"):
        compare.bench(suite, tmp_path)
    assert set(tmp_path.iterdir()) == before
    assert (tmp_path / name).read_text() == "0,0\n2,0\n"


def test_what_changes_no_time_may_change_on_resuming(tmp_path, caplog):
    suite, out = write_suite(tmp_path, ["mine:centroid"], [10], "shuffles = 1"), tmp_path / "out"
    compare.bench(suite, out)
    extra = 'shuffles = 2\nlogs = true\nlabels = { native = "Not run" }'
    first, second = compare.bench(write_suite(tmp_path, ["mine:centroid"], [10], extra), out)
    assert "logs is on, but" in caplog.text
    assert not first.log_file and (out / second.log_file).is_file()
    assert first.digest != second.digest
    assert first.value == pytest.approx(second.value, rel=1e-14)
