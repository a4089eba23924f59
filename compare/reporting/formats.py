"""A report's files in each format."""

import base64
import hashlib
import re
import unicodedata
from collections.abc import Callable, Iterable
from pathlib import Path
from typing import Any

from . import summary
from .contents import Contents
from .latex import across_the_page, as_latex, latex_text
from .paper import figure_float, table_float
from .ranking import RULES
from .tables import Marked, Table, as_csv, as_markdown, markdown_text, records_table, shown, stacked

#: The rows of a table on the page, and those of the table of all runs.
_MOST_ROWS = 200
_MOST_RUNS = 5000
#: A report has only one table of each of these kinds, so its CSV file needs no column for which.
_SINGLE = ("notes", "disagreements", "unfinished", "provenance")
#: The subfolder of the format ``paper``.
_PAPER = "paper"
_LONGEST_NAME = 70


def _html(contents: Contents) -> dict[str, str]:
    import jinja2

    from .drawing import image

    environment = jinja2.Environment(autoescape=True, trim_blocks=True)
    environment.filters["shown"] = shown
    environment.filters["embedded"] = lambda chart: _base64(image(chart, "svg"))
    environment.tests["marked"] = lambda cell: isinstance(cell, Marked)
    template = environment.from_string(Path(__file__).with_name("page.html").read_text("utf-8"))
    script = Path(__file__).with_name("runs.js").read_text("utf-8")
    runs = summary.each_run(contents.records[:_MOST_RUNS], contents.view)
    page = template.render(
        contents=contents,
        rules=RULES,
        runs=runs.without_empty_columns(),
        most_rows=_MOST_ROWS,
        script=script,
        # The page's security policy lets only the script with this digest run.
        script_digest=_base64(hashlib.sha256(script.encode()).digest()),
    )
    return {"report.html": page.lstrip()}


def _base64(content: bytes) -> str:
    return base64.b64encode(content).decode()


def _markdown(contents: Contents) -> dict[str, str]:
    head = (
        f"# {markdown_text(contents.title)}\n\n"
        f"{contents.headline} {markdown_text(contents.when_and_where)}\n\n{RULES}\n"
    )
    return {"report.md": "\n".join([head, *map(as_markdown, contents.tables())])}


def _latex(contents: Contents) -> dict[str, str]:
    head = (
        f"\\section*{{{latex_text(contents.title)}}}\n"
        f"{contents.headline}\n{latex_text(contents.when_and_where)}\n\n{RULES}\n"
    )
    return {"report.tex": across_the_page("\n".join([head, *map(as_latex, contents.tables())]))}


def _csv(contents: Contents) -> dict[str, str]:
    by_name: dict[str, list[Table]] = {}
    for table in contents.tables():
        by_name.setdefault(table.name, []).append(table)
    files = {"results.csv": as_csv(records_table(contents.records))}
    for name, tables in by_name.items():
        files[f"{name}.csv"] = as_csv(tables[0] if name in _SINGLE else stacked(tables))
    return files


def _figures(contents: Contents) -> dict[str, bytes]:
    from .drawing import image, overview

    files = {}
    contests = [(one, contest) for one in contents.sections for contest, _ in one.contests]
    for number, (section, contest) in enumerate(contests, start=1):
        charts = section.overview(contest, contents.maker)
        title = f"{contest.title}. Mean times are the {contents.view.mean_name}."
        for ending in ("pdf", "svg"):
            files[f"figure-{number}.{ending}"] = overview(title, charts, ending)
    charts = contents.charts()
    for name, chart in zip(_file_names(chart.title for chart in charts), charts, strict=True):
        for ending in ("pdf", "svg"):
            files[f"figure-{name}.{ending}"] = image(chart, ending)
    return files


def _paper(contents: Contents) -> dict[str, str | bytes]:
    from .drawing import image

    files: dict[str, str | bytes] = {}
    tables = [
        table._replace(title=f"{table.title}: ranking") if table.name == "summary" else table
        for table in contents.results()
    ]
    for name, table in zip(_file_names(map(_short_title, tables)), tables, strict=True):
        files[f"{_PAPER}/table-{name}.tex"] = table_float(table, name)
    charts = contents.charts()
    for name, chart in zip(_file_names(chart.title for chart in charts), charts, strict=True):
        files[f"{_PAPER}/figure-{name}.pdf"] = image(chart, "pdf")
        files[f"{_PAPER}/figure-{name}.tex"] = figure_float(chart.title, chart.caption, name)
    return files


def _short_title(table: Table) -> str:
    """Without the unit, which may change with the data while the paper's `\\input` stays."""
    return re.sub(r" in (milli)?seconds$| \([^()]*\)$", "", table.title)


def _file_names(titles: Iterable[str]) -> list[str]:
    """A name for each, of letters, digits and hyphens, and no two the same."""
    names: list[str] = []
    for title in titles:
        letters = unicodedata.normalize("NFKD", title).encode("ascii", "ignore").decode().lower()
        stem = re.sub(r"[^a-z0-9]+", "-", letters)[-_LONGEST_NAME:].strip("-") or "untitled"
        name = stem
        number = 1
        while name in names:
            number += 1
            name = f"{stem}-{number}"
        names.append(name)
    return names


#: For each format, the function that gives its files by name.
FORMATS: dict[str, Callable[[Contents], dict[str, Any]]] = {
    "html": _html,
    "md": _markdown,
    "csv": _csv,
    "latex": _latex,
    "figures": _figures,
    "paper": _paper,
}
