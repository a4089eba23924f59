"""What the commands refuse about a user's problem."""

import shutil

import pytest
from support import ROOT


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("solve middle.py:Middle a.csv", "middle has no native solver; give --method"),
        ("solve middle.py:Middle a.csv --method middle.py:right", "with its back end"),
        ("solve middle.py:Middle a.csv --plot p.png", "there is no picture of middle"),
        ("export middle.py:Middle a.csv -o m.lp", "give --model file.py:function"),
        ("compare middle.py:Middle a.csv", "name your own solvers"),
        ("compare middle.py:Middle a.csv --factr 2", "did you mean 'factor'"),
        ("compare middle.py:Middle a.csv --factor", "'factor' needs a value"),
        ("compare middle.py:Middle a.csv --factor --json", "'factor' needs a value"),
        ("compare middle.py:Middle a.csv --k 2", "--k does not apply to middle"),
        ("generate cube -o b.csv --problem middle.py:Middle --factr 2", "did you mean 'factor'"),
        ("generate cube -o b.csv --problem middle.py:Middle --option dim=2", "as --dim"),
        ("validate middle.py middle.py:right", "write middle.py:Middle"),
        ("compare ball a.csv --solvers middle.py:mean --factor 2", "No such option"),
    ],
)
def test_it_exits_with_2_and_names_the_cause(line, message, run, tmp_path):
    shutil.copy(ROOT / "tests" / "users" / "middle.py", tmp_path)
    code, out, err = run(line)
    assert (code, out) == (2, "")
    assert message in err
