"""The import contracts of `make lint` fail on each fault that they are there for."""

import shutil
import subprocess
import sys

import pytest
from support import ROOT, needs

pytestmark = needs("importlinter")

#: A checkout in miniature, in which each layer uses all that it may.
SOUND = {
    "entry/__main__.py": "",
    "problems/ball.py": "",
    "problems/files/__init__.py": "from . import text",
    "problems/files/text.py": "from .. import ball",
    "native/solve.py": "import numba\nfrom ..problems import ball",
    "formulations/model.py": "import cvxpy\nfrom ..problems import ball",
    "compare/run.py": "from ..formulations import model\nfrom ..native import solve",
    "cli/app.py": "from ..compare import run",
}


def lint(folder, files):
    shutil.copy(ROOT / "pyproject.toml", folder)
    for name, text in files.items():
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_text(text)
    command = [sys.executable, ROOT / ".ci" / "imports.py", folder]
    done = subprocess.run(command, capture_output=True, encoding="utf-8")
    return done.returncode, " ".join(done.stdout.split())


def test_a_sound_checkout_passes(tmp_path):
    code, output = lint(tmp_path, SOUND)
    assert code == 0, output
    assert "0 broken" in output


@pytest.mark.parametrize(
    ("file", "statement", "contract"),
    [
        ("problems/ball.py", "from .files import text", "import cycle"),
        ("problems/files/text.py", "from . import read", "import cycle"),
        ("native/solve.py", "from ..formulations import model", "nothing but problems"),
        ("formulations/model.py", "from ..native import solve", "nothing but problems"),
        ("compare/plot.py", "from ..cli import app", "nothing but problems"),
        ("problems/ball.py", "import numba", "needs numba"),
        ("native/solve.py", "import cvxpy", "needs cvxpy"),
    ],
)
def test_a_fault_inside_a_function_is_found(file, statement, contract, tmp_path):
    planted = f"{SOUND.get(file, '')}\ndef late():\n    {statement}\n"
    code, output = lint(tmp_path, SOUND | {file: planted})
    assert code == 1
    assert f"{contract} BROKEN" in output
