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
