"""Outside readers of exported files. Each returns the optimal objective value."""

import re
import subprocess
import warnings
from pathlib import Path

import cvxpy as cp
import numpy as np
from scipy import sparse


def highs(path):
    import highspy

    highspy.Highs.resetGlobalScheduler(True)
    solver = highspy.Highs()
    solver.silent()
    assert solver.readModel(str(path)) == highspy.HighsStatus.kOk
    solver.run()
    assert solver.getModelStatus() == highspy.HighsModelStatus.kOptimal
    return solver.getObjectiveValue()


def scip(path):
    import pyscipopt

    model = pyscipopt.Model()
    model.hideOutput()
    model.readProblem(str(path))
    model.setParams({"numerics/feastol": 1e-9, "limits/absgap": 1e-7, "limits/time": 60})
    model.optimize()
    assert model.getStatus() in ("optimal", "gaplimit")
    return model.getObjVal()


def gurobi(path):
    import gurobipy

    settings = {"OutputFlag": 0, "Threads": 1, "NonConvex": 0, "MIPGap": 1e-8}
    settings |= {"BarQCPConvTol": 1e-8, "FeasibilityTol": 1e-9}
    with gurobipy.Env(params=settings) as env, gurobipy.read(str(path), env) as model:
        model.optimize()
        assert model.Status == gurobipy.GRB.OPTIMAL
        return model.ObjVal


def cplex(path):
    import cplex as api

    with api.Cplex() as model:
        for stream in ("log", "results", "warning"):
            getattr(model, f"set_{stream}_stream")(None)
        model.read(str(path))
        model.parameters.mip.tolerances.mipgap.set(1e-8)
        model.solve()
        assert "optimal" in model.solution.get_status_string()
        return model.solution.get_objective_value()


def xpress(path):
    import xpress as api

    with warnings.catch_warnings(action="ignore"):
        model = api.problem()
    model.setControl({"outputlog": 0, "miprelstop": 1e-8, "feastol": 1e-8, "threads": 1})
    model.setControl({"bargapstop": 1e-10, "miprelcutoff": 1e-9})
    model.readProb(str(path))
    model.optimize()
    assert model.attributes.solstatus == api.SolStatus.OPTIMAL
    return model.attributes.objval


def cbc(path):
    subprocess.run(["cbc", path, "solve", "solu", f"{path}.out"], capture_output=True, check=True)
    first = Path(f"{path}.out").read_text().splitlines()[0]
    assert first.startswith("Optimal")
    return float(first.split()[-1])


def glpk(path):
    words = ["glpsol", "--lp" if path.suffix == ".lp" else "--freemps", path, "-o", f"{path}.out"]
    subprocess.run(words, capture_output=True, check=True)
    text = Path(f"{path}.out").read_text()
    assert re.search("Status: +(INTEGER )?OPTIMAL", text)
    return float(re.search(r"obj = (\S+)", text)[1])


def mosek_task(path):
    import mosek

    task = mosek.Task()
    task.readdata(str(path))
    return task


def mosek(path):
    """MOSEK parses without a licence; its data is then solved on another back end."""
    import mosek as api

    task = mosek_task(path)
    n, m = task.getnumvar(), task.getnumcon()
    whole = [j for j in range(n) if task.getvartype(j) == api.variabletype.type_int]
    x = cp.Variable(n, integer=(whole,) if whole else False)
    rules = _between(x, *task.getvarboundslice(0, n))
    if m:
        rows, columns, values = task.getatrip()
        matrix = sparse.csr_array((values, (rows, columns)), shape=(m, n))
        rules += _between(matrix @ x, *task.getconboundslice(0, m))
    if count := task.getnumafe():
        rows, columns, values = task.getafeftrip()
        matrix = sparse.csr_array((values, (rows, columns)), shape=(count, n))
        entries = matrix @ x + np.array(task.getafegslice(0, count))
        for cone in range(task.getnumacc()):
            y = entries[list(task.getaccafeidxlist(cone))] - np.array(task.getaccb(cone))
            rules.append(_cone(task, task.getaccdomain(cone), y))
    sense = cp.Maximize if task.getobjsense() == api.objsense.maximize else cp.Minimize
    problem = cp.Problem(sense(np.array(task.getc()) @ x + task.getcfix()), rules)
    problem.solve(solver="SCIP" if whole and count else "HIGHS" if whole else "CLARABEL")
    assert problem.status == "optimal"
    return problem.value


def _between(values, keys, lower, upper):
    keys = np.array([str(key).rpartition(".")[2] for key in keys])
    above, below = (np.flatnonzero(np.isin(keys, [side, "ra"])) for side in ("lo", "up"))
    fixed, lower, upper = np.flatnonzero(keys == "fx"), np.array(lower), np.array(upper)
    rules = [values[above] >= lower[above]] if above.size else []
    rules += [values[below] <= upper[below]] if below.size else []
    return rules + ([values[fixed] == lower[fixed]] if fixed.size else [])


def _cone(task, domain, y):
    kind = str(task.getdomaintype(domain))
    if kind.endswith("primal_power_cone"):
        weights = task.getpowerdomainalpha(domain)
        return cp.PowCone3D(y[0], y[1], y[2], weights[0] / sum(weights))
    if kind.endswith("svec_psd_cone"):
        order = int((2 * y.size) ** 0.5)
        columns, rows = np.triu_indices(order)
        places = np.zeros((order, order), int)
        places[rows, columns] = places[columns, rows] = range(y.size)
        return cp.multiply(y[places], np.where(np.eye(order), 1, 0.5**0.5)) >> 0
    if kind.endswith(("rzero", "rplus", "rminus")):
        return y == 0 if kind.endswith("rzero") else y >= 0 if kind.endswith("rplus") else y <= 0
    if kind.endswith("rquadratic_cone"):
        return cp.SOC(y[0] + y[1], cp.hstack([y[:1] - y[1:2], 2**0.5 * y[2:]]))
    if kind.endswith("quadratic_cone"):
        return cp.SOC(y[0], y[1:])
    assert kind.endswith("primal_exp_cone")
    return cp.ExpCone(y[2], y[1], y[0])
