"""Tables for notebooks, in which nothing that a user wrote is markup."""

from collections.abc import Iterable
from html import escape


def html_table(caption: str, head: Iterable[object], rows: Iterable[Iterable[object]]) -> str:
    """A table with a caption and perhaps headings."""
    top = f"<caption>{escape(caption)}</caption><thead>{_row('th', head)}</thead>"
    body = "".join(_row("td", row) for row in rows)
    return f"<table>{top}<tbody>{body}</tbody></table>"


def _row(tag: str, cells: Iterable[object]) -> str:
    parts = []
    for cell in cells:
        # Jupyter would read text between dollars as mathematics.
        text = escape(str(cell)).replace("$", "<span>$</span>")
        parts.append(f'<{tag} style="text-align: left">{text}</{tag}>')
    return f"<tr>{''.join(parts)}</tr>"
