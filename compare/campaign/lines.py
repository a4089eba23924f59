"""A record as a line of `records.jsonl`, in every format that has been released."""

import json
import math
from typing import Any

from ...problems.catalogue import PROBLEMS
from ...problems.contract.scales import Ruler
from ...problems.contract.tolerances import EPS
from ...problems.inputs import InputError
from ..judging.evidence import USER, Evidence, Promise
from ..judging.records import Record, Settings

VERSION = 2

_PLAIN = ("instance", "problem", "solver", "rows", "columns", "status", "iterations", "counts")
_PLAIN += ("message", "side", "source", "self_reported", "traceback")
_NUMBERS = ("value", "seconds", "modelling_seconds")
_BOUNDS = ("lower", "upper", "violation", "claimed", "better")


def require_known(version: Any, place: object) -> None:
    """Refuse a format of a later release."""
    if version not in range(1, VERSION + 1):
        raise InputError(f"{place} has format {version!r}; upgrade pivotlab to read it")


def encode(record: Record) -> str:
    """The line, with its end."""
    evidence: Any = record.evidence._asdict() | {"ruler": record.evidence.ruler._asdict()}
    evidence.update({name: _bound(evidence[name]) for name in _BOUNDS})
    plain = vars(record) | record.to_dict()
    line = {"format": VERSION, **{name: plain[name] for name in _PLAIN + _NUMBERS}}
    settings = record.settings._asdict() | {"time_limit": _bound(record.settings.time_limit)}
    line |= {"settings": settings, "evidence": evidence, "machine": record.machine}
    return json.dumps(line, default=lambda value: value.item()) + "\n"


def _bound(value: float) -> float | str:
    """JSON has no infinity."""
    return value if math.isfinite(value) else str(value)


def decode(text: bytes, place: str, machines: dict[str, dict[str, Any]]) -> Record:
    """The record of a line. Records of one machine share its entry in `machines`."""
    try:
        line = json.loads(text)
        require_known(line["format"], place)
        if line["format"] == 1:
            _migrate(line)
        evidence, settings = line["evidence"], line["settings"]
        evidence |= {name: float(evidence[name]) for name in _BOUNDS}
        evidence |= {"ruler": Ruler(**evidence["ruler"]), "promise": Promise(*evidence["promise"])}
        line.update({name: math.nan for name in _NUMBERS if line[name] is None})
        return Record(
            **{name: line[name] for name in _PLAIN + _NUMBERS},
            settings=Settings(**settings | {"time_limit": float(settings["time_limit"])}),
            evidence=Evidence(**evidence),
            machine=machines.setdefault(repr(line["machine"]), line["machine"]),
        )
    except InputError:
        raise
    except (ValueError, KeyError, TypeError, RecursionError):
        raise InputError(f"{place} is damaged; delete that line to have it run again") from None


def _migrate(line: dict[str, Any]) -> None:
    """Add what format 1 left out, so that its evidence is judged by today's rules."""
    line |= {"self_reported": False, "traceback": ""}
    kind, evidence = PROBLEMS[line["problem"]], line["evidence"]
    ruler, searched = evidence["ruler"], line["side"] != USER and line["status"] in kind.searched
    evidence |= {"better": math.inf, "searched": searched, "value_name": kind.value_name}
    if kind.name == "k-ball":
        ruler["near"] = ruler["rounding"]
        evidence["claimed"] = max(float(evidence["claimed"]), 0.0)
    elif kind.name == "lp":
        ruler["rounding"] = 64 * EPS * ruler["spread"]
    elif kind.name == "colourful" and line["value"] == 0:
        evidence["lower"] = 0.0
