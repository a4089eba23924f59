import re
import shutil
import subprocess
import sys

import pytest
from support import ROOT


def test_a_type_checker_knows_the_result(tmp_path):
    pytest.importorskip("pyright")
    package = tmp_path / "pivotlab"
    for layer in ("problems", "native"):
        shutil.copytree(ROOT / layer, package / layer, ignore=shutil.ignore_patterns("__pycache__"))
    (package / "__init__.py").touch()
    (tmp_path / "use.py").write_text(
        "from pivotlab import native, problems\n"
        "reveal_type(native.solve(problems.EnclosingBall([[0]])).radius)\n"
        "reveal_type(native.solve(problems.ConeInfimum([[0]])))\n"
    )
    command = [sys.executable, "-m", "pyright", "--pythonpath", sys.executable, "use.py"]
    text = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True).stdout
    assert re.findall(r'is "(\w+)"', text) == ["float", "ConeResult"]
