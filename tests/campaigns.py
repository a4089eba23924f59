"""What the tests of campaigns share: a user's solvers, and waiting on other processes."""

import json
import time

import psutil

#: `logged` notes each call. While the file `pause` exists, it waits at the fourth instance.
SOLVERS = """
import os, pathlib, time
from pivotlab import native

HERE = pathlib.Path(__file__).parent

def logged(problem):
    with open(HERE / "calls", "a") as file:
        print(len(problem.points), os.getpid(), file=file)
    while len(problem.points) == 13 and (HERE / "pause").exists():
        time.sleep(0.02)
    return native.solve(problem)

def broken(problem):
    return problem.points[99]

def centroid(problem):
    return problem.points.mean(axis=0)
"""


def write_suite(folder, solvers, points=(10, 11, 12, 13, 14, 15), extra=""):
    """A suite beside a module of solvers that no other test's module is named like."""
    module = "mine_" + "".join(filter(str.isalnum, folder.name))
    (folder / f"{module}.py").write_text(SOLVERS)
    names = json.dumps([name.replace("mine:", f"{module}:") for name in solvers])
    block = f'[[instances]]\nfamily = "normal"\npoints = {list(points)}\n'
    (path := folder / "suite.toml").write_text(f"solvers = {names}\nrepeats = 1\n{extra}\n{block}")
    return path


def calls(folder):
    """The size of the instance and the process, for each call of `logged`."""
    text = (folder / "calls").read_text() if (folder / "calls").exists() else ""
    return [tuple(map(int, line.split())) for line in text.splitlines()]


def wait_for(condition):
    deadline = time.monotonic() + 120
    while not (found := condition()):
        assert time.monotonic() < deadline
        time.sleep(0.02)
    return found


def gone(pid):
    try:
        return psutil.Process(pid).status() == psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return True
