import json


def test_compare_reads_well_at_80_columns(run):
    code, out, _ = run("compare ball a.csv --solvers native:dearing-zeck-projected,socp:clarabel")
    assert code == 0
    assert max(map(len, out.splitlines())) <= 80
    assert "…" not in out
    assert out.splitlines()[1].split()[1:] == [
        "value",
        "error",
        "verdict",
        "modelling",
        "solving",
        "speed-up",
    ]


def test_with_nothing_to_compare_the_exit_code_is_1(run):
    code, out, _ = run("compare ball a.csv --solvers native --json")
    (record,) = json.loads(out)
    assert (code, record["verdict"], record["value"]) == (1, "unconfirmed", 5)
    assert {"instance", "solver", "status", "seconds"} <= record.keys()


def test_compare_checks_exactly_on_request(run, tmp_path):
    (tmp_path / "edge.csv").write_text("x,y,colour\n-1,1e-20,a\n1,1e-20,b\n0,1,c\n")
    code, out, _ = run("compare colourful edge.csv --solvers native,milp:highs --exact --json")
    assert code == 0
    assert [(r["status"], r["verdict"]) for r in json.loads(out)] == [("infeasible", "agree")] * 2


def test_the_tour_agrees(run):
    code, out, _ = run("compare --json --repeats 1")
    assert code == 0
    assert len({record["problem"] for record in json.loads(out)}) >= 5


def test_compare_explains_shows_unequal_help_and_keeps_a_report(run, tmp_path):
    (tmp_path / "k.csv").write_text("x\n0\n1\n2\n9\n")
    solvers = "miqp:scip,misocp:scip:normalize=false"
    code, out, _ = run(f"compare k-ball k.csv --k 3 --solvers {solvers} --explain -o out")
    assert (code, max(map(len, out.splitlines())) <= 80, "…" in out) == (0, True, False)
    rows = [line.split() for line in out.splitlines()]
    assert [row[-1] for row in rows[1:3]] == ["help", "N"]
    assert ["solver", "size", "nonzeros", "relaxation", "bound", "nodes", "memory"] in rows
    assert "primal integral" in (tmp_path / "out" / "report.html").read_text()
