import json
import shlex
import signal
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor

import psutil
import pytest
from campaigns import calls, gone, wait_for, write_suite
from support import COMMAND, DATA, needs, small

from pivotlab import compare, problems
from pivotlab.compare.campaign.suite import read_suite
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


@pytest.mark.parametrize(
    ("top", "block", "message"),
    [
        ("time_limt = 1", "", "did you mean 'time_limit'"),
        ("repeats = 0", "", "repeats must be"),
        ("version = 2", "", "upgrade"),
        ('solvers = ["native:duel"]', "", "did you mean 'dual'"),
        ('solvers = ["native", "nowhere:solve"]', "", "cannot load"),
        ("", "dims = 3", "did you mean 'dim'"),
        ("", "dim = [2, -1]", "dim must be"),
        ("", 'problem = "k-ball"\nk = 5000', "k must be"),
        ("", "seeds = 100_000_000", "the limit is"),
        ("", "seeds = [1, 1]", "listed twice"),
        ("", 'file = "a.csv"', "either family or file"),
        ("", "full = { point = 3 }", "did you mean 'points'"),
        ("", f"points = {'[' * 9999}", "the limit is 64 levels"),
        ("", "points = [", "not a sound TOML"),
    ],
    ids=lambda text: text[:20],
)
def test_a_typo_is_reported_before_anything_runs(top, block, message, tmp_path):
    sound = '[[instances]]\nfamily = "cube"\n'
    (suite := tmp_path / "s.toml").write_text(
        f'{top}\n{sound}[[instances]]\nfamily = "normal"\n{block}'
    )
    with pytest.raises(InputError, match=message):
        compare.bench(suite, tmp_path / "out")
    assert not (tmp_path / "out").exists()


def cases_of(table, suite):
    places = {tuple(row[: len(table["keys"])]) for row in table["rows"]}
    return [c for c in suite.cases if tuple(map(c.source.get, table["keys"])) in places]


@pytest.mark.parametrize("name", compare.suites())
def test_built_in_suites_are_sound_and_meet_their_published_rows(name):
    if name == "cavaleiro-3.5" and not DATA.is_dir():
        pytest.skip("../shared/data is absent")
    suite = read_suite(name, False, DATA)
    assert len(suite.cases) >= (2000 if name == "validate" else 2)
    for table in suite.published:
        # Building the published sizes is slow, so only a table that needs them asks for them.
        cases = cases_of(table, suite) or cases_of(table, read_suite(name, True, DATA))
        assert {entrant.name for case in cases for entrant in case.entrants} >= {*table["solvers"]}


@needs("distributed")
def test_a_cluster_finishes_though_a_worker_is_killed(tmp_path):
    from distributed import LocalCluster

    suite, out = write_suite(tmp_path, ["native", "mine:logged"], range(10, 22)), tmp_path / "out"
    (tmp_path / "pause").touch()
    local = {"host": "127.0.0.1", "dashboard_address": "127.0.0.1:0"}
    with LocalCluster(n_workers=0, **local) as cluster, ThreadPoolExecutor(1) as pool:
        words = [sys.executable, "-m", "distributed.cli.dask_worker", cluster.scheduler_address]
        words += ["--nthreads", "1", "--no-nanny", "--no-dashboard", "--host", "127.0.0.1"]
        workers = [subprocess.Popen([*words, "--dashboard-address", "127.0.0.1:0"]) for _ in "ab"]
        try:
            wait_for(lambda: len(cluster.scheduler.workers) == 2)
            campaign = pool.submit(compare.bench, suite, out, scheduler=cluster.scheduler_address)
            helper = wait_for(lambda: dict(calls(tmp_path)).get(13))
            psutil.Process(helper).parent().kill()
            wait_for(lambda: gone(helper))
            (tmp_path / "pause").unlink()
            assert campaign.result(120).ok
        finally:
            for worker in workers:
                worker.kill()
                worker.wait()
    assert len(lines(out)) == len(compare.load(out)) == 24
