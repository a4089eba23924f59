"""Reports for papers: rankings, published figures, vector charts and LaTeX."""

import base64
import hashlib
import re
import shutil
import subprocess
from datetime import date

import pytest

from pivotlab import compare
from pivotlab.compare.reporting import ranking
from pivotlab.compare.reporting.contents import Contents
from pivotlab.compare.reporting.latex import as_latex
from pivotlab.compare.reporting.tables import Table
from pivotlab.compare.reporting.view import View

SUITE = """
title = "Ångström & 東京 <b>"
repeats = 1
[[instances]]
family = "normal"
points = [20, 40]
solvers = ["qp:clarabel", "native"]
[[instances]]
family = "normal"
problem = "k-ball"
points = 20
k = 15
solvers = [
    "native:subsets:pruning=thesis:start=none", "native:subsets:pruning=thesis:start=optimum",
    "native",
]
[[published]]
title = "Gain"
measure = "nodes"
keys = ["k"]
solvers = ["native:subsets:pruning=thesis:start=optimum"]
against = "native:subsets:pruning=thesis:start=none"
rows = [[15, 90.0]]
"""


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    folder = tmp_path_factory.mktemp("campaign")
    (folder / "suite.toml").write_text(SUITE, "utf-8")
    compare.bench(folder / "suite.toml", folder)
    return folder


def test_a_ranking_has_the_spread_and_the_modelling_time(folder):
    records = compare.load(folder)
    table = ranking.ranking(ranking.contests(records)[0])
    rows = {row[0]: dict(zip(table.columns, row, strict=True)) for row in table.rows}
    first, second = (record for record in records if record.solver == "qp:clarabel")
    route = rows["qp:clarabel"]
    assert route["modelling"] == pytest.approx(
        (first.modelling_seconds + second.modelling_seconds) / 2
    )
    assert route["upper quartile"] - route["lower quartile"] == pytest.approx(
        abs(first.seconds - second.seconds) / 2
    )


def test_a_published_figure_can_be_a_share_of_another_solvers(folder):
    none, best = (record.counts["nodes"] for record in compare.load(folder)[4:6])
    assert f"| {100 * best / none:.3g} | 90 |" in compare.report(folder, "md")[0].read_text("utf-8")


def test_the_page_has_contents_a_date_and_only_its_own_script(folder):
    page = compare.report(folder)[0].read_text("utf-8")
    links = set(re.findall('href="#(.*?)"', page))
    assert len(links) == 6 and links <= set(re.findall(' id="(.*?)"', page))
    assert f"Run {date.today().year}" in page and "<b>" not in page
    (script,) = re.findall("<script>(.*?)</script>", page, re.DOTALL)
    assert base64.b64encode(hashlib.sha256(script.encode()).digest()).decode() in page


def test_a_solver_keeps_its_style_and_figures_are_vector_files(folder):
    charts = Contents(folder, View()).charts()
    first, second = (chart.legend for chart in charts if "profile" in chart.title)
    assert first["native"] == second["native"] != first["qp:clarabel"]
    paths = compare.report(folder, "figures")
    assert [path.name for path in paths[:2]] == ["figure-1.pdf", "figure-1.svg"]
    assert [path.read_bytes()[:4] for path in paths] == [b"%PDF", b"<?xm"] * (2 + len(charts))


@pytest.mark.skipif(not shutil.which("pdflatex"), reason="needs pdflatex")
def test_latex_compiles_and_fits_the_page(folder):
    compare.report(folder, "latex")
    rows = [["wrong", "a/b_c" * 9, "w" * 20, 1e-300, "\\input{x} $ % ą " * 12]] * 60
    (folder / "long.tex").write_text(as_latex(Table("", "Long", list("abcde"), rows)), "utf-8")
    (folder / "paper.tex").write_text(
        r"\documentclass{article}\begin{document}\input{report}\input{long}\end{document}"
    )
    command = ["pdflatex", "-halt-on-error", "-no-shell-escape", "paper"]
    done = subprocess.run(command, cwd=folder, capture_output=True, stdin=subprocess.DEVNULL)
    log = done.stdout.decode(errors="replace")
    assert done.returncode == 0, log
    assert not re.findall(r"Overfull \\vbox", log)
    assert max(map(float, re.findall(r"Overfull \\hbox \(([\d.]+)pt", log)), default=0) < 5, log
