import json
import warnings

import pytest
from support import KINDS


@pytest.mark.parametrize("kind", KINDS)
def test_generate_solve_and_export_work_together(kind, run, tmp_path):
    name, extra = KINDS[kind]["problem"], {"balls": "--radii", "k-ball": "--k 5"}.get(kind, "")
    assert run(f"generate normal -o i.csv --problem {name} --points 12 --dim 2 {extra}")[:2] == (
        0,
        "",
    )
    code, out, err = run(f"solve {name} i.csv --json --plot p.png")
    assert (code, json.loads(out)["status"], json.loads(out)["trace"]) == (0, "optimal", [])
    assert "coordinates from columns" in err
    assert run(f"export {name} i.csv -o m.mps.gz")[:2] == (0, "")
    assert {"p.png", "m.mps.gz"} <= {path.name for path in tmp_path.iterdir()}


def test_a_model_of_ones_own_goes_out_and_comes_back(run, tmp_path):
    (tmp_path / "mine.py").write_text(
        "import cvxpy as cp\ndef qp(p):\n"
        "    x, w = cp.Variable(2, name='x'), cp.Variable(name='w')\n"
        "    rules = [2 * p.points @ x + w >= (p.points**2).sum(axis=1)]\n"
        "    return cp.Problem(cp.Minimize(cp.sum_squares(x) + w), rules), x\n"
    )
    assert run("export ball a.csv -o m.lp --model mine.py:qp")[0] == 0
    assert "x_1 free" in (tmp_path / "m.lp").read_text()
    (tmp_path / "m.sol").write_text("# Objective value = 25\nx_0 3\nx_1 4\nw 0\n")
    assert run("check ball a.csv m.sol --model mine.py:qp")[0] == 0
    assert run("check ball a.csv m.sol")[0] == 2


def test_export_warns_on_standard_error(run):
    run("generate normal -o far.csv --offset 1e6")
    with warnings.catch_warnings(action="default"):
        assert "warning: the data lies" in run("export ball far.csv -o m.lp")[2]
        assert "warning" not in run("export ball far.csv -o m.lp --normalize")[2]
