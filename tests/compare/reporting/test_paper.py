"""Tables and figures for a two-column paper, with names that must stay text."""

import base64
import json
import math
import re
import shutil
import subprocess
from xml.etree import ElementTree

import pytest
from made_up import run

from pivotlab import compare
from pivotlab.compare.campaign import store
from pivotlab.compare.reporting.contents import Contents
from pivotlab.compare.reporting.drawing import image
from pivotlab.compare.reporting.paper import table_float
from pivotlab.compare.reporting.tables import Table
from pivotlab.compare.reporting.view import View

LABELS = {"a": "_$x^$ & 5% <b>\\input{y}", "b": "=[ε]--東 #1 Þð«»", "c": "dim"}


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    folder = tmp_path_factory.mktemp("campaign")
    progress = ((0.0, math.nan, 0.0), (0.5, 3.0, 1.0), (1.0, 2.0, 2.0))
    records = []
    for points in (10, 100):
        for order in range(2):
            source = {"points": points, "shuffle": order}
            records += [
                run("a", points / 50 + order, source=source),
                run("b", 10, "limit" if order else "agree", source=source),
                run("c", 1, source=source, progress=progress if points == 10 else None),
            ]
    store.save(records, folder)
    manifest = json.loads((folder / "campaign.json").read_text())
    (folder / "campaign.json").write_text(json.dumps(manifest | {"labels": LABELS}))
    return folder


def test_labels_stay_text_in_figures_pages_and_csv(folder):
    page = compare.report(folder)[0].read_text("utf-8")
    assert "<b>" not in page and "5% &lt;b&gt;" in page
    picture = base64.b64decode(re.search('base64,(.*?)"', page)[1])
    assert set(LABELS.values()) <= set(ElementTree.fromstring(picture).itertext())
    compare.report(folder, "csv")
    heading = (folder / "times.csv").read_text("utf-8").splitlines()[0]
    assert f",dim,{LABELS['a']},'{LABELS['b']},dim_," in heading


def test_the_plot_of_progress_has_the_incumbent_and_the_bound(folder):
    from matplotlib.figure import Figure

    (chart,) = (one for one in Contents(folder, View()).charts() if "progress" in one.title)
    axes = Figure().subplots()
    chart.panels[0].draw(axes)
    incumbent, bound, optimum = (line.get_xydata().tolist() for line in axes.lines)
    assert incumbent[:2] == [[0.5, 3], [1, 2]]
    assert bound[:3] == [[0, 0], [0.5, 1], [1, 2]]
    assert optimum[0][1] == 2
    assert image(chart, "pdf") == image(chart, "pdf")


@pytest.mark.skipif(not shutil.which("pdflatex"), reason="needs pdflatex")
def test_every_file_goes_into_a_two_column_paper_unchanged(folder):
    paths = compare.report(folder, "paper") + compare.report(folder, "latex")
    assert "\\begin{table}" in (folder / "paper/table-ball-ranking.tex").read_text("utf-8")
    rows = [["a/b_c" * 12, *range(10**6, 10**6 + 20)]] * 40
    large = Table("times", "ball: large", ["instance", *(f"solver {n}" for n in range(20))], rows)
    (folder / "large.tex").write_text(table_float(large, "large"))
    names = [path.relative_to(folder) for path in paths if path.suffix == ".tex"]
    inputs = "".join(f"Text.\\input{{{name}}}\n" for name in [*names, "large"])
    (folder / "main.tex").write_text(
        r"\documentclass[twocolumn]{article}\usepackage{graphicx}\begin{document}"
        + inputs
        + r"\end{document}"
    )
    command = ["pdflatex", "-halt-on-error", "-no-shell-escape", "main"]
    done = subprocess.run(command, cwd=folder, capture_output=True, stdin=subprocess.DEVNULL)
    log = done.stdout.decode(errors="replace")
    assert done.returncode == 0, log
    assert "too large" not in log
    assert max(map(float, re.findall(r"Overfull \\hbox \(([\d.]+)pt", log)), default=0) < 5, log
