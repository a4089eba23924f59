"""Records with chosen times and outcomes, for the tests of reports."""

import csv
import math

from pivotlab import compare
from pivotlab.compare.judging.evidence import Evidence
from pivotlab.compare.judging.records import Record, Settings

LIMIT = 10.0


def run(solver, seconds, outcome="agree", *, optimum=2.0, sign=1.0, source=None, **fields):
    """A record that the referee will find to agree, to be wrong or to have reached its limit."""
    source = {"family": "normal", "points": 10, "dim": 2, "seed": 0} | (source or {})
    best = sign * optimum
    evidence = {
        "agree": Evidence(True, best, best, 0.0, least_violation=0.0),
        "wrong": Evidence(refuted=True, reason="made up"),
        "limit": Evidence(),
    }[outcome]
    name = "ball " + " ".join(f"{key}={value}" for key, value in source.items())
    defaults = {
        "rows": source["points"],
        "columns": source["dim"],
        "status": "time_limit" if outcome == "limit" else "optimal",
        "value": optimum if outcome == "agree" else math.nan,
        "seconds": seconds,
        "settings": Settings(LIMIT, source.get("tolerance", 1e-6)),
        "evidence": evidence._replace(sign=sign),
        "source": source,
    }
    return Record(name, "ball", solver, **defaults | fields)


def tables(records, folder, **options):
    """The rows of each CSV file of the report, by the file's stem."""
    found = {}
    for path in compare.report(records, "csv", output=folder, **options):
        with path.open(newline="", encoding="utf-8") as file:
            found[path.stem] = list(csv.DictReader(file))
    return found


def markdown(records, folder, **options):
    """The report as Markdown."""
    return compare.report(records, "md", output=folder, **options)[0].read_text("utf-8")
