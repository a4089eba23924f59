"""What the name of a column says about it."""

import re
from functools import lru_cache

from ..catalogue import PROBLEMS
from ..contract.problem import Column

_BUILT_IN = tuple(column for kind in PROBLEMS.values() for column in kind.columns)
_COORDINATE = re.compile(
    r"(\w+_)?[xyz](_?coord\w*|_[a-z]{1,2})?|w|([a-z]|dim|col|coord|pc)_?\d+|\d+"
    r"|lat|latitude|lon|lng|long|longitude|easting|northing"
)
_LABEL = re.compile(
    r"|#|(\w+_)?(id|name|label|index|no|nr|number|key)|idx|row|node|point|unnamed_\d+|level_0"
    r"|(object|point|row|node|f|u|uu)id"
)


@lru_cache(maxsize=4096)
def plain(name: str) -> str:
    """The name in lower case, without a unit in brackets, with _ between its words."""
    name = re.sub(r"\s*[(\[].*[)\]]$", "", name.strip()) if name[:1] not in "([" else name
    return re.sub(r"[\s.:-]+", "_", re.sub(r"(?<=[a-z])(?=I[Dd]$)", "_", name).lower()).strip("_")


def role_of(name: str, columns: tuple[Column, ...] = _BUILT_IN) -> Column | None:
    """The column that has this heading; by default, among those of all built-in problems."""
    word = plain(name)
    return next((column for column in columns if word in (column.name, *column.aliases)), None)


def is_coordinate(name: str) -> bool:
    """Whether the name is one that people give to a coordinate."""
    return not is_label(name) and bool(_COORDINATE.fullmatch(plain(name)) or axis_of(name))


def is_label(name: str) -> bool:
    """Whether the name is that of an id or a name, which is never a coordinate."""
    return bool(_LABEL.fullmatch(plain(name)))


def is_known(name: str) -> bool:
    """Whether the name is a word that is typical of a header."""
    typical = role_of(name) or is_coordinate(name) or is_label(name)
    return bool(typical and name and not name.isdigit())


def is_no_coordinate(name: str) -> bool:
    """Whether the name is that of an id, a radius, a colour or the like."""
    role = role_of(name)
    return bool(name) and (is_label(name) or bool(role and role.kind not in ("number", "bound")))


def axis_of(name: str, planar: bool = False) -> str | None:
    """ "lat" or "lon", if the name says so; with `planar`, y and x do too."""
    word = plain(name)
    if planar:
        return {"y": "lat", "x": "lon"}.get(word)
    found = re.fullmatch(
        r"(?:\w+_|decimal)?(lat|latitude|lon|lng|long|longitude)(?:_(?:deg\w*|dd))?", word
    )
    return found and ("lat" if found[1].startswith("lat") else "lon")
