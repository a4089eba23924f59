"""Each command on the front page runs as typed, and prints what the page shows."""

import doctest
import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

import pytest
from support import ROOT

PAGE = (ROOT / "README.md").read_text("utf-8")
CONSOLE = "".join(re.findall(r"```console\n(.*?)```", PAGE, re.DOTALL))
#: Each command, with the output that is shown for it.
EXAMPLES = re.findall(r"^\$ (.*)\n((?:[^$].*\n)*)", CONSOLE, re.MULTILINE)


@pytest.fixture
def checkout(tmp_path):
    """What the commands need of a fresh checkout."""
    shutil.copytree(ROOT / "examples", tmp_path / "examples")
    shutil.copy(ROOT / "Makefile", tmp_path)
    shutil.copy(ROOT / "pyproject.toml", tmp_path)
    return tmp_path


def run(command, folder):
    """In a shell in which this environment is activated."""
    path = f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"
    environment = os.environ | {"PATH": path, "COLUMNS": "100"}
    return subprocess.run(
        command, shell=True, cwd=folder, env=environment, capture_output=True, encoding="utf-8"
    )


def without_what_varies(text):
    """Times, errors, last digits and the number of instances tried depend on the machine."""
    text = re.sub(r"[\d.]+ [µm]?s\b|[\d.,]+×|\de-\d+|\b0(?= +agree)|[\d,]+ instances?", "#", text)
    return re.sub(r"(\.\d{6})\d+", r"\1", text)


def test_the_page_starts_with_the_three_uses():
    assert [command.split()[1] for command, _ in EXAMPLES[:3]] == ["validate", "compare", "export"]


@pytest.mark.parametrize(("command", "shown"), EXAMPLES, ids=[c.split()[1] for c, _ in EXAMPLES])
def test_a_command_prints_what_is_shown(command, shown, checkout):
    done = run(command, checkout)
    assert done.returncode == (1 if shown.startswith("wrong") else 0), done.stderr
    flags = doctest.ELLIPSIS | doctest.NORMALIZE_WHITESPACE
    expected = without_what_varies(shown)
    printed = without_what_varies(done.stdout)
    assert doctest.OutputChecker().check_output(expected, printed, flags), done.stdout
    for name in re.findall(r" -o (\S+)", command):
        assert (checkout / name).stat().st_size > 0


@pytest.mark.skipif(not shutil.which("make"), reason="needs make")
@pytest.mark.parametrize("target", sorted(set(re.findall(r"[`\n]make (\w+)[`\n]", PAGE))))
def test_a_make_command_sets_up_what_it_needs(target, checkout):
    """Only the plan, since installing needs a network. `.ci/run` installs for real."""
    done = run(f"make --dry-run {target}", checkout)
    assert done.returncode == 0, done.stderr
    assert "-m venv .venv" in done.stdout
    assert "pip install" in done.stdout
