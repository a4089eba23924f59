"""A record as a line of `records.jsonl`."""

import json
import math
from typing import Any

from ...problems.contract.scales import Ruler
from ...problems.inputs import InputError
from ..judging.evidence import Evidence
from ..judging.promises import Promise
from ..judging.records import Record, Settings, changed
from ..judging.terms import in_own_terms
from .old_lines import migrate

VERSION = 3

_BLANK = Record("", "", "")

#: The fields of a record that are stored as they are.
_PLAIN = (
    "instance",
    "problem",
    "solver",
    "rows",
    "columns",
    "status",
    "iterations",
    "counts",
    "message",
    "side",
    "source",
    "self_reported",
    "traceback",
    "size",
    "help",
    "progress",
    "digest",
    "log_file",
)
#: Those that are stored as null where they are NaN.
_NUMBERS = ("value", "seconds", "modelling_seconds", "bound", "relaxation", "memory", "waiting")
#: A line that lacks one of these has none.
_OPTIONAL = dict.fromkeys(("size", "help", "progress", "bound", "relaxation", "memory"))
_OPTIONAL |= {"digest": "", "log_file": "", "waiting": None}
#: The fields of its evidence that are stored as text where they are not finite.
_FIGURES = (
    "lower",
    "upper",
    "violation",
    "claimed",
    "better",
    "least_violation",
    "residual",
    "backward_error",
    "witnessed",
)


def require_known(version: Any, place: object) -> None:
    """Refuse a format of a later release."""
    if version not in range(1, VERSION + 1):
        raise InputError(f"{place} has format {version!r}; upgrade pivotlab to read it")


def encode(record: Record) -> str:
    """The line, with its end."""
    record = in_own_terms(record)
    evidence: dict[str, Any] = record.evidence._asdict()
    evidence |= {name: _figure(evidence[name]) for name in _FIGURES}
    evidence["ruler"] = {
        name: _figure(value) if isinstance(value, float) else value
        for name, value in record.evidence.ruler._asdict().items()
    }
    evidence["promise"] = [
        _figure(value) if isinstance(value, float) else value for value in record.evidence.promise
    ]
    plain = vars(record) | record.to_dict()
    plain["waiting"] = None if math.isnan(record.waiting) else record.waiting
    if record.own_message is not None:
        plain["message"] = record.own_message
    line = {"format": VERSION, **{name: plain[name] for name in _PLAIN + _NUMBERS}}
    settings = record.settings._asdict() | {"time_limit": _figure(record.settings.time_limit)}
    line |= {"settings": settings, "evidence": evidence, "machine": record.machine}
    return json.dumps(line, default=lambda value: value.item()) + "\n"


def _figure(value: float) -> float | str:
    """JSON has no infinity."""
    return value if math.isfinite(value) else str(value)


def _number(value: Any) -> Any:
    """Undoes `_figure`."""
    return float(value) if isinstance(value, str) else value


def _moment(stored: list[float | None]) -> tuple[float, ...]:
    seconds, value, bound = stored
    return tuple(math.nan if one is None else float(one) for one in (seconds, value, bound))


def _shared(machine: dict[str, Any], machines: dict[str, dict[str, Any]]) -> dict[str, Any]:
    """Most lines have the newest machine, and comparing costs less than making its key."""
    newest = next(reversed(machines.values()), None)
    if newest is not None and newest == machine:
        return newest
    return machines.setdefault(repr(machine), machine)


def decode(text: bytes, place: str, machines: dict[str, dict[str, Any]]) -> Record:
    """The record of a line. Records of one machine share its entry in `machines`."""
    try:
        line = _OPTIONAL | json.loads(text)
        require_known(line["format"], place)
        migrate(line)
        evidence = line["evidence"]
        evidence |= {name: float(evidence[name]) for name in _FIGURES}
        evidence["ruler"] = Ruler(**{k: _number(v) for k, v in evidence["ruler"].items()})
        evidence["promise"] = Promise(*map(_number, evidence["promise"]))
        settings = line["settings"] | {"time_limit": float(line["settings"]["time_limit"])}
        line |= {name: math.nan for name in _NUMBERS if line[name] is None}
        if line["help"] is not None:
            line["help"] = tuple(line["help"])
        if line["progress"] is not None:
            line["progress"] = tuple(map(_moment, line["progress"]))
        return changed(
            _BLANK,
            **{name: line[name] for name in _PLAIN + _NUMBERS},
            settings=Settings(**settings),
            evidence=Evidence(**evidence),
            machine=_shared(line["machine"], machines),
        )
    except InputError:
        raise
    except (ValueError, KeyError, TypeError, AttributeError, RecursionError):
        raise InputError(f"{place} is damaged; delete that line to have it run again") from None
