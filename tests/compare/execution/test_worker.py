import ctypes
import os
import subprocess
import sys
import time

import psutil
from support import small

from pivotlab import compare
from pivotlab.compare.execution.turns import Runner, in_turns
from pivotlab.compare.execution.worker import Worker
from pivotlab.compare.judging.records import Settings
from pivotlab.compare.solvers.naming import parse


def test_hangs_and_crashes_are_recorded_and_the_rest_go_on(tmp_path, capfd):
    note = tmp_path / "child"

    def hangs(problem):
        child = subprocess.Popen([sys.executable, "-c", "import time; time.sleep(600)"])
        note.write_text(str(child.pid))
        print("chatter")
        ctypes.PyDLL(None).sleep(600)  # Holds the interpreter's lock, as a C solver may.

    solvers = [hangs, lambda problem: ctypes.string_at(0), lambda problem: os._exit(7)]
    table = compare.run(
        small("points"), [*solvers, "native", "qp:clarabel"], time_limit=0.2, hard_limit=True
    )
    assert [record.verdict for record in table] == ["limit", "error", "error", "agree", "agree"]
    assert "Segmentation fault" in table[1].message
    assert "exit code 7" in table[2].message
    assert capfd.readouterr().out == ""
    child = int(note.read_text())
    assert not psutil.pid_exists(child) or psutil.Process(child).status() == "zombie"


def test_the_memory_cap_ends_a_solver_and_the_process_is_otherwise_reused():
    def greedy(problem):
        hoard = b"x" * 900 * 2**20
        time.sleep(len(hoard))

    def own_id(problem):
        return {"status": "stalled", "iterations": os.getpid()}

    settings, problem = Settings(memory_limit=700), small("points")
    with Worker() as worker:
        first, second, hog, third = (
            next(in_turns([Runner("a", problem, parse(solver)[0], settings, worker)], settings))
            for solver in (own_id, own_id, greedy, own_id)
        )
    assert (hog.status, hog.message) == ("error", "exceeded the memory cap of 700 MiB")
    assert first.iterations == second.iterations != third.iterations
    assert not psutil.pid_exists(third.iterations)
