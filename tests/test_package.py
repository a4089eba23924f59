"""Private names stay private, and every example in the docstrings and the manual runs."""

import ast
import doctest
import importlib
import re
import shutil
import subprocess
import sys

import pytest
from support import ROOT

LIBRARY = ("problems", "native", "formulations", "compare")
SOURCES = sorted(path for layer in LIBRARY for path in (ROOT / layer).rglob("*.py"))
PAGES = [
    path for path in (ROOT / "README.md", *ROOT.glob("docs/*.md")) if ">>>" in path.read_text()
]


def private_names(path):
    """The underscore names that a file defines, and those that it takes from elsewhere."""
    defined, taken = set(), set()
    for node in ast.walk(ast.parse(path.read_text())):
        if isinstance(node, (ast.FunctionDef, ast.ClassDef)):
            defined.add(node.name)
        elif isinstance(node, ast.Name) and isinstance(node.ctx, ast.Store):
            defined.add(node.id)
        elif isinstance(node, ast.Attribute):
            own = isinstance(node.ctx, ast.Store) and getattr(node.value, "id", "") == "self"
            (defined if own else taken).add(node.attr)
        elif isinstance(node, ast.keyword):
            taken.add(node.arg or "")
        elif isinstance(node, ast.ImportFrom):
            taken |= {alias.name for alias in node.names}
    return ({name for name in names if re.match("_[^_]", name)} for names in (defined, taken))


@pytest.mark.parametrize("layer", [*LIBRARY, "cli", "benchmarks"])
def test_no_package_uses_anothers_underscore_names(layer):
    defined, taken = zip(*map(private_names, (ROOT / layer).rglob("*.py")), strict=True)
    # A named tuple's own methods, and what compiler.py and linking.py need of numba.
    allowed = {"_replace", "_asdict", "_fields", "_make"}
    if layer == "native":
        allowed |= {"_cache", "_load_overload", "_codegen", "_data_layout", "_final_module"}
        allowed |= {"_function_pass_manager", "_module_pass_manager"}
    assert set().union(*taken) - set().union(*defined) <= allowed


def test_help_imports_neither_numba_nor_cvxpy():
    code = "from pivotlab.cli import main; main(['solve', '--help'])"
    run = subprocess.run([sys.executable, "-X", "importtime", "-c", code], capture_output=True)
    assert b"--time-limit" in run.stdout
    assert b"typer" in run.stderr
    assert not re.search(rb"\| +(numba|cvxpy)\n", run.stderr)


@pytest.mark.parametrize(
    "path", [p for p in SOURCES if ">>>" in p.read_text()], ids=lambda p: p.stem
)
def test_docstring_examples(path):
    name = ".".join(path.relative_to(ROOT).with_suffix("").parts).removesuffix(".__init__")
    outcome = doctest.testmod(importlib.import_module(f"pivotlab.{name}"))
    assert outcome.attempted > 0
    assert outcome.failed == 0


@pytest.mark.parametrize("page", sorted(PAGES), ids=lambda page: page.name)
def test_manual_examples(page, tmp_path, monkeypatch):
    """A block whose first line is a comment with a file's name is saved as that file first."""
    if "g++" in page.read_text() and not shutil.which("g++"):
        pytest.skip("needs g++")
    monkeypatch.chdir(tmp_path)
    monkeypatch.syspath_prepend(tmp_path)
    for content, name in re.findall(
        r"```\w+\n((?:#|//) (\w+\.\w+)\n.*?)```", page.read_text(), re.DOTALL
    ):
        (tmp_path / name).write_text(content)
    text = page.read_text().replace("```", "")
    examples = doctest.DocTestParser().get_doctest(text, {}, page.name, str(page), 0)
    assert doctest.DocTestRunner().run(examples).failed == 0


def test_the_api_reference_is_current():
    made = subprocess.check_output([sys.executable, ROOT / ".ci" / "api.py"], encoding="utf-8")
    assert made == (ROOT / "docs" / "api.md").read_text("utf-8"), "run `make api`"


def test_every_link_of_the_manual_leads_somewhere():
    for page in (ROOT / "README.md", *ROOT.glob("docs/*.md")):
        for name, anchor in re.findall(r"\]\(([\w/.-]*\.md)?#?([\w-]*)\)", page.read_text()):
            target = (page.parent / name if name else page).read_text().lower()
            headings = [h.replace(" ", "-") for h in re.findall("^#+ (.*)", target, re.MULTILINE)]
            assert not anchor or anchor in headings, (page.name, name, anchor)
