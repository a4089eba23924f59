"""Finding a problem by its name: a built-in one, or a class in a user's file."""

import subprocess
import sys

import pytest

from pivotlab import compare, problems
from pivotlab.problems import InputError
from pivotlab.problems.catalogue import PROBLEMS, find_problem, spelled

SOURCE = """
from pivotlab import problems

class Mine(problems.EnclosingBall):
    name = {name!r}

class Unfinished(problems.Problem):
    def ruler(self, result=None): ...

class Nameless(Unfinished):
    def measure(self, result, tolerance): ...

class Plain: ...
"""


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    write(tmp_path / "own.py")
    yield tmp_path
    for name in list(sys.modules):
        if name.partition(".")[0] in ("own", "own_solver", "own_package"):
            del sys.modules[name]


def write(path, name="mine"):
    path.parent.mkdir(exist_ok=True)
    path.write_text(SOURCE.format(name=name))


@pytest.mark.parametrize("name", PROBLEMS)
def test_a_built_in_problem_is_spelled_by_its_name(name):
    assert spelled(find_problem(name.upper())) == name


def test_every_way_to_name_a_class_gives_the_same_one(folder, monkeypatch):
    kind = find_problem("own.py:Mine")
    assert kind.name == "mine"
    assert find_problem("own:Mine") is kind
    assert spelled(kind) == f"{folder / 'own.py'}:Mine"
    monkeypatch.chdir(folder.parent)
    assert find_problem(spelled(kind)) is kind
    assert find_problem("own.py:Mine", folder) is kind


def test_read_and_generate_take_it(folder):
    made = problems.generate("normal", "own.py:Mine", points=5, dim=2)
    problems.write(made, "five.csv")
    back = problems.read("five.csv", "own.py:Mine")
    assert type(back) is type(made) is find_problem("own.py:Mine")
    assert (back.points == made.points).all()


def test_two_files_of_one_name_stay_apart_and_each_solver_sees_its_own(folder):
    solver = "from own import Mine\ndef solve(problem):\n    assert type(problem) is Mine\n"
    for name in ("first", "second"):
        write(folder / name / "own.py", name)
        (folder / name / "own_solver.py").write_text(solver + "    return [1, 0]\n")
    kinds = {name: find_problem(f"{name}/own.py:Mine") for name in ("first", "second")}
    for name, kind in kinds.items():
        assert kind.name == name
        assert spelled(kind) == f"{folder / name / 'own.py'}:Mine"
        table = compare.run(kind([[0, 0], [2, 0]]), f"{name}/own_solver.py:solve", repeats=1)
        assert (table[0].status, table[0].value) == ("optimal", 1)


def test_an_edited_file_is_loaded_anew(folder):
    old = find_problem("own.py:Mine")
    write(folder / "own.py", "edited")
    assert find_problem("own.py:Mine").name == "edited"
    assert spelled(old) == f"{folder / 'own.py'}:Mine"


def test_a_class_in_a_package_is_found_again_in_another_process(folder):
    write(folder / "own_package" / "base.py")
    (folder / "own_package" / "__init__.py").touch()
    child = "from .base import Mine\nclass Child(Mine): ..."
    (folder / "own_package" / "child.py").write_text(child)
    kind = find_problem("own_package.child:Child")
    assert find_problem(spelled(kind)) is kind
    code = f"from pivotlab.problems.catalogue import *; print(find_problem({spelled(kind)!r}))"
    said = subprocess.check_output([sys.executable, "-c", code], cwd=folder.parent, text=True)
    assert "own_package.child.Child" in said


def test_a_class_inside_a_function_has_no_spelling():
    class Local(problems.EnclosingBall): ...

    assert spelled(Local) is None


@pytest.mark.parametrize(
    ("name", "message"),
    [
        ("absent.py:Mine", "there is no file absent.py"),
        ("absent:Mine", "No module named 'absent'"),
        ("own.py:Other", "own.py has no class Other; write own.py:Mine or"),
        ("own.py", "it names no class; write own.py:Mine or"),
        ("own.py:Plain", "not a subclass of pivotlab.problems.Problem"),
        ("own.py:problems", "not a subclass of pivotlab.problems.Problem"),
        ("own.py:Unfinished", "abstract: it must define measure"),
        ("own.py:Nameless", "must set name and result_type and answer_fields"),
        ("broken.py:Mine", "ZeroDivisionError"),
        ("leaves.py:Mine", "SystemExit"),
        ("bal", "did you mean 'ball'.*file.py:Class"),
    ],
)
def test_a_bad_name_is_explained(folder, name, message):
    (folder / "broken.py").write_text("1 / 0")
    (folder / "leaves.py").write_text("raise SystemExit(3)")
    with pytest.raises(InputError, match=message):
        find_problem(name)
