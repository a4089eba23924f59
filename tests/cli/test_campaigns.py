from pivotlab.compare.campaign.suite import read_suite


def test_a_built_in_suite_prints_and_takes_other_solvers(run, tmp_path):
    code, out, _ = run("bench cavaleiro-3.2 --print --solvers native:cells")
    (tmp_path / "s.toml").write_text(out)
    assert {e.name for case in read_suite("s.toml", False, None).cases for e in case.entrants} == {
        "native:cells"
    }
    assert (code, run("bench validate --print")[1].count("[[instances]]") > 5) == (0, True)


def test_bench_and_report(run, tmp_path):
    (tmp_path / "s.toml").write_text('[[instances]]\nfile = "a.csv"\n')
    assert run("bench s.toml -o out")[0] == 0
    assert "resuming" in run("bench s.toml -o out")[2]
    assert run("report out --format md")[:2] == (0, "out/report.md\n")
    assert "validate" in run("bench")[1]


PLANTED = """
def slow(problem, factor=3.0):
    middle = (problem.points.min(axis=0) + problem.points.max(axis=0)) / 2
    return {"center": middle, "seconds": factor}

def fast(problem):
    return slow(problem, 1.0)
"""


def test_the_ranking_has_labels_and_intervals_and_a_file_is_described_once(run, tmp_path):
    (tmp_path / "planted.py").write_text(PLANTED)
    (tmp_path / "line.csv").write_text("x\n0\n1\n5\n")
    (tmp_path / "s.toml").write_text(
        'solvers = ["planted.py:slow", "planted.py:fast"]\nrepeats = 1\n'
        'labels = { "planted.py:slow" = "[red]Old" }\n'
        '[[instances]]\nfamily = "normal"\npoints = 5\ndim = 1\nseeds = 5\n'
        '[[instances]]\nfile = "line.csv"\nshuffles = 2\n'
    )
    code, out, err = run("bench s.toml -o out")
    words = " ".join(out.split())
    assert (code, err.count("line.csv: 3 rows")) == (0, 1)
    assert "ball: 6 instances" in words and "[red]Old 100% 3 s 3 3 to 3" in words
    assert "solving time, with a shift of 1 ms" in words
