"""Tables and figures as floats for a paper: each in one column if it fits, and else across two.

They need no package but graphicx for the figures, and take booktabs' rules if the paper has them.
Widths are estimated in units of one digit at `\\footnotesize`.
"""

import re
from collections.abc import Sequence
from typing import Any

from .latex import breakable, latex_text, pieces, text_width
from .tables import Marked, Table, shown

#: A column and a page of LaTeX's two-column article.
_COLUMN_WIDTH = 54
_PAGE_WIDTH = 110
#: A table that is wider than its column by less than this factor is set in a smaller font.
_SQUEEZE = 1.12
_MARGINS = 1.5
#: Longer text is broken into lines: at the second width if the table then fits into a column.
_WIDEST_TEXT = 26
_NARROW_TEXT = 15
_NARROWEST_HEADING = 7
_MARK_SCALE = 0.8
#: The lines of one float, which cannot break across pages.
_LINES_PER_FLOAT = 40
#: LaTeX holds back only so many floats.
_FLOATS_AT_ONCE = 10

_SCIENTIFIC = r"\d(?:\.\d+)?e[-+]\d+"
_PREAMBLE = r"""\setlength{\tabcolsep}{3pt}
\providecommand{\toprule}{\hline\noalign{\smallskip}}
\providecommand{\midrule}{\noalign{\smallskip}\hline\noalign{\smallskip}}
\providecommand{\bottomrule}{\noalign{\smallskip}\hline}"""
#: The last resort in a column that is narrower than expected.
_FITTED = (
    r"\ifdim\wd0>\linewidth\ifdefined\resizebox\resizebox{\linewidth}{!}{\box0}"
    r"\else\box0\fi\else\leavevmode\box0\fi"
)


def table_float(table: Table, name: str) -> str:
    """The table with its caption, under the label ``tab:NAME``. A large one takes several."""
    places = range(len(table.columns))
    table = table.only([place for place in places if table.columns[place] not in table.minor])
    table = table.without_empty_columns()
    title = table.title
    if table.name != "published":  # That has its source's own title.
        title = _turned(title, table.subject)
    floats = []
    for columns in _page_wide_parts(table):
        for part in _page_long_parts(columns):
            if floats:
                caption = rf"\caption[]{{{_prose(title)}, continued.}}"
            else:
                caption = _caption(title, table.note) + rf"\label{{tab:{name}}}"
            floats.append(_float(part, caption))
            if len(floats) % _FLOATS_AT_ONCE == 0:
                floats[-1] += "\\clearpage\n"
    return "".join(floats)


def figure_float(title: str, caption: str, name: str) -> str:
    """The figure ``figure-NAME.pdf``, which lies beside this file, under the label ``fig:NAME``."""
    file = f"figure-{name}.pdf"
    return (
        "\\begin{figure}[tbp]\n\\centering\n\\providecommand{\\CurrentFilePath}{.}%\n"
        f"\\IfFileExists{{\\CurrentFilePath/{file}}}%\n"
        f"  {{\\includegraphics[width=\\linewidth]{{\\CurrentFilePath/{file}}}}}%\n"
        f"  {{\\includegraphics[width=\\linewidth]{{{file}}}}}\n"
        f"{_caption(_turned(title), caption)}\\label{{fig:{name}}}\n\\end{{figure}}\n"
    )


def _caption(title: str, note: str) -> str:
    # Solvers' names are long words that cannot be hyphenated.
    return rf"\sloppy\caption[{{{_prose(title)}}}]{{{_prose(title)}. {_prose(note)}}}"


def _prose(text: str) -> str:
    """With powers of ten as a paper prints them, and each time on one line with its unit."""
    written = re.sub(r"(?<=\d) (?=m?s[ .,;)]|m?s$)", "~", breakable(text))
    return re.sub(rf"(?<=olerance ){_SCIENTIFIC}|(?<=drawn at ){_SCIENTIFIC}", _power, written)


def _power(number: re.Match[str]) -> str:
    digits, _, exponent = number[0].partition("e")
    power = f"10^{{{int(exponent)}}}"
    return f"${power}$" if digits == "1" else rf"${digits}{{\cdot}}{power}$"


def _number(cell: Any) -> str:
    return re.sub(_SCIENTIFIC, _power, latex_text(cell))


def _turned(title: str, more: str = "") -> str:
    """``ball: time`` becomes ``Time (ball)``, since a caption has a colon before it already."""
    subject, _, what = title.rpartition(": ")
    return f"{what[:1].upper()}{what[1:]} ({', '.join(filter(None, [subject, more]))})"


def _float(table: Table, caption: str) -> str:
    widths = _widths(table)
    narrow = _widths(table, _NARROW_TEXT)
    fits_a_page = sum(_height(row, narrow) for row in table.rows) <= _LINES_PER_FLOAT
    if _whole(narrow) <= _SQUEEZE * _COLUMN_WIDTH < _whole(widths) and fits_a_page:
        widths = narrow
    whole = _whole(widths)
    environment = "table" if whole <= _SQUEEZE * _COLUMN_WIDTH else "table*"
    is_squeezed = environment == "table" and whole > _COLUMN_WIDTH
    numeric = table.numeric()
    has_marks = table.has_marks()
    kinds = []
    headings = []
    for place, heading in enumerate(table.columns):
        side = "r" if numeric[place] else "l"
        kinds.append("r@{}l" if has_marks[place] else side)
        headings.append(_stacked(heading, widths[place], side, "b") + " &" * has_marks[place])
    rows = []
    for row in table.rows:
        cells = zip(row, widths, has_marks, strict=True)
        rows.append(" & ".join(_cell(cell, width, marks) for cell, width, marks in cells) + r" \\")
    lines = [
        rf"\begin{{{environment}}}[tp]",
        caption,
        r"\centering\medskip" + (r"\scriptsize" if is_squeezed else r"\footnotesize"),
        _PREAMBLE,
        rf"\sbox0{{\begin{{tabular}}{{@{{}}{''.join(kinds)}@{{}}}}",
        r"\toprule",
        " & ".join(headings) + r" \\",
        r"\midrule",
        *rows,
        r"\bottomrule",
        r"\end{tabular}}",
        _FITTED,
        rf"\end{{{environment}}}",
    ]
    return "\n".join(lines) + "\n"


def _cell(cell: Any, width: float, has_marks: bool) -> str:
    if not isinstance(cell, Marked):
        text = _stacked(cell, width, "l", "t") if isinstance(cell, str) else _number(cell)
        return f"{text} &" if has_marks else text
    text = _number(cell.text)
    if cell.is_best:
        text = rf"\textbf{{{text}}}"
    marks = rf"\textsuperscript{{\,{cell.marks}}}" if cell.marks else ""
    return f"{text} & {marks}" if has_marks else text


def _stacked(text: str, width: float, side: str, anchor: str) -> str:
    """The text in lines of this width."""
    lines = [latex_text(line) for line in _lines(text, width)]
    if len(lines) == 1:
        return lines[0]
    body = r"\\".join(lines)
    return rf"\begin{{tabular}}[{anchor}]{{@{{}}{side}@{{}}}}{body}\end{{tabular}}"


def _lines(text: Any, width: float) -> list[str]:
    lines = [""]
    for piece in pieces(text):
        if lines[-1] and text_width(lines[-1] + piece.rstrip()) > width:
            lines.append("")
        lines[-1] += piece
    return [line.strip() for line in lines]


def _whole(widths: list[float]) -> float:
    return sum(widths) + _MARGINS * (len(widths) - 1)


def _widths(table: Table, widest_text: float = _WIDEST_TEXT) -> list[float]:
    widths = []
    for heading, *cells in zip(table.columns, *table.rows, strict=True):
        body = max(_body_width(cell, widest_text) for cell in cells)
        head = max(map(text_width, _lines(heading, max(body, _NARROWEST_HEADING))))
        marks = max(
            (text_width(cell.marks) for cell in cells if isinstance(cell, Marked)), default=0
        )
        widths.append(max(body, head) + _MARK_SCALE * marks)
    return widths


def _body_width(cell: Any, widest_text: float) -> float:
    if isinstance(cell, Marked):
        return text_width(cell.text) * (1.15 if cell.is_best else 1)
    width = text_width(shown(cell))
    return min(width, widest_text) if isinstance(cell, str) else width


def _page_wide_parts(table: Table) -> list[Table]:
    """Each with the columns that say what a row is, and as many others as fit."""
    widths = [width + _MARGINS for width in _widths(table)]
    keys = list(range(table.keys))
    parts: list[list[int]] = [[]]
    for place in range(table.keys, len(widths)):
        if parts[-1] and sum(widths[one] for one in [*keys, *parts[-1], place]) > _PAGE_WIDTH:
            parts.append([])
        parts[-1].append(place)
    return [table.only([*keys, *part]) for part in parts]


def _page_long_parts(table: Table) -> list[Table]:
    widths = _widths(table)
    parts: list[list[Sequence[Any]]] = [[]]
    used = 0
    for row in table.rows:
        height = _height(row, widths)
        if used and used + height > _LINES_PER_FLOAT:
            parts.append([])
            used = 0
        parts[-1].append(row)
        used += height
    return [table._replace(rows=rows) for rows in parts]


def _height(row: Sequence[Any], widths: list[float]) -> int:
    """In lines."""
    cells = zip(row, widths, strict=True)
    return max(len(_lines(cell, width)) if isinstance(cell, str) else 1 for cell, width in cells)
