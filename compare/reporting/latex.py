"""Tables as LaTeX that needs no package, fits the text's width and breaks across pages.

Widths are estimated here, in units of one digit.
"""

import math
import re
import unicodedata
from collections.abc import Sequence
from typing import Any, NamedTuple

from .tables import Table, shown

_ESCAPES = {
    **{character: f"\\{character}" for character in "&%$#_{}"},
    "[": "{[}",
    "]": "{]}",
    "*": "{*}",
    '"': "{''}",
    "\\": r"\textbackslash{}",
    "~": r"\textasciitilde{}",
    "^": r"\textasciicircum{}",
    "<": r"\textless{}",
    ">": r"\textgreater{}",
    "|": r"\textbar{}",
    "µ": r"\textmu{}",
}
#: pdfLaTeX sets the accented letters below this one, but for those with an ogonek, and a few more.
_END_OF_LATIN = "ſ"
_OGONEK = "\u0328"
_OTHER_KNOWN = "×–—ßøØæÆ"


class _Font(NamedTuple):
    command: str
    #: The width of a line of the article class.
    line_width: int


_FONTS = (_Font(r"\footnotesize", 76), _Font(r"\scriptsize", 84), _Font(r"\tiny", 98))
#: The width of a column's margins, and what is added to its content for safety.
_MARGINS = 1.5
_PADDING = 0.5
#: The lines of one `tabular`, which cannot break across pages.
_LINES_PER_PART = 36
#: A line may end after a space or one of :/_=, and after so many characters without any.
_BREAKS = r"(?<=[:/_= ])"
_LONGEST_WORD = 14


def latex_text(cell: Any) -> str:
    """A cell in which nothing is a command. A letter that pdfLaTeX lacks is given by its code."""
    return _escaped(shown(cell))


def as_latex(table: Table) -> str:
    """The title, the note, and the rows in parts of less than a page, without empty columns."""
    lines = [
        rf"\subsection*{{{_breakable(table.title)}}}",
        rf"{{\raggedright {_breakable(table.note)}\par}}",
        "",
    ]
    if not table.rows:
        return "\n".join(lines)
    table = _without_empty_columns(table)
    font, widths = _layout(table)
    columns = "".join(rf"p{{{width / font.line_width:.3f}\linewidth}}" for width in widths)
    numeric = table.numeric()
    for rows in _parts(table.rows, widths):
        lines += [
            rf"\begin{{flushleft}}{font.command}\setlength{{\tabcolsep}}{{2.5pt}}",
            r"\renewcommand{\arraystretch}{1.25}",
            rf"\begin{{tabular}}{{@{{}}{columns}@{{}}}}",
            r"\hline",
            _row(table.columns, numeric),
            r"\hline",
            *(_row(row, numeric) for row in rows),
            r"\hline",
            r"\end{tabular}",
            r"\end{flushleft}",
            "",
        ]
    return "\n".join(lines)


def _escaped(text: str) -> str:
    return "".join(map(_escaped_character, text))


def _escaped_character(character: str) -> str:
    if character in _ESCAPES:
        return _ESCAPES[character]
    base, *accents = unicodedata.normalize("NFD", character)
    is_latin = base.isascii() and character < _END_OF_LATIN and _OGONEK not in accents
    if (is_latin and character != "\x7f") or character in _OTHER_KNOWN:
        return character
    return f"(U+{ord(character):04X})"


def _pieces(cell: Any) -> list[str]:
    """The cell's text, cut wherever a line may end."""
    text = shown(cell)
    words = [text] if isinstance(cell, (int, float)) else re.split(_BREAKS, text)
    pieces = []
    for word in words:
        for start in range(0, len(word), _LONGEST_WORD):
            pieces.append(word[start : start + _LONGEST_WORD])
    return pieces or [""]


def _breakable(cell: Any) -> str:
    *pieces, last = map(_escaped, _pieces(cell))
    text = "".join(piece if piece.endswith(" ") else piece + r"\allowbreak{}" for piece in pieces)
    return text + last


def _row(cells: Sequence[Any], numeric: list[bool]) -> str:
    written = []
    for cell, is_numeric in zip(cells, numeric, strict=True):
        alignment = r"\raggedleft" if is_numeric else r"\raggedright"
        written.append(f"{alignment} {_breakable(cell)}")
    return " & ".join(written) + r" \tabularnewline"


def _without_empty_columns(table: Table) -> Table:
    kept = [i for i in range(len(table.columns)) if any(shown(row[i]) for row in table.rows)]
    rows = [[row[i] for i in kept] for row in table.rows]
    return table._replace(columns=[table.columns[i] for i in kept], rows=rows)


def _width(text: str) -> float:
    return sum(map(_character_width, text))


def _character_width(character: str) -> float:
    if character in "iljft.,:; ":
        return 0.65
    if character.isupper() or character in "mw%&=+<>@#":
        return 1.7
    if character < _END_OF_LATIN:
        return 1.0
    return 9.0  # It is given by its code.


def _layout(table: Table) -> tuple[_Font, list[float]]:
    """The largest font in which the table fits, and the width of each column."""
    least = []  # With every cell broken wherever it may be.
    unbroken = []
    for heading, *cells in zip(table.columns, *table.rows, strict=True):
        pieces = [piece.strip() for cell in (heading, *cells) for piece in _pieces(cell)]
        least.append(_PADDING + max(map(_width, pieces)))
        unbroken.append(max(least[-1], *(_PADDING + _width(shown(cell)) for cell in cells)))
    margins = _MARGINS * len(table.columns)
    font = next((font for font in _FONTS if sum(least) + margins <= font.line_width), _FONTS[-1])
    available = font.line_width - margins
    if sum(least) > available:
        return font, [width * available / sum(least) for width in least]
    # The room that is left goes to the columns in proportion to what they could use.
    wanted = sum(unbroken) - sum(least)
    granted = min(1.0, (available - sum(least)) / (wanted or 1))
    return font, [low + granted * (high - low) for low, high in zip(least, unbroken, strict=True)]


def _parts(rows: Sequence[Sequence[Any]], widths: list[float]) -> list[list[Sequence[Any]]]:
    """The rows in runs that each fit on a page."""
    parts: list[list[Sequence[Any]]] = [[]]
    used = 0
    for row in rows:
        cells = zip(row, widths, strict=True)
        height = max(math.ceil(_width(shown(cell)) / width) for cell, width in cells)
        if used and used + height > _LINES_PER_PART:
            parts.append([])
            used = 0
        parts[-1].append(row)
        used += height
    return parts
