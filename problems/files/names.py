"""Matching the headings of a file with the columns that problems declare."""

from ..catalogue import COLUMNS
from ..contract.headings import canonical, is_coordinate, is_label
from ..contract.problem import Column


def role_of(heading: str, columns: tuple[Column, ...] = COLUMNS) -> Column | None:
    """The column that has this heading; by default, among those of all built-in problems."""
    word = canonical(heading)
    for column in columns:
        if word in map(canonical, (column.name, *column.aliases)):
            return column
    return None


def is_typical_heading(cell: str) -> bool:
    """Whether the cell is a word that suggests a header."""
    if not cell or cell.isdigit():
        return False
    return role_of(cell) is not None or is_coordinate(cell) or is_label(cell)
