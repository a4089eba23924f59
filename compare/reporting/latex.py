"""Tables as LaTeX that needs no package, fits the text's width and breaks across pages.

Widths are estimated here, in units of one digit.
"""

import math
import re
import unicodedata
from collections.abc import Sequence
from typing import Any, NamedTuple

from .tables import Marked, Table, shown

_GREEK_LETTERS = "αβγδεζηθικλμνξπρστυφχψωΓΔΘΛΞΠΣΦΨΩ"
_GREEK_NAMES = (
    "alpha beta gamma delta varepsilon zeta eta theta iota kappa lambda mu nu xi pi rho sigma tau "
    "upsilon varphi chi psi omega Gamma Delta Theta Lambda Xi Pi Sigma Phi Psi Omega"
)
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
    "`": r"\textasciigrave{}",
    # In formulas these come from outline fonts in every installation, which publishers ask for.
    "µ": r"\ensuremath{\mu}",
    "×": r"\ensuremath{\times}",
    "−": r"\ensuremath{-}",
    "≤": r"\ensuremath{\leq}",
    "≥": r"\ensuremath{\geq}",
    "∞": r"\ensuremath{\infty}",
    "²": r"\textsuperscript{2}",
    "³": r"\textsuperscript{3}",
    **{
        letter: rf"\ensuremath{{\{name}}}"
        for letter, name in zip(_GREEK_LETTERS, _GREEK_NAMES.split(), strict=True)
    },
}
#: pdfLaTeX sets the accented letters below this one, but for those with an ogonek, and a few more.
_END_OF_LATIN = "ſ"
_OGONEK = "\u0328"
_OTHER_KNOWN = "–—ßøØæÆ"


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


def across_the_page(text: str) -> str:
    """The text on pages of one column, since its tables are too wide for one of two."""
    return (
        "\\csname if@twocolumn\\endcsname\\onecolumn\\let\\pivotlabcolumns\\twocolumn\n"
        "\\else\\let\\pivotlabcolumns\\relax\\fi\n"
        f"{text}\\pivotlabcolumns\\relax\n"
    )


def as_latex(table: Table) -> str:
    """The title, the note, and the rows in parts of less than a page, without empty columns."""
    lines = [
        rf"\subsection*{{{breakable(table.heading)}}}",
        rf"{{\raggedright {breakable(table.note)}\par}}",
        "",
    ]
    if not table.rows:
        return "\n".join(lines)
    table = table.without_empty_columns()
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
    # Two hyphens would become a dash.
    return re.sub("-(?=-)", "-{}", "".join(map(_escaped_character, text)))


def _escaped_character(character: str) -> str:
    if character in _ESCAPES:
        return _ESCAPES[character]
    base, *accents = unicodedata.normalize("NFD", character)
    is_latin = base.isascii() and character < _END_OF_LATIN and _OGONEK not in accents
    if (is_latin and character != "\x7f") or character in _OTHER_KNOWN:
        return character
    return f"(U+{ord(character):04X})"


def pieces(cell: Any) -> list[str]:
    """The cell's text, cut wherever a line may end."""
    text = shown(cell)
    is_number = isinstance(cell, (int, float)) and not isinstance(cell, Marked)
    words = [text] if is_number else re.split(_BREAKS, text)
    found = []
    for word in words:
        length = 1 if any(map(_is_coded, word)) else _LONGEST_WORD
        for start in range(0, len(word), length):
            found.append(word[start : start + length])
    return found or [""]


def breakable(cell: Any) -> str:
    """The same as `latex_text`, with places at which a line may end."""
    *others, last = map(_escaped, pieces(cell))
    text = "".join(piece if piece.endswith(" ") else piece + r"\allowbreak{}" for piece in others)
    return text + last


def _row(cells: Sequence[Any], numeric: list[bool]) -> str:
    written = []
    for cell, is_numeric in zip(cells, numeric, strict=True):
        alignment = r"\raggedleft" if is_numeric else r"\raggedright"
        font = r"\bfseries" if isinstance(cell, Marked) and cell.is_best else ""
        written.append(f"{alignment}{font} {breakable(cell)}")
    return " & ".join(written) + r" \tabularnewline"


def text_width(text: str) -> float:
    """An estimate, in units of one digit."""
    return sum(map(_character_width, text))


def _is_coded(character: str) -> bool:
    return not character.isascii() and _escaped_character(character).startswith("(U+")


def _character_width(character: str) -> float:
    if _is_coded(character):
        return 9.5
    if character in "iljft.,:; ":
        return 0.65
    if character.isupper() or character in "mw%&=+<>@#":
        return 1.7
    return 1.0


def _layout(table: Table) -> tuple[_Font, list[float]]:
    """The largest font in which the table fits, and the width of each column."""
    least = []  # With every cell broken wherever it may be.
    unbroken = []
    for heading, *cells in zip(table.columns, *table.rows, strict=True):
        words = [piece.strip() for cell in (heading, *cells) for piece in pieces(cell)]
        least.append(_PADDING + max(map(text_width, words)))
        unbroken.append(max(least[-1], *(_PADDING + text_width(shown(cell)) for cell in cells)))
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
        height = max(math.ceil(text_width(shown(cell)) / width) for cell, width in cells)
        if used and used + height > _LINES_PER_PART:
            parts.append([])
            used = 0
        parts[-1].append(row)
        used += height
    return parts
