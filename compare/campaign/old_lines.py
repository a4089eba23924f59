"""Lines of `records.jsonl` in formats 1 and 2, brought up to today's format.

Their instances are not at hand, so their evidence cannot be gathered again. Its rulers are
tightened where the record's own numbers allow it, and its bounds are marked as not rigorous.
"""

import math
from typing import Any

from ...problems.catalogue import PROBLEMS
from ...problems.contract.tolerances import EPS
from ..judging.evidence import USER

Line = dict[str, Any]


def migrate(line: Line) -> None:
    """Add in place what the line's format left out."""
    if line["format"] <= 1:
        _from_format_1(line)
    if line["format"] <= 2:
        _from_format_2(line)


def _from_format_1(line: Line) -> None:
    kind = PROBLEMS[line["problem"]]
    line["self_reported"] = False
    line["traceback"] = ""
    evidence = line["evidence"]
    evidence["better"] = math.inf
    evidence["searched"] = line["side"] != USER and line["status"] in kind.searched
    evidence["value_name"] = kind.value_name
    ruler = evidence["ruler"]
    if kind.name == "k-ball":
        ruler["near"] = ruler["rounding"]
        evidence["claimed"] = max(float(evidence["claimed"]), 0.0)
    elif kind.name == "lp":
        ruler["rounding"] = 64 * EPS * ruler["spread"]
    elif kind.name == "colourful" and line["value"] == 0:
        evidence["lower"] = 0.0


def _from_format_2(line: Line) -> None:
    evidence = line["evidence"]
    evidence["rigorous"] = False
    evidence["has_objective"] = line["problem"] != "colourful"
    evidence["least_violation"] = evidence["violation"]
    has_point = line["status"] == "optimal"
    evidence["residual"] = evidence["violation"] if has_point else math.inf
    evidence["backward_error"] = math.nan
    evidence["witnessed"] = -math.inf
    evidence["contradicted"] = evidence["reason"].startswith(("claims", "in some")) or (
        has_point and math.isfinite(float(evidence["better"]))
    )
    if line["problem"] in PROBLEMS and line["problem"] != "k-ball":
        _tighten(evidence["ruler"], line)


def _tighten(ruler: dict[str, Any], line: Line) -> None:
    """An old spread covers all rows. Keep it for the back end's tolerances, as `extent`."""
    ruler["extent"] = ruler["spread"]
    if line["problem"] == "lp":
        size = max(abs(line["value"] or 0.0), 1.0)
        ruler["near"] = min(ruler["spread"], 1.0)
        ruler["rounding"] = min(ruler["rounding"], 64 * EPS * size)
