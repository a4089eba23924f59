"""Outside solvers, each of which reads a model file and writes its own kind of solution file."""

import shutil
import subprocess
import warnings

import pytest


def needs_tool(name):
    return pytest.mark.skipif(not shutil.which(name), reason=f"{name} is not installed")


def gurobi(model, solution, **limits):
    import gurobipy

    settings = {"OutputFlag": 0, "Threads": 1, "MIPGap": 1e-8, "BarQCPConvTol": 1e-8} | limits
    with gurobipy.Env(params=settings) as env, gurobipy.read(str(model), env) as solver:
        solver.Params.JSONSolDetail = 1
        solver.optimize()
        solver.write(str(solution))


def scip(model, solution):
    import pyscipopt

    solver = pyscipopt.Model()
    solver.hideOutput()
    solver.readProblem(str(model))
    solver.setParams({"numerics/feastol": 1e-9, "limits/absgap": 1e-7})
    solver.optimize()
    solver.writeBestSol(str(solution))


def highs(model, solution, style=0):
    import highspy

    highspy.Highs.resetGlobalScheduler(True)
    solver = highspy.Highs()
    solver.silent()
    solver.readModel(str(model))
    solver.run()
    solver.writeSolution(str(solution), style)


def cplex(model, solution):
    import cplex

    with cplex.Cplex() as solver:
        for stream in ("log", "results", "warning"):
            getattr(solver, f"set_{stream}_stream")(None)
        solver.read(str(model))
        solver.solve()
        solver.solution.write(str(solution))


def cbc(model, solution, *options):
    words = ["cbc", model, *options, "solve", "solution", solution]
    subprocess.run(words, capture_output=True, check=True)


def glpk(model, solution, flag="-o", *options):
    kind = "--lp" if model.suffix == ".lp" else "--freemps"
    words = ["glpsol", kind, model, "--nopresol", *options, flag, solution]
    subprocess.run(words, capture_output=True, check=True)


def glpk_raw(model, solution, *options):
    glpk(model, solution, "-w", *options)


def xpress(model, solution, write="writeSlxSol"):
    import xpress

    with warnings.catch_warnings(action="ignore"):  # It names its licence.
        solver = xpress.problem()
    solver.controls.outputlog = 0
    solver.controls.bargapstop = solver.controls.barprimalstop = 1e-10
    solver.readProb(str(model))
    solver.optimize()
    getattr(solver, write)(str(solution.with_name("xpress")))
    written = [path for path in solution.parent.glob("xpress.*") if path.suffix != ".hdr"]
    written[0].replace(solution)
