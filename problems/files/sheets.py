"""Excel workbooks. openpyxl gives the cells; what it leaves out is taken from the sheet's XML."""

import posixpath
import re
import warnings
import zipfile
from collections.abc import Iterable
from typing import Any, NamedTuple
from xml.etree import ElementTree

from ..contract.files import Content, log
from ..inputs import InputError, unknown
from ..memory import require_memory, require_unpackable
from .cells import UNSAVED, UNSAVED_REASON, is_number
from .lines import has_number
from .request import NoRowsError, Request
from .source import MEMORY_PER_BYTE, Source
from .text import read_table
from .typed import as_text

#: A sheet that has none of these needs no closer look.
_FORMULA_OR_HIDDEN = re.compile(rb"[<:]f[\s>/]|hidden=.(1|true)")
#: So many rows or cells are named in a warning.
_MOST_NAMED = 5

#: A cell's row and column, from 0.
Place = tuple[int, int]


class _Unseen(NamedTuple):
    """What a sheet's values do not show."""

    #: The saved value of each formula, or None.
    formulas: dict[Place, str | None]
    hidden_rows: list[int]
    hidden_columns: list[range]


def read_xlsx(source: Source, request: Request) -> Content:
    """One sheet, under the rules for text. A formula counts by its saved value."""
    import openpyxl

    with source.open() as file, warnings.catch_warnings(action="ignore"):
        archive = zipfile.ZipFile(file)
        size = sum(item.file_size for item in archive.infolist())
        require_unpackable(size, source.size)
        require_memory(MEMORY_PER_BYTE * size, "unpacking this workbook")
        book = openpyxl.load_workbook(file, read_only=True, data_only=True)
        sheet = _pick_sheet(book.worksheets, request.sheet)
        rows = [list(map(as_text, row)) for row in sheet.iter_rows(values_only=True)]
        unseen = _look_closer(archive, sheet.title)

    name = f"{source.name}, sheet {sheet.title}"
    awaits_excel = bool(book.calculation and book.calculation.fullCalcOnLoad)
    unsaved = _unsaved(name, unseen.formulas, awaits_excel)
    for row, column in unsaved:
        rows[row][column] = UNSAVED
    try:
        content = read_table(name, _as_lines(rows), request._replace(delimiter="\t"))
    except NoRowsError:
        if unsaved:
            raise InputError(f"{_listed(map(_cell_name, unsaved))}: {UNSAVED_REASON}") from None
        raise
    if unsaved:
        log.warning(
            "%s: the formulas in %s have no saved value, and are not used",
            name,
            _listed(map(_cell_name, unsaved)),
        )
    _warn_of_hidden(name, rows, unseen)
    return content


def _pick_sheet(sheets: list[Any], wanted: str | None) -> Any:
    for sheet in sheets:
        sheet.reset_dimensions()  # Some writers state them wrongly.
    titles = [sheet.title for sheet in sheets]
    if wanted is None:
        used = [sheet for sheet in sheets if _has_data(sheet)]
        with_numbers = [sheet for sheet in used if _has_numbers(sheet)]
        if len(used) > 1 and len(with_numbers) == 1:
            others = ", ".join(repr(sheet.title) for sheet in used if sheet not in with_numbers)
            log.warning("sheets without numbers are not read: %s; --sheet picks one", others)
            return with_numbers[0]
        if len(used) > 1:
            names = ", ".join(repr(sheet.title) for sheet in used)
            raise InputError(f"several sheets hold data ({names}); pick one with --sheet")
        return (used or sheets)[0]
    name = str(wanted)
    folded = [title.casefold() for title in titles]
    if name.casefold() in folded:
        return sheets[folded.index(name.casefold())]
    if name.isdecimal() and 1 <= int(name) <= len(sheets):
        return sheets[int(name) - 1]
    raise unknown(name, "sheet", titles)


def _has_data(sheet: Any) -> bool:
    return any(cell is not None for row in sheet.values for cell in row)


def _has_numbers(sheet: Any) -> bool:
    return any(has_number(list(map(as_text, row))) for row in sheet.values)


def _as_lines(rows: list[list[str]]) -> list[str]:
    """Lines of equally many cells, with tabs between them."""
    width = max((place + 1 for row in rows for place, cell in enumerate(row) if cell), default=0)
    height = max((place + 1 for place, row in enumerate(rows) if any(row)), default=0)
    require_memory(8 * width * height, "the cells of this sheet")
    padded = (row[:width] + [""] * (width - len(row)) for row in rows[:height])
    return ["\t".join(map(_quoted, row)) for row in padded] or [""]


def _quoted(cell: str) -> str:
    return '"' + cell.replace('"', '""') + '"' if '"' in cell else cell


# Formulas, and what is hidden.


def _look_closer(archive: zipfile.ZipFile, title: str) -> _Unseen:
    from openpyxl.utils.cell import coordinate_to_tuple

    unseen = _Unseen({}, [], [])
    path = _path_of_sheet(archive, title)
    if not _FORMULA_OR_HIDDEN.search(archive.read(path)):
        return unseen
    row = -1
    with archive.open(path) as file:
        for _, element in ElementTree.iterparse(file):
            tag = element.tag.rpartition("}")[2]
            is_hidden = element.get("hidden") in ("1", "true")
            if tag == "col" and is_hidden:
                unseen.hidden_columns.append(
                    range(int(element.attrib["min"]) - 1, int(element.attrib["max"]))
                )
            if tag != "row":
                continue
            # A row or a cell that does not state its place follows the one before.
            row = int(float(element.get("r", row + 2))) - 1
            if is_hidden:
                unseen.hidden_rows.append(row)
            column = -1
            for cell in element:
                place = cell.get("r")
                column = coordinate_to_tuple(place)[1] - 1 if place else column + 1
                if cell.find("{*}f") is not None:
                    value = cell.findtext("{*}v")
                    is_empty_text = value == "" and cell.get("t") == "str"
                    unseen.formulas[row, column] = value if value or is_empty_text else None
            element.clear()
    return unseen


def _path_of_sheet(archive: zipfile.ZipFile, title: str) -> str:
    book = next(
        target
        for link, target in _links(archive, "")
        if link.get("Type", "").endswith("/officeDocument")
    )
    sheets = ElementTree.fromstring(archive.read(book)).iterfind("{*}sheets/{*}sheet")
    sheet = next(sheet for sheet in sheets if sheet.get("name") == title)
    wanted = next(value for key, value in sheet.attrib.items() if key.endswith("}id"))
    return next(target for link, target in _links(archive, book) if link.get("Id") == wanted)


def _links(archive: zipfile.ZipFile, part: str) -> list[tuple[ElementTree.Element, str]]:
    """The relationships of a part of the workbook, each with the path that it leads to."""
    folder, name = posixpath.split(part)
    links = ElementTree.fromstring(archive.read(posixpath.join(folder, "_rels", f"{name}.rels")))
    return [
        (link, posixpath.normpath(posixpath.join(folder, link.get("Target", ""))).lstrip("/"))
        for link in links
    ]


def _unsaved(name: str, formulas: dict[Place, str | None], awaits_excel: bool) -> list[Place]:
    """The formulas that were never worked out. XlsxWriter saves 0 for each."""
    if set(formulas.values()) != {"0"}:
        return [place for place, value in formulas.items() if value is None]
    if awaits_excel:
        return list(formulas)
    log.warning(
        "%s: every formula has the saved value 0; if they were never worked out, "
        "recalculate the workbook and save it",
        name,
    )
    return []


def _warn_of_hidden(name: str, rows: list[list[str]], unseen: _Unseen) -> None:
    from openpyxl.utils.cell import get_column_letter

    hidden = [row for row in unseen.hidden_rows if row < len(rows)]
    hidden = [row for row in hidden if any(map(is_number, rows[row]))]
    if hidden:
        log.warning(
            "%s: hidden or filtered rows are read too: %s; delete them to leave them out",
            name,
            _listed(str(row + 1) for row in hidden),
        )
    letters = [
        get_column_letter(column + 1)
        for column in range(max(map(len, rows), default=0))
        if any(column in columns for columns in unseen.hidden_columns)
        and any(is_number(row[column]) for row in rows if column < len(row))
    ]
    if letters:
        log.warning("%s: hidden columns are read too: %s", name, _listed(letters))


def _cell_name(place: Place) -> str:
    from openpyxl.utils.cell import get_column_letter

    row, column = place
    return f"{get_column_letter(column + 1)}{row + 1}"


def _listed(names: Iterable[str]) -> str:
    names = list(names)
    shown = ", ".join(names[:_MOST_NAMED])
    return f"{shown}, … ({len(names):,} in all)" if len(names) > _MOST_NAMED else shown
