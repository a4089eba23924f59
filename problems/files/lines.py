"""One line of delimited text: its cells, and whether it holds data."""

import csv
import re

from .cells import is_number
from .geometry import is_geometry, is_list_of_numbers

#: A spreadsheet's errors, such as #N/A and #DIV/0!, start no comment.
COMMENT = re.compile(r"\s*\"?(?:#(?!N/A|[A-Z/0]+[!?])|%|//)+")


def split(line: str, delimiter: str) -> list[str]:
    """The cells of a line, without quotes, padding and a closing comment."""
    if "#" in line:
        line = re.sub(r"(?<=[\d.])\s+# .*", "", line)
    if '"' not in line:
        if delimiter == " ":
            return line.split()
        return [cell.strip() for cell in line.split(delimiter)]
    if delimiter == " ":
        line = line.replace("\t", " ").strip()
    try:
        cells = next(csv.reader([line], delimiter=delimiter, skipinitialspace=True))
    except csv.Error:
        cells = [line]
    return [cell.strip() for cell in cells]


def is_blank(line: str) -> bool:
    """Whether the line has nothing but spaces, delimiters and quotes."""
    return not line.strip(' \t\f\v,;|"')


def is_empty_row(line: str, delimiter: str) -> bool:
    """Whether the line has cells, and all are empty. A blank line has none."""
    return is_blank(line) and ('"' in line or (delimiter != " " and delimiter in line))


def is_value(cell: str) -> bool:
    """Whether the cell is a number, or a whole point."""
    return is_number(cell) or is_geometry(cell) or is_list_of_numbers(cell)


def has_number(row: list[str]) -> bool:
    """Whether any cell is a value."""
    return any(map(is_value, row))
