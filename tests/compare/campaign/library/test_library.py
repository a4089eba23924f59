import csv
import math
from contextlib import nullcontext

import pytest
import readers
from support import needs

from pivotlab import compare, problems
from pivotlab.compare.campaign.library import exporting
from pivotlab.problems import InputError

#: Maximise 3x + 2y + 5 with x + y <= 4 and 0 <= x <= 3, y >= 0: 16, at (3, 1).
PROFIT = "Maximize\n obj: 3 x + 2 y + 5\nSubject To\n c: x + y <= 4\nBounds\n x <= 3\nEnd\n"
MINE = """
import cvxpy as cp

def soft(problem):
    center = cp.Variable(problem.shape[1])
    distances = cp.norm(problem.points - center[None], axis=1)
    return cp.Problem(cp.Minimize(cp.log_sum_exp(distances))), center
"""
OWN = """
import cvxpy as cp

def square(problem, factor=1.0, least=-100.0):
    center = cp.Variable(2, name="center")
    w = cp.Variable(name="w")
    points = problem.points
    rules = [2 * points @ center + w >= (points**2).sum(axis=1), center[0] >= least]
    sense = cp.Minimize if factor > 0 else cp.Maximize
    return cp.Problem(sense(factor * (cp.sum_squares(center) + w)), rules), center
"""
EVERY_PROBLEM = f"""
solvers = "native"
[[instances]]
problem = {list(problems.catalogue.PROBLEMS)}
family = "normal"
points = 9
dim = 2
[[instances]]
problem = ["lp", "inner-ball"]
family = "normal"
points = 9
dim = 2
outcome = "infeasible"
[[instances]]
problem = "lp"
file = "profit.lp"
[[instances]]
problem = "touching-ball"
file = "overlap.csv"
"""
SEGMENT = '[[instances]]\nproblem = "ball"\nfile = "a.csv"\n'


def index(folder):
    with (folder / "index.csv").open(newline="") as file:
        return list(csv.DictReader(file))


def export(folder, suite, formats="lp", **keywords):
    (folder / "s.toml").write_text(suite)
    compare.export_library(folder / "s.toml", folder / "lib", formats, **keywords)
    return index(folder / "lib")


@pytest.fixture(scope="module")
def library(tmp_path_factory):
    folder = tmp_path_factory.mktemp("library")
    (folder / "profit.lp").write_text(PROFIT)
    (folder / "overlap.csv").write_text("x,y,radius\n0,0,3\n2,0,3\n")
    rows = export(folder, EVERY_PROBLEM, "lp,cbf,ptf")
    return [row | {"path": folder / "lib" / row["file"]} for row in rows if row["file"]]


@pytest.fixture(autouse=True)
def in_this_process(monkeypatch):
    """Only `library`, which is made first, pays for the start of a worker."""
    monkeypatch.setattr(exporting, "Worker", nullcontext)


def test_an_outside_solver_reports_the_objective_of_each_file(library):
    rows = [row for row in library if row["format"] == "lp" and row["model_status"] == "optimal"]
    assert len(rows) >= 22
    for row in rows:
        found = readers.scip(row["path"])
        # SCIP lets each idle cone of the dual stray by the root of its tolerance.
        tolerance = 2e-3 if row["model"] == "socp-dual" else 1e-5
        assert float(row["objective_lower"]) - tolerance <= found, row["file"]
        assert found <= float(row["objective_upper"]) + tolerance, row["file"]
        if row["objective"]:
            assert found == pytest.approx(float(row["objective"]), abs=tolerance), row["file"]
        else:
            assert row["problem"] in ("inner-ball", "touching-ball") and found < 0


@needs("mosek")
def test_a_log_det_is_what_its_conic_file_gives(library):
    rows = [row for row in library if row["model"] == "logdet"]
    assert [row["format"] for row in rows] == ["cbf", "ptf"]
    assert readers.mosek(rows[1]["path"]) == pytest.approx(float(rows[1]["objective"]), abs=1e-5)


def test_an_optimum_is_in_the_terms_of_its_file(library):
    profit = next(row for row in library if "profit" in row["name"])
    assert float(profit["lower"]) <= 16 <= float(profit["upper"])
    assert float(profit["optimum"]) == pytest.approx(16, abs=1e-12)
    assert float(profit["objective"]) == pytest.approx(16, abs=1e-12)
    assert readers.scip(profit["path"]) == pytest.approx(16)
    none = [row for row in library if "infeasible" in row["name"]]
    assert {(row["status"], row["optimum"]) for row in none} == {("infeasible", "")}


@needs("gurobipy")
def test_sizes_are_those_that_gurobi_reads(library):
    import gurobipy

    with gurobipy.Env(params={"OutputFlag": 0}) as env:
        for row in (row for row in library if row["format"] == "lp"):
            with gurobipy.read(str(row["path"]), env) as model:
                quadratic = [model.getQCRow(rule) for rule in model.getQConstrs()]
                entries = sum(part.size() + part.getLinExpr().size() for part in quadratic)
                assert size_of(row) == [
                    model.NumVars,
                    model.NumIntVars,
                    model.NumConstrs + model.NumQConstrs,
                    model.NumNZs + entries,
                ], row["file"]


@needs("mosek")
def test_sizes_are_those_that_mosek_reads(library):
    for row in (row for row in library if row["format"] != "lp"):
        task = readers.mosek_task(row["path"])
        # MOSEK reads a run of linear rows in CBF as one constraint with a linear domain.
        domains = [task.getaccdomain(cone) for cone in range(task.getnumacc())]
        rows = sum(
            1 if "cone" in str(task.getdomaintype(domain)) else task.getdomainn(domain)
            for domain in domains
        )
        assert size_of(row) == [
            task.getnumvar(),
            task.getnumintvar(),
            task.getnumcon() + rows,
            task.getnumanz() + task.getafefnumnz(),
        ], row["file"]


def size_of(row):
    return [int(row[key]) for key in ("variables", "integers", "constraints", "nonzeros")]


def test_an_optimum_that_is_not_proved_is_blank(tmp_path):
    block = 'problem = "k-ball"\nfamily = "normal"\npoints = 90\ndim = 25\nk = 45'
    for row in export(tmp_path, f"time_limit = 0.01\n[[instances]]\n{block}"):
        assert row["status"] == row["optimum"] == row["objective"] == ""
        assert 0 <= float(row["lower"]) < float(row["upper"]) < math.inf
        assert row["remark"].startswith("not proved")


def test_it_resumes_and_keeps_nothing_of_other_data(tmp_path, monkeypatch):
    def stop(done, total):
        if done == 1:
            raise KeyboardInterrupt

    (tmp_path / "a.csv").write_text("0,0\n6,8\n")
    suite = f"tolerance = [0.1, 0.01]\nshuffles = 2\n{SEGMENT}"
    proved = []
    prove = exporting.prove
    monkeypatch.setattr(exporting, "prove", lambda *given: proved.append(1) or prove(*given))
    with pytest.raises(KeyboardInterrupt):
        export(tmp_path, suite, progress=stop)
    models = tmp_path / "lib" / "models"
    written = {path: path.stat().st_ino for path in models.iterdir()}
    rows = export(tmp_path, suite, "lp,mps.gz")
    assert (len(written), len(rows), len(proved)) == (4, 16, 2)
    assert written == {path: path.stat().st_ino for path in written}
    assert {(row["optimum"], row["objective"]) for row in rows} == {("5.0", "5.0"), ("5.0", "25.0")}
    assert export(tmp_path, suite) == rows

    (tmp_path / "a.csv").write_text("0,0\n12,16\n")
    rows = export(tmp_path, suite)
    assert {row["objective"] for row in rows} == {"10.0", "100.0"}
    assert len(list(models.iterdir())) == len(rows) == 8
    for column in ("instance", "table"):
        assert problems.read(tmp_path / "lib" / rows[0][column]).points.max() == 16

    (tmp_path / "lib" / rows[0]["file"]).write_text("my own edit")
    with pytest.raises(InputError, match="has been changed since"):
        export(tmp_path, suite)


def test_a_users_model_goes_into_the_formats_that_hold_it(tmp_path):
    (tmp_path / "a.csv").write_text("0,0\n6,8\n")
    (tmp_path / "soft.py").write_text(MINE)
    suite = f'solvers = ["soft.py:soft:clarabel", "soft.py:soft:scs"]\n{SEGMENT}'
    *_, mine = export(tmp_path, suite)
    assert (mine["file"], mine["remark"]) == ("", "not written: lp has no exponential cones")
    (mine,) = export(tmp_path, suite, "lp,cbf")[8:]
    assert (mine["model"], mine["format"], mine["objective"]) == ("soft.py:soft", "cbf", "")
    # Both distances are 5 at the centre.
    assert f"no objective: clarabel reached {5 + math.log(2):.6f}" in mine["remark"]


def test_a_users_objective_is_given_only_if_its_model_reaches_it(tmp_path, monkeypatch):
    (tmp_path / "a.csv").write_text("0,0\n6,8\n")
    (tmp_path / "own.py").write_text(OWN)
    options = ["", ":factor=-0.5", ":normalize=true", ":least=4", ":least=100:max_iter=1"]
    suite = f"solvers = {[f'own.py:square:clarabel{one}' for one in options]}\n{SEGMENT}"
    rows = export(tmp_path, suite)
    plain, half, normalized, cut_off, stopped = rows[4:]
    assert (plain["objective"], half["objective"]) == ("25.0", "-12.5")
    for row in (plain, half, normalized):
        found = readers.scip(tmp_path / "lib" / row["file"])
        assert found == pytest.approx(float(row["objective"]), abs=1e-4)
    # This objective is the square of its own radius, but the best centre is cut off.
    assert cut_off["objective"] == stopped["objective"] == ""
    assert "no objective" in cut_off["remark"] and "no objective" in stopped["remark"]
    monkeypatch.setattr(exporting, "users_objective", None)
    assert export(tmp_path, suite) == rows


@pytest.mark.parametrize("name", ["index.csv", "library.jsonl", "models"])
def test_no_file_of_the_user_is_replaced(name, tmp_path):
    (tmp_path / "a.csv").write_text("0,0\n6,8\n")
    (tmp_path / "lib").mkdir()
    (tmp_path / "lib" / name).write_text("mine")
    with pytest.raises(InputError, match=name):
        export(tmp_path, SEGMENT)
    assert [path.read_text() for path in (tmp_path / "lib").iterdir()] == ["mine"]
