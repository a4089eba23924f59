import contextlib
import logging

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from support import KINDS, small

from pivotlab import problems
from pivotlab.problems import InputError

POINTS = [[1.5, -2.25], [0.125, 4.0], [7.0, 0.5]]
seeded = settings(derandomize=True, database=None, deadline=None, max_examples=250)


@pytest.fixture(scope="module")
def read(tmp_path_factory):
    path = tmp_path_factory.mktemp("text") / "data.csv"

    def reading(content, problem="ball", **options):
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return problems.read(path, problem, **options)

    return reading


@pytest.mark.parametrize(
    "content",
    [
        "1.5,-2.25\n.125,4\n7,5e-1",
        " 1.5   -2.25\n0.125\t4\n7 0.5\n\n",
        "X;Y\r\n1,5;-2,25\r\n0,125;4\r\n7;0,5\r\n",
        'x,y\r"1,5","-2,25"\r"0,125",4\r7,"0,5"\r',
        "Survey of 2024\n\n# a note\nx,y\n1.5,-2.25\n\n0.125,4\n# more\n7,0.5\n,\n",
        'ID,Name,x,y\n17,"Bern, CH",1.5,-2.25\n4,Ulm,0.125,4\n9,,7,0.5\n',
        'note,x,y\n"two\n\n""lines"", 3",1.5,-2.25\nb,0.125,4\n"c\nd",7,0.5\n',
        'x,y,note\n1.5,-2.25,same\n0.125,4,"\n7,0.5,"\n',
        "# x y\n1.5 -2.25\n0.125 4\n7 0.5\n",
        "sep=;\nx;y\n1.5;−2.25\n0.125;4\n7;0.5\n",
        pd.DataFrame(POINTS).to_csv(),
        pd.DataFrame(POINTS, columns=["x", "y"]).to_csv(),
        "name,x,y\nZürich,1.5,-2.25\nb,0.125,4\nc,7,0.5\n".encode("cp1252"),
        "x\ty\n1.5\t-2.25\n0.125\t4\n7\t0.5\n".encode("utf-16"),
    ],
)
def test_files_as_people_save_them(read, content):
    assert read(content).points.tolist() == POINTS


@seeded
@given(
    seed=st.integers(0, 99),
    kind=st.sampled_from(["balls", "touching-ball", "colourful", "distance", "lp"]),
    style=st.sampled_from(
        [(",", "."), (";", "."), (";", ","), ("\t", ","), (" ", "."), ("\t", ".")]
    ),
    end=st.sampled_from(["\n", "\r\n", "\r"]),
    encoding=st.sampled_from(["utf-8", "utf-8-sig", "utf-16", "cp1252"]),
    title=st.sampled_from(["", "Mesures de l'été\n", "# comment\n\n"]),
    case=st.sampled_from([str.lower, str.upper, str.title]),
    label=st.sampled_from(["", "id", "name"]),
)
def test_no_way_of_saving_changes_the_problem(
    read, tmp_path_factory, seed, kind, style, end, encoding, title, case, label
):
    problem, path = small(kind, seed=seed), tmp_path_factory.getbasetemp() / "clean.csv"
    problems.write(problem, path)
    head, *rows = (line.split(",") for line in path.read_text().splitlines() if line[0] != "#")
    table = [[case(name) for name in head], *([c.replace(".", style[1]) for c in r] for r in rows)]
    if label:
        names = [str(7 * i) if label == "id" else f"é{i}" for i in range(len(rows))]
        table = [[name, *row] for name, row in zip([case(label), *names], table, strict=True)]
    content = (title + "\n".join(map(style[0].join, table))).replace("\n", end).encode(encoding)
    found = read(content, problem.name, objective=getattr(problem, "c", None)).arguments()
    for name, value in problem.arguments().items():
        assert np.array_equal(np.asarray(found[name], float), np.asarray(value, float))


@seeded
@given(
    content=st.binary(max_size=60) | st.text('0123456789.,;-e \t\n\r"#xyb', max_size=60),
    kind=st.sampled_from([options["problem"] for options in KINDS.values()]),
)
def test_any_content_gives_a_problem_or_a_clear_error(read, content, kind):
    options = {"k-ball": {"k": 1}, "lp": {"objective": [1]}}.get(kind, {})
    with contextlib.suppress(InputError):
        assert min(read(content, kind, **options).shape) >= 1


@seeded
@given(
    row=st.integers(0, 11),
    column=st.integers(0, 2),
    cell=st.sampled_from(["", "NaN", "n/a", "inf"]),
)
def test_a_missing_cell_names_its_line_and_column(read, row, column, cell):
    table = np.random.default_rng(0).normal(size=(12, 3)).astype(str)
    table[row, column] = cell
    with pytest.raises(InputError, match=f"line {row + 2}, column {column + 1}"):
        read("x,y,z\n" + "\n".join(map(",".join, table)))


@pytest.mark.parametrize(
    ("content", "flag", "options", "width"),
    [
        ("".join(f"{i},{i * i}.5,2.5\n" for i in range(1, 9)), "--columns", {"columns": "2,3"}, 2),
        ("x,y,population\n1.5,2,300\n3,4.5,20\n", "--columns", {"columns": "x,y"}, 2),
        ("0,1\n0.5,0.25\n1.5,2.5\n", "--header", {"header": True}, 2),
        ("x\ty\n1,234\t5,678\n2,500\t1,000\n", "--decimal", {"decimal": ","}, 2),
    ],
)
def test_an_ambiguity_names_the_flag_that_settles_it(read, content, flag, options, width):
    with pytest.raises(InputError, match=flag):
        read(content)
    assert read(content, **options).shape[1] == width


@pytest.mark.parametrize(
    ("content", "problem", "message"),
    [
        ("", "ball", "empty|no rows"),
        ("x,y\n1.5,2\n3,4,5\n6,7\n", "ball", "line 3 has 3 cells"),
        ("x,y,radius\n1.5,2,-1\n", "ball", "line 2, column 3"),
        ("x,y\n1.5,2\n", "inner-ball", "needs a column named radius"),
        ("x,y\n1.5,2\n", "k-ball", "needs --k"),
        ("# pivotlab format: 99\nx,y\n1.5,2\n", "ball", "upgrade"),
    ],
)
def test_faults_are_named(read, content, problem, message):
    with pytest.raises(InputError, match=message):
        read(content, problem)


def test_the_columns_that_were_used_are_reported(read, caplog):
    with caplog.at_level(logging.INFO, "pivotlab"):
        read("id,x,y,Radius\n1,1.5,2,1\n2,3,4.5,2\n")
    assert "columns x, y; radius from column Radius; names from column id" in caplog.text


def test_labels_that_differ_by_a_slip_draw_a_warning(read, caplog):
    assert len(read("x,colour\n1.5,red\n2.5,Red.\n", "colourful").labels) == 2
    assert "'red' and 'Red.' are taken as different colours" in caplog.text
