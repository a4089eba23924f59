"""Tables as LaTeX that needs no package, fits the text's width and breaks across pages."""

import math
import re
import unicodedata
from typing import Any

from .tables import Table, shown

_SIGNS = {c: f"\\{c}" for c in "&%$#_{}"} | {"[": "{[}", "]": "{]}", "*": "{*}", '"': "{''}"}
_SIGNS |= {"\\": r"\textbackslash{}", "~": r"\textasciitilde{}", "^": r"\textasciicircum{}"}
_SIGNS |= {"<": r"\textless{}", ">": r"\textgreater{}", "|": r"\textbar{}", "µ": r"\textmu{}"}
#: Letters in a line of the article class at each size, and those that a column's margins take.
_SIZES, _MARGIN = ((r"\footnotesize", 76), (r"\scriptsize", 84), (r"\tiny", 98)), 1.5
#: Lines in one `tabular`, and the longest word that is not broken.
_LINES, _WORD = 36, 14
_BREAKS = r"(?<=[:/_=])|(?<= )"


def latex_text(cell: Any) -> str:
    """A cell in which nothing is a command. A letter that pdfLaTeX lacks is given by its code."""
    return "".join(_SIGNS.get(letter) or _known(letter) for letter in shown(cell))


def _known(letter: str) -> str:
    base, *accents = unicodedata.normalize("NFD", letter)
    accented = base.isascii() and letter < "ſ" and "\u0328" not in accents
    return (
        letter
        if (accented and letter != "\x7f") or letter in "×–—ßøØæÆ"
        else f"(U+{ord(letter):04X})"
    )


def _pieces(cell: Any) -> list[str]:
    """The cell's text, cut where a line may end."""
    words = [shown(cell)] if isinstance(cell, (int, float)) else re.split(_BREAKS, shown(cell))
    return [word[i : i + _WORD] for word in words for i in range(0, len(word), _WORD)] or [""]


def _cell(cell: Any) -> str:
    pieces = ["".join(" " if c == " " else latex_text(c) for c in piece) for piece in _pieces(cell)]
    text = "".join(p if p.endswith(" ") else p + r"\allowbreak{}" for p in pieces[:-1])
    return text + pieces[-1]


def _width(text: str) -> float:
    """About how many digits take as much room."""
    return sum(
        0.65
        if c in "iljft.,:; "
        else 1.7
        if c.isupper() or c in "mw%&=+<>@#"
        else 1.0
        if c < "ſ"
        else 9.0
        for c in text
    )


def _widths(columns: list[list[Any]]) -> tuple[str, int, list[float]]:
    """The largest size that fits, its line, and each column's letters."""
    least = [
        0.5 + max(_width(p.strip()) for cell in cells for p in _pieces(cell)) for cells in columns
    ]
    whole = [
        max(a, *(_width(shown(c)) + 0.5 for c in cells[1:])) if cells[1:] else a
        for a, cells in zip(least, columns, strict=True)
    ]
    margins = _MARGIN * len(columns)
    size, line = next((s for s in _SIZES if sum(least) + margins <= s[1]), _SIZES[-1])
    if sum(least) + margins > line:
        return size, line, [width * (line - margins) / sum(least) for width in least]
    share = min(1.0, (line - margins - sum(least)) / (sum(whole) - sum(least) or 1))
    return size, line, [a + share * (b - a) for a, b in zip(least, whole, strict=True)]


def as_latex(table: Table) -> str:
    """The title, the note, and the rows in pieces of less than a page, without empty columns."""
    kept = [
        i
        for i in range(len(table.columns))
        if not table.rows or any(shown(r[i]) for r in table.rows)
    ]
    head, *rows = ([row[i] for i in kept] for row in [table.columns, *table.rows])
    size, line, widths = _widths([list(cells) for cells in zip(head, *rows, strict=True)])
    numeric = table.numeric()
    sides = [r"\raggedleft" if numeric[i] else r"\raggedright" for i in kept]

    def written(row: list[Any]) -> str:
        cells = (f"{side} {_cell(cell)}" for side, cell in zip(sides, row, strict=True))
        return " & ".join(cells) + r" \tabularnewline"

    parts, used = [[]], 0
    for row in rows:
        lines = max(math.ceil(_width(shown(c)) / w) for c, w in zip(row, widths, strict=True))
        if used and used + lines > _LINES:
            parts, used = [*parts, []], 0
        parts[-1].append(written(row))
        used += lines
    layout = "".join(rf"p{{{width / line:.3f}\linewidth}}" for width in widths)
    text = [
        rf"\subsection*{{{_cell(table.title)}}}",
        rf"{{\raggedright {_cell(table.note)}\par}}",
        "",
    ]
    for part in parts if rows else ():
        text += [rf"\begin{{flushleft}}{size}\setlength{{\tabcolsep}}{{2.5pt}}"]
        text += [r"\renewcommand{\arraystretch}{1.25}"]
        text += [rf"\begin{{tabular}}{{@{{}}{layout}@{{}}}}", r"\hline", written(head), r"\hline"]
        text += [*part, r"\hline", r"\end{tabular}", r"\end{flushleft}", ""]
    return "\n".join(text)
