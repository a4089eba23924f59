"""What the tests of campaigns share: a user's solvers, and waiting on other processes."""

import json
import time

import psutil

from pivotlab import compare, problems
from pivotlab.compare.campaign import store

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


def right(problem):
    """The centre of points on a line."""
    return (problem.points.min(axis=0) + problem.points.max(axis=0)) / 2


def wrong(problem):
    return problem.points.mean(axis=0)


def folder_of(folder, solvers, seeds=(0,), scale=1, **settings):
    """A saved comparison on points on a line, with the instances s0, s1 and so on."""
    instances = {
        f"s{seed}": problems.EnclosingBall([[0, 0], [1, 0], [scale * (4 + seed), 0]])
        for seed in seeds
    }
    store.save(compare.run(instances, solvers, repeats=1, **settings), folder, instances=instances)
    return folder


def edit_lines(folder, change):
    """Rewrite each record by `change`, which gives None to drop it."""
    path = folder / "records.jsonl"
    lines = [change(json.loads(line)) for line in path.read_text().splitlines()]
    path.write_text("".join(json.dumps(line) + "\n" for line in lines if line))
    return folder
