"""`report`: a campaign's figures in the format that is asked for."""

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
from . import summary, tables
from .latex import as_latex, latex_text
from .tables import Table

#: Commands on the page; the folder `wrong` has them all.
_COMMANDS = 20


class _Findings:
    def __init__(self, folder: Path) -> None:
        self.folder, manifest, self.records = folder, read_manifest(folder), load(folder)
        if not self.records:
            raise InputError(f"{folder} holds no records yet")
        self.title, records = manifest["title"], self.records
        self.headline = f"{len(records):,} runs on {len(by_instance(records)):,} instances: "
        self.headline += f"{tally(records)}."
        if len(records) < manifest["runs"]:
            self.headline += f" The campaign is unfinished: {manifest['runs']:,} runs are planned."
        self.disagreements = summary.disagreements(records)
        self.unfinished, self.provenance = summary.unfinished(records), summary.provenance(records)
        beside = (summary.beside_published(table, records) for table in manifest["published"])
        self.published = [table for table in beside if table.rows]
        self.contests, self.occasion = summary.contests(records), summary.occasion(records)
        self.solvers = list(dict.fromkeys(record.solver for record in records))

    @cached_property
    def rankings(self) -> list[Table]:
        return list(map(summary.ranking, self.contests))

    def tables(self) -> list[Table]:
        rankings = [self.rankings[0]._replace(note=summary.RULES), *self.rankings[1:]]
        first = self.disagreements._replace(note="" if self.disagreements.rows else "None.")
        rest = [*self.published, *rankings, self.unfinished, self.provenance]
        return [first, *(table for table in rest if table.rows)]

    def commands(self) -> list[str]:
        names = dict.fromkeys(r.instance for r in self.records if r.verdict in FAULTS)
        paths = [saved_path(self.folder, name).with_suffix(".txt") for name in names][:_COMMANDS]
        return [path.read_text("utf-8").strip() for path in paths if path.is_file()]


def _html(found: _Findings) -> dict[str, str]:
    import jinja2

    from .charts import chart

    environment = jinja2.Environment(autoescape=True, trim_blocks=True)
    environment.filters["shown"] = tables.shown
    page = environment.from_string(Path(__file__).with_name("page.html").read_text("utf-8"))
    images = (base64.b64encode(chart(one, found.solvers, "png")).decode() for one in found.contests)
    rankings = [
        (t, f"data:image/png;base64,{i}") for t, i in zip(found.rankings, images, strict=True)
    ]
    script = Path(__file__).with_name("runs.js").read_text("utf-8")
    digest = base64.b64encode(hashlib.sha256(script.encode()).digest()).decode()
    extra = {"rankings": rankings, "commands": found.commands(), "rules": summary.RULES}
    extra |= {"runs": summary.each_run(found.records), "script": script, "script_digest": digest}
    return {"report.html": page.render(vars(found) | extra).lstrip()}


def _markdown(found: _Findings) -> dict[str, str]:
    head = f"# {tables.markdown_text(found.title)}\n\n{found.headline} "
    head += f"{tables.markdown_text(found.occasion)}\n"
    return {"report.md": "\n".join([head, *map(tables.as_markdown, found.tables())])}


def _latex(found: _Findings) -> dict[str, str]:
    head = f"\\section*{{{latex_text(found.title)}}}\n{found.headline}\n"
    head += f"{latex_text(found.occasion)}\n"
    return {"report.tex": "\n".join([head, *map(as_latex, found.tables())])}


def _csv(found: _Findings) -> dict[str, str]:
    stacks: dict[str, list[dict[str, Any]]] = {}
    for table in found.tables():
        title = {"table": table.title} if table.name in ("summary", "published") else {}
        rows = (title | dict(zip(table.columns, row, strict=True)) for row in table.rows)
        stacks.setdefault(table.name, []).extend(rows)
    files = {"results.csv": tables.as_csv(tables.records_table(found.records))}
    for name, rows in stacks.items():
        columns = list(dict.fromkeys(key for row in rows for key in row))
        cells = [list(map(row.get, columns)) for row in rows]
        table = Table(name, "", columns, cells) if rows else found.disagreements
        files[f"{name}.csv"] = tables.as_csv(table)
    return files


def _figures(found: _Findings) -> dict[str, bytes]:
    from .charts import chart

    return {
        f"figure-{number}.{ending}": chart(contest, found.solvers, ending)
        for number, contest in enumerate(found.contests, 1)
        for ending in ("pdf", "svg")
    }


FORMATS: dict[str, Callable[[_Findings], dict[str, Any]]] = {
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
    write, folder = pick(FORMATS, format, "format"), Path(folder)
    files = write(_Findings(folder))
    for name, text in files.items():
        with replacing(folder / name) as file:
            file.write(text if isinstance(text, bytes) else text.encode(errors="replace"))
    return [folder / name for name in files]
