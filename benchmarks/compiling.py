"""The wait for the compiler with an empty cache, against that of the latest release.

The release takes over six minutes for all rows. With REMEASURE=0 in the environment, its times are
the ones recorded below, which hold only for the machine of docs/performance.md.
"""

import os
import subprocess
import sys
import tempfile
from functools import partial
from pathlib import Path

from harness import LATEST_RELEASE, main, release_folder, row, seconds, versus

from pivotlab import problems

_RECORDED_SECONDS = {"ball": 20.0, "k-ball": 50.0, "demo": 150.0, "compile": 150.0}
_BYTECODE = tempfile.TemporaryDirectory()
_IMPORTS = """
import numba, pivotlab.cli.app, pivotlab.compare, pivotlab.formulations.backends, pivotlab.native
numba.njit(lambda x: x + 1)(1)
"""


def _waiting_seconds(arguments: list[str], folder: str) -> float:
    """What a command takes longer with an empty cache than with a full one.

    It runs in `folder`, and imports pivotlab from there if it can.
    """
    with tempfile.TemporaryDirectory() as cache:
        # An installed package has bytecode, so that is written first, to a folder of its own.
        environment = os.environ | {
            "NUMBA_CACHE_DIR": cache,
            "PYTHONPATH": folder,
            "PYTHONPYCACHEPREFIX": _BYTECODE.name,
            "PYTHONDONTWRITEBYTECODE": "",
        }
        run = partial(subprocess.run, cwd=folder, env=environment, capture_output=True, check=True)
        run([sys.executable, "-c", _IMPORTS])
        command = [sys.executable, "-c", "from pivotlab.cli import main; main()", *arguments]
        return seconds(partial(run, command)) - seconds(partial(run, command))


def _compare(key: str, case: str, *arguments: str) -> None:
    new = _waiting_seconds(list(arguments), str(Path(__file__).parent))
    if os.environ.get("REMEASURE") == "0":
        old = _RECORDED_SECONDS[key]
        note = "; the release's time is the recorded one"
    else:
        old = _waiting_seconds(list(arguments), release_folder(LATEST_RELEASE))
        note = ""
    row(case, new / old, versus(new, old) + note, most=0.5)


def first() -> None:
    """The wait in the first comparison of 20 points, divided by that of the latest release."""
    with tempfile.TemporaryDirectory() as folder:
        path = f"{folder}/points.csv"
        problems.write(problems.generate("normal", points=20), path)
        _compare("ball", "`compare ball`", "compare", "ball", path)
        _compare("k-ball", "`compare k-ball`", "compare", "k-ball", path, "--k", "15")


def demo() -> None:
    """The same for the tour, which is nearly all of `make demo`."""
    _compare("demo", "`compare`", "compare")


def ahead() -> None:
    """The same for compiling every solver."""
    _compare("compile", f"`compile`, on {os.cpu_count()} cores", "compile")


if __name__ == "__main__":
    main(first, demo, ahead)
