"""Tables for notebooks, in which nothing that a user wrote is markup."""

from collections.abc import Iterable
from html import escape


def html_table(caption: str, head: Iterable[object], rows: Iterable[Iterable[object]]) -> str:
    """A table with a caption and perhaps headings."""

    def line(tag: str, cells: Iterable[object]) -> str:
        # Jupyter would read text between dollars as mathematics.
        texts = (escape(str(cell)).replace("$", "<span>$</span>") for cell in cells)
        return (
            "<tr>"
            + "".join(f'<{tag} style="text-align: left">{t}</{tag}>' for t in texts)
            + "</tr>"
        )

    body = "".join(line("td", row) for row in rows)
    top = f"<caption>{escape(caption)}</caption><thead>{line('th', head)}</thead>"
    return f"<table>{top}<tbody>{body}</tbody></table>"
