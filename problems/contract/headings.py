"""What the heading of a column says about it, whichever problem is asked."""

import re
from collections.abc import Iterable
from functools import lru_cache

_COORDINATE = re.compile(
    r"(\w+_)?[xyz](_?coord\w*|_[a-z]{1,2})?|w|([a-z]|dim|col|coord|pc)_?\d+|\d+"
    r"|lat|latitude|lon|lng|long|longitude|easting|northing"
)
_LABEL = re.compile(
    r"|#|(\w+_)?(id|name|label|index|no|nr|number|key)|idx|row|node|point|unnamed_\d+|level_0"
    r"|(object|point|row|node|f|u|uu)id"
)
#: As in ``stop_lat``, ``decimalLatitude``, ``LatitudeDegrees`` and ``lon_wgs84``.
_DEGREES = re.compile(
    r"(?:\w+_|decimal|dec|gps|geo|intpt)?"
    r"(?:(?P<lat>lat|latt?itud(?:e|ine)?|breitengrad)|lon|lng|long|longitud(?:e|ine)?|längengrad)"
    r"(?:_?(?:deg[a-z]*|dd|dec[a-z]*|wgs_?84|nad_?83|4326|°)|_[nexy])*"
)
_TIME = re.compile(
    r"(\w+_)?(time|t|ts|date|datetime|timestamp|epoch|unixtime|utc|(created|updated|recorded)_at)"
    r"(_\w+)?"
)
_TIME_STAMP = re.compile(
    r"(\w+_)?(time_?stamp|date_?time|unix_?time|(gps|utc|epoch)_time|time_utc)(_\w+)?|date"
)

#: Headings such as "radius" and "colour". The constructors of problems ask about them, so they
#: cannot be imported from the catalogue of problems. The catalogue calls `reserve` instead.
_reserved: set[str] = set()


def reserve(headings: Iterable[str]) -> None:
    """Declare that a column with one of these headings is never a coordinate."""
    _reserved.update(headings)


@lru_cache(maxsize=4096)
def canonical(heading: str) -> str:
    """The heading in lower case, without a unit in brackets, with _ between its words."""
    if heading[:1] not in "([":
        heading = re.sub(r"\s*[(\[].*[)\]]$", "", heading.strip())
    heading = re.sub(r"(?<=[a-z])(?=I[Dd]$)", "_", heading)  # As in "siteID".
    return re.sub(r"[\s.:-]+", "_", heading.lower()).strip("_")


def is_coordinate(heading: str) -> bool:
    """Whether the heading is one that people give to a coordinate."""
    if is_label(heading):
        return False
    return bool(_COORDINATE.fullmatch(canonical(heading)) or axis_of(heading))


def is_label(heading: str) -> bool:
    """Whether the heading is that of an id or a name, which is never a coordinate."""
    return bool(_LABEL.fullmatch(canonical(heading)))


def is_no_coordinate(heading: str) -> bool:
    """Whether the heading is that of an id, a radius, a colour or the like."""
    return bool(heading) and (is_label(heading) or canonical(heading) in _reserved)


def axis_of(heading: str) -> str | None:
    """Which of "lat" and "lon" the heading names, if either."""
    found = _DEGREES.fullmatch(canonical(heading)) or _DEGREES.fullmatch(_in_words(heading))
    if found is None:
        return None
    return "lat" if found["lat"] else "lon"


def is_time(heading: str) -> bool:
    """Whether the heading is that of a time, which may be a moment or a duration."""
    return bool(_TIME.fullmatch(_in_words(heading))) or is_time_stamp(heading)


def is_time_stamp(heading: str) -> bool:
    """Whether the heading is that of the moment at which a row was recorded."""
    return bool(_TIME_STAMP.fullmatch(_in_words(heading)))


def _in_words(heading: str) -> str:
    """The canonical heading, with a new word at each capital, as in ``UnixTimeMillis``."""
    return canonical(re.sub(r"(?<=[a-z])(?=[A-Z])|(?<=[A-Z])(?=[A-Z][a-z])", "_", heading))
