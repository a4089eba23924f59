"""`report`: the figures of campaigns or of a comparison, in the format that is asked for."""

import os
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import Any

from ...problems.inputs import InputError, pick
from ...problems.saving import OutputFolder, guarded
from ..campaign import store
from ..campaign.layout import MANIFEST
from ..campaign.merging import merge
from ..judging.records import Record
from .contents import Contents
from .formats import FORMATS
from .intervals import SHIFT
from .released import is_from_a_release
from .view import View

Folder = str | os.PathLike[str]


def report(
    folder: Folder | Sequence[Folder] | Sequence[Record],
    format: str = "html",
    *,
    output: Folder | None = None,
    time: str = "solving",
    shift: float = SHIFT,
) -> list[Path]:
    """Write a report, and return the paths of its files. docs/reports.md describes it.

    Parameters
    ----------
    folder : path-like, list of them, or Comparison
        A campaign's folder. Several are merged into `output` first, and a comparison is saved
        there as a campaign's folder.
    format : {"html", "md", "csv", "latex", "figures", "paper"}
        HTML is one self-contained page with charts. The next three hold its tables, and
        ``figures`` its charts as PDF and SVG. ``paper`` has each table and chart in a LaTeX file
        of its own, with a caption and at the width of a column.
    output : path-like, optional
        The folder to write into. For one campaign it is by default that campaign's own.
    time : {"solving", "total"}
        The time that counts. ``total`` is modelling plus solving.
    shift : float
        Seconds that are added to each time in a geometric mean, and taken off the result.
    """
    write = pick(FORMATS, format, "format")
    view = View.checked(time, shift)
    if not (output is None or _is_path(output)):
        raise InputError(f"output must be a folder's path, not {type(output).__name__}")
    with guarded():
        campaign = _as_campaign(folder, None if output is None else Path(output))
        target = OutputFolder(campaign if output is None else Path(output), is_from_a_release)
        with store.without_collecting():
            files = write(Contents(campaign, view))
        target.require(*files)
        return [target.write(name, content) for name, content in files.items()]


def _is_path(given: Any) -> bool:
    return isinstance(given, (str, os.PathLike))


def _as_campaign(given: Any, output: Path | None) -> Path:
    """The one folder that has all the runs."""
    items: list[Any] = (
        list(given) if isinstance(given, Iterable) and not _is_path(given) else [given]
    )
    if not items:
        raise InputError("there is nothing to report on: no folder and no record was given")
    if all(isinstance(item, Record) for item in items):
        if output is None:
            raise InputError("a comparison has no folder yet; give one as output")
        store.save(items, output)
        return output
    for item in items:
        if not _is_path(item):
            kind = type(item).__name__
            raise InputError(
                f"report takes a folder, a list of folders or a comparison, not {kind}"
            )
    if len(items) == 1:
        _require_no_other_campaign(output, Path(items[0]))
        return Path(items[0])
    if output is None:
        raise InputError(
            "several campaigns need a folder to be merged into; give it as output (-o)"
        )
    merge(items, output)
    return output


def _require_no_other_campaign(output: Path | None, folder: Path) -> None:
    """Its own report and results would be replaced by those of other runs."""
    if output and (output / MANIFEST).exists() and output.resolve() != folder.resolve():
        raise InputError(f"{output} holds another campaign; choose another folder for the report")
