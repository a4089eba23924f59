"""Options, limits and Ctrl-C on each back end, and solvers that have no entry of their own."""

import dataclasses
import signal
import subprocess
import sys
import time

import numpy as np
import pytest
from support import COMMAND, needs, optimum, small, verdicts

from pivotlab import compare, formulations, problems
from pivotlab.formulations import UnavailableError
from pivotlab.formulations.backends import BACKENDS, all_backends, mosek
from pivotlab.problems import InputError


def usable(name):
    if reason := BACKENDS[name].refusal():
        pytest.skip(reason)


@pytest.mark.parametrize("backend", BACKENDS)
def test_an_unknown_option_is_refused_by_name(backend):
    usable(backend)
    with pytest.raises(InputError, match="bogus"):
        formulations.solve(small("lp"), "lp", backend, options={"bogus": 1})
    with pytest.raises(InputError, match="bogus"):
        compare.run(small("lp"), [pytest.fail, f"lp:{backend}:bogus=1"])


@pytest.mark.parametrize(
    "route",
    [
        "clarabel:max_iter",
        "highs:time_limit",
        "scip:limits/nodes",
        "scs:max_iters",
        "gurobi:Threads",
    ],
)
def test_a_mistyped_value_is_refused_too(route):
    usable(route.partition(":")[0])
    with pytest.raises(InputError, match="='many'"):
        compare.run(small("lp"), f"lp:{route}=many")


HARD = {"points": 40, "dim": 4, "k": 22}
LIMITS = [
    ("scip", {"limits/nodes": 2}),
    ("scip", {"scip_params": {"limits/solutions": 1}}),
    ("scip", {"limits/totalnodes": 2}),
    ("scip", {"limits/stallnodes": 1}),
    ("scip", {"limits/primal": 100.0}),
    ("cplex", {"mip.limits.lowerobjstop": 100.0}),
    ("gurobi", {"SoftMemLimit": 1e-4}),
    ("gurobi", {"MemLimit": 1e-4}),
    ("gurobi", {"SolutionLimit": 1}),
    ("gurobi", {"workLimit": 0.01}),
    ("gurobi", {"BestObjStop": 100.0}),
    ("cplex", {"mip.limits.nodes": 5}),
    ("cplex", {"cplex_params": {"mip.limits.solutions": 1}}),
    ("xpress", {"MAXNODE": 5}),
    ("xpress", {"maxmipsol": 1}),
]


@pytest.mark.parametrize(("backend", "options"), LIMITS, ids=str)
def test_a_users_limit_keeps_the_best_ball_and_bound(backend, options):
    usable(backend)
    problem = small("k-ball", **HARD)
    ball = formulations.solve(problem, "miqp", backend, options=options)
    assert ball.status == "iteration_limit"
    assert 0 <= ball.lower_bound <= optimum(problem) <= ball.radius * (1 + 1e-12)


@pytest.mark.parametrize(
    "route",
    [
        "socp:clarabel:max_iter=2",
        "socp:ecos:max_iters=2",
        "socp:scs:max_iters=2",
        "qp:osqp:max_iter=2",
        "qp:piqp:max_iter=2",
        "qp:highs:qp_iteration_limit=1",
        "qp:gurobi:BarIterLimit=1:Method=2",
        "qp:cplex:barrier.limits.iteration=1",
        "qp:xpress:bariterlimit=1",
    ],
)
def test_a_limit_on_iterations_is_a_limit(route):
    usable(route.split(":")[1])
    assert verdicts(small("points", points=50, dim=5), [route]) == ["limit"]


@pytest.mark.parametrize(
    "options", [{"mip_max_nodes": 0}, {"highs_options": {"mip_max_nodes": 0, "time_limit": 9}}]
)
def test_highs_takes_its_options_in_both_forms(options):
    result = formulations.solve(problems.generate("g3", dim=9), "milp", "highs", options=options)
    assert result.status == "iteration_limit"


def test_cvxpys_own_options_are_taken(capfd):
    options = {"verbose": True, "use_indirect": False, "eps": 1e-9, "canon_backend": "SCIPY"}
    assert formulations.solve(small("points"), "socp", "scs", options=options).status == "optimal"
    assert "SCS" in capfd.readouterr().err


@pytest.mark.parametrize("backend", BACKENDS)
@pytest.mark.parametrize(("bound", "status"), [(1, "optimal"), (-1, "infeasible")])
def test_a_row_of_zeros(bound, status, backend):
    usable(backend)
    problem = problems.LinearProgram([1], [[0], [-1]], [bound, 0])
    assert formulations.solve(problem, "lp", backend).status == status


@needs("gurobipy")
def test_gurobi_computes_duals_only_for_the_dual_model_and_takes_an_environment(monkeypatch):
    import gurobipy
    from cvxpy.reductions.solvers.conic_solvers.gurobi_conif import GUROBI

    seen, original = [], GUROBI.solve_via_data

    def spy(*arguments):
        raw = original(*arguments)
        seen.append((raw["model"].Params.QCPDual, raw["model"].Params.Seed))
        return raw

    monkeypatch.setattr(GUROBI, "solve_via_data", spy)
    formulations.solve(small("points"), "socp-dual", "gurobi")
    with gurobipy.Env(params={"OutputFlag": 0, "Seed": 7}) as environment:
        formulations.solve(small("points"), "socp", "gurobi", options={"env": environment})
    assert (seen[0], seen[-1]) == ((1, 0), (0, 7))


@pytest.mark.parametrize("backend", ["cplex", "xpress"])
@pytest.mark.parametrize(("model", "points"), [("qp", 5100), ("socp", 900)])
def test_a_small_licence_is_named(backend, model, points):
    usable(backend)
    with pytest.raises(UnavailableError, match="licence too small"):
        formulations.solve(small("points", points=points), model, backend)


def test_any_solver_of_cvxpys_is_a_route():
    table = compare.run([small("lp"), small("colourful")], "native,lp:scipy,milp:SCIPY", repeats=1)
    assert [record.verdict for record in table] == ["agree"] * 4
    assert "time limit, threads and tolerances could not be applied" in table[1].message
    assert "scipy" in [backend.name for backend in all_backends()]
    assert verdicts(small("lp"), ["lp:cuopt"]) == ["unavailable"]


SLOW = """
from pivotlab import compare, problems
tiny = {"scs": "eps=1e-30:max_iters=1000000000"}
tiny |= {"osqp": "eps_abs=1e-30:eps_rel=0:max_iter=1000000000"}
import sys
name = sys.argv[1]
if name in tiny:
    problem, route = problems.generate("normal", points=300, dim=30), f"qp:{name}:{tiny[name]}"
else:
    problem = problems.generate("normal", "k-ball", points=90, dim=9, k=45)
    route = f"miqp:{name}"
def announce(instance, solver):
    print("solving", flush=True)
try:
    compare.run(problem, [route, lambda p: print("went on")], progress=announce, time_limit=100)
except KeyboardInterrupt:
    print("interrupted")
"""


@pytest.mark.parametrize("backend", ["scs", "osqp", "ecos_bb", "scip", "gurobi", "cplex", "xpress"])
def test_ctrl_c_ends_the_comparison(backend):
    usable(backend)
    with subprocess.Popen([sys.executable, "-c", SLOW, backend], stdout=subprocess.PIPE) as process:
        process.stdout.readline()
        time.sleep(1)
        process.send_signal(signal.SIGINT)
        said = process.communicate(timeout=200)[0]
    assert said.endswith(b"interrupted\n")
    assert b"went on" not in said


@pytest.fixture
def stand_in(monkeypatch):
    """A real task, into which SciPy's solution is put."""
    import mosek as api
    from scipy import optimize, sparse

    script = {}

    def solve(task):
        n, m, integer = task.getnumvar(), task.getnumcon(), task.getnumintvar() > 0
        rows, columns, values = task.getatrip()
        matrix, cost = sparse.csr_array((values, (rows, columns)), (m, n)), np.array(task.getc())
        low, high = (np.array(side) for side in task.getconboundslice(0, m)[1:])
        bounds = np.column_stack(task.getvarboundslice(0, n)[1:])
        kind, y = script.get("kind", api.soltype.itr), np.zeros(m)
        if integer:
            whole = [task.getvartype(j) == api.variabletype.type_int for j in range(n)]
            found = optimize.milp(
                cost, integrality=whole, bounds=tuple(bounds.T), constraints=(matrix, low, high)
            )
            kind = api.soltype.itg
        else:
            found = optimize.linprog(
                -cost, A_eq=matrix, b_eq=low, bounds=np.where(abs(bounds) < 1e29, bounds, np.nan)
            )
            y = -found.eqlin.marginals
        task.putxx(kind, found.x)
        if not integer:
            task.puty(kind, y)
        script["tolerance"] = task.getdouparam(api.dparam.intpnt_tol_rel_gap)
        return api.rescode.ok

    monkeypatch.setattr(api.Task, "optimize", solve)
    # Only an optimizer of its own can set a solution's status.
    monkeypatch.setattr(api.Task, "getsolsta", lambda *_: getattr(api.solsta, script["status"]))
    monkeypatch.setattr(mosek, "refusal", lambda conic: "")
    return script


@needs("mosek")
def test_moseks_results_are_read_from_a_real_task(stand_in):
    import mosek as api

    problem = small("lp")
    stand_in["status"] = "optimal"
    result = formulations.solve(problem, "lp", "mosek", tolerance=1e-4)
    assert (result.status, result.value) == ("optimal", pytest.approx(optimum(problem)))
    assert stand_in["tolerance"] == pytest.approx(1e-6)
    stand_in["kind"] = api.soltype.bas
    for optimizer in ("MSK_OPTIMIZER_FREE_SIMPLEX", int(api.optimizertype.dual_simplex)):
        options = {"mosek_params": {"MSK_IPAR_OPTIMIZER": optimizer}}
        assert formulations.solve(problem, "lp", "mosek", options=options).status == "optimal"
    stand_in.update(status="integer_optimal")
    assert formulations.solve(small("colourful"), "milp", "mosek").status == "optimal"


@needs("mosek")
def test_mosek_keeps_its_last_iterate_at_a_limit(stand_in, monkeypatch):
    import mosek as api

    original = api.Task.getintinf
    for code, status in (("trm_max_time", "time_limit"), ("trm_max_iterations", "iteration_limit")):

        def facts(task, item, code=code):
            asked = item == api.iinfitem.optimize_response
            return int(getattr(api.rescode, code)) if asked else original(task, item)

        monkeypatch.setattr(api.Task, "getintinf", facts)
        stand_in["status"] = "unknown"
        result = formulations.solve(small("lp"), "lp", "mosek")
        assert (result.status, result.value) == (status, pytest.approx(optimum(small("lp"))))


@needs("mosek")
def test_moseks_licence_is_probed_with_a_cone_for_a_conic_model(monkeypatch):
    import mosek as api

    def linear_only(task):
        if task.getnumacc():
            raise api.Error(api.rescode.err_license_feature, "PTON")

    monkeypatch.setattr(api.Task, "optimize", linear_only)
    monkeypatch.setattr(mosek, "refusal", mosek.refusal.__wrapped__)
    assert not BACKENDS["mosek"].refusal()
    with pytest.raises(UnavailableError, match="license feature"):
        formulations.solve(small("points"), "socp", "mosek")


@pytest.mark.parametrize(
    ("backend", "options"),
    [
        ("gurobi", {"Cutoff": 1e-3}),
        ("cplex", {"mip.tolerances.uppercutoff": 1e-3}),
        ("xpress", {"mipabscutoff": 1e-3}),
        ("gurobi", {"MemLimit": 1e-5}),
        ("scip", {"limits/dual": -1.0}),
    ],
    ids=str,
)
def test_a_cutoff_is_no_claim_of_infeasibility(backend, options):
    usable(backend)
    problem = small("k-ball")
    ball = formulations.solve(problem, "miqp", backend, options=options)
    assert ball.status == "iteration_limit"
    assert 0 <= ball.lower_bound <= optimum(problem)


def test_a_cutoff_that_cuts_nothing_off_changes_nothing():
    usable("cplex")
    options = {"mip.tolerances.uppercutoff": 100.0}
    assert formulations.solve(small("k-ball"), "miqp", "cplex", options=options).status == "optimal"


def test_the_licence_of_xpress_takes_200_rows_and_columns_of_a_qp():
    usable("xpress")
    assert formulations.solve(small("points", points=197), "qp", "xpress").status == "optimal"
    with pytest.raises(UnavailableError, match="limit 200 rows and columns"):
        formulations.solve(small("points", points=198), "qp", "xpress")


def test_a_library_that_does_not_load_is_unavailable(tmp_path, monkeypatch):
    (tmp_path / "broken_solver.py").write_text("raise ImportError('libxprs.so: cannot open')")
    monkeypatch.syspath_prepend(tmp_path)
    broken = dataclasses.replace(BACKENDS["scs"], package="broken_solver")
    monkeypatch.setitem(BACKENDS, "scs", broken)
    (record,) = compare.run(small("lp"), ["lp:scs"])
    assert (record.verdict, "libxprs.so" in record.message) == ("unavailable", True)


def test_a_broken_scip_takes_no_other_back_end_with_it(tmp_path):
    (tmp_path / "pyscipopt.py").write_text("raise ImportError('libscip.so: cannot open')")
    done = subprocess.run([*COMMAND, "solvers"], cwd=tmp_path, capture_output=True, text=True)
    assert (done.returncode, "libscip.so" in done.stdout) == (0, True), done.stderr
