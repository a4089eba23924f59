"""`report`: a campaign's figures in the format that is asked for. It needs only the folder."""

import base64
import hashlib
import os
from collections.abc import Callable
from functools import cached_property
from pathlib import Path
from typing import Any

from ...problems.inputs import InputError, pick
from ...problems.saving import replacing
from ..campaign.faults import FAULTS, saved_path
from ..campaign.store import load, read_manifest
from ..judging.records import by_instance, tally
from . import summary
from .latex import as_latex, latex_text
from .ranking import RULES, contests, ranking
from .tables import Table, as_csv, as_markdown, markdown_text, records_table, shown

#: The replay commands that the page shows. The folder `wrong` has them all.
_MOST_COMMANDS = 20


class _Contents:
    """What a report says, in whichever format."""

    def __init__(self, folder: Path) -> None:
        manifest = read_manifest(folder)
        records = load(folder)
        if not records:
            raise InputError(f"{folder} holds no records yet")
        self.folder = folder
        self.records = records
        self.title = manifest["title"]
        instances = len(by_instance(records))
        self.headline = f"{len(records):,} runs on {instances:,} instances: {tally(records)}."
        if len(records) < manifest["runs"]:
            self.headline += f" The campaign is unfinished: {manifest['runs']:,} runs are planned."
        self.when_and_where = summary.when_and_where(records)
        self.disagreements = summary.disagreements(records)
        self.unfinished = summary.unfinished(records)
        self.provenance = summary.provenance(records)
        published = [summary.beside_published(table, records) for table in manifest["published"]]
        self.published = [table for table in published if table.rows]
        self.contests = contests(records)
        self.solvers = list(dict.fromkeys(record.solver for record in records))

    @cached_property
    def rankings(self) -> list[Table]:
        return [ranking(contest) for contest in self.contests]

    def tables(self) -> list[Table]:
        """The disagreements, even if there are none, and then every table that has rows."""
        disagreements = self.disagreements
        if not disagreements.rows:
            disagreements = disagreements._replace(note="None.")
        rankings = [self.rankings[0]._replace(note=RULES), *self.rankings[1:]]
        others = [*self.published, *rankings, self.unfinished, self.provenance]
        return [disagreements, *(table for table in others if table.rows)]

    def replay_commands(self) -> list[str]:
        faulty = list(dict.fromkeys(r.instance for r in self.records if r.verdict in FAULTS))
        instances = [saved_path(self.folder, name) for name in faulty[:_MOST_COMMANDS]]
        paths = [path.with_suffix(".txt") for path in instances]
        return [path.read_text("utf-8").strip() for path in paths if path.is_file()]


def _html(contents: _Contents) -> dict[str, str]:
    import jinja2

    from .charts import chart

    environment = jinja2.Environment(autoescape=True, trim_blocks=True)
    environment.filters["shown"] = shown
    template = environment.from_string(Path(__file__).with_name("page.html").read_text("utf-8"))
    charts = [chart(contest, contents.solvers, "png") for contest in contents.contests]
    images = [f"data:image/png;base64,{_base64(image)}" for image in charts]
    script = Path(__file__).with_name("runs.js").read_text("utf-8")
    page = template.render(
        title=contents.title,
        headline=contents.headline,
        when_and_where=contents.when_and_where,
        disagreements=contents.disagreements,
        commands=contents.replay_commands(),
        published=contents.published,
        rules=RULES,
        rankings=list(zip(contents.rankings, images, strict=True)),
        unfinished=contents.unfinished,
        runs=summary.each_run(contents.records),
        provenance=contents.provenance,
        script=script,
        # The page's security policy lets only the script with this digest run.
        script_digest=_base64(hashlib.sha256(script.encode()).digest()),
    )
    return {"report.html": page.lstrip()}


def _base64(content: bytes) -> str:
    return base64.b64encode(content).decode()


def _markdown(contents: _Contents) -> dict[str, str]:
    head = (
        f"# {markdown_text(contents.title)}\n\n"
        f"{contents.headline} {markdown_text(contents.when_and_where)}\n"
    )
    return {"report.md": "\n".join([head, *map(as_markdown, contents.tables())])}


def _latex(contents: _Contents) -> dict[str, str]:
    head = (
        f"\\section*{{{latex_text(contents.title)}}}\n"
        f"{contents.headline}\n{latex_text(contents.when_and_where)}\n"
    )
    return {"report.tex": "\n".join([head, *map(as_latex, contents.tables())])}


def _csv(contents: _Contents) -> dict[str, str]:
    by_name: dict[str, list[Table]] = {}
    for table in contents.tables():
        by_name.setdefault(table.name, []).append(table)
    files = {"results.csv": as_csv(records_table(contents.records))}
    for name, tables in by_name.items():
        # A report can have several tables of these two kinds, and only one of any other.
        table = _stacked(tables) if name in ("summary", "published") else tables[0]
        files[f"{name}.csv"] = as_csv(table)
    return files


def _stacked(tables: list[Table]) -> Table:
    """The rows of all, with a first column that says which table each is from."""
    rows = [
        {"table": table.title} | dict(zip(table.columns, row, strict=True))
        for table in tables
        for row in table.rows
    ]
    return Table.from_dicts(tables[0].name, "", rows)


def _figures(contents: _Contents) -> dict[str, bytes]:
    from .charts import chart

    return {
        f"figure-{number}.{ending}": chart(contest, contents.solvers, ending)
        for number, contest in enumerate(contents.contests, start=1)
        for ending in ("pdf", "svg")
    }


#: For each format, the function that gives its files by name.
FORMATS: dict[str, Callable[[_Contents], dict[str, Any]]] = {
    "html": _html,
    "md": _markdown,
    "csv": _csv,
    "latex": _latex,
    "figures": _figures,
}


def report(folder: str | os.PathLike[str], format: str = "html") -> list[Path]:
    """Write a report into a campaign's folder, and return the paths of its files.

    Parameters
    ----------
    folder : path-like
    format : {"html", "md", "csv", "latex", "figures"}
        HTML is one self-contained page with charts. The next three hold its tables, and
        ``figures`` its charts as PDF and SVG.
    """
    write = pick(FORMATS, format, "format")
    folder = Path(folder)
    files = write(_Contents(folder))
    for name, content in files.items():
        if isinstance(content, str):
            content = content.encode(errors="replace")
        with replacing(folder / name) as file:
            file.write(content)
    return [folder / name for name in files]
