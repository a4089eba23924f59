"""Knowing a report that a release wrote, so that a new one may replace it. They kept no list."""

import re
from pathlib import Path

_HEADLINE = rb"[\d,]+ runs on [\d,]+ instances: "
#: For the name of each file that they wrote, what its start holds.
_STARTS = {
    r"report\.html": rb"(?s)\A<!DOCTYPE html>.*</h1>\s*<p>" + _HEADLINE,
    r"report\.md": rb"\A# .*\n\n" + _HEADLINE,
    r"report\.tex": rb"\A\\section\*\{.*\}\n" + _HEADLINE,
    r"results\.csv": rb"\Ainstance,problem,solver,rows,columns,status,value,verdict,",
    r"summary\.csv": rb"\Atable,solver,instances,solved,time,ratio,",
    r"published\.csv": rb"\Atable,.*solver,solved,ours,published",
    r"disagreements\.csv": rb"\Averdict,solver,instance,error,reason\r?\n",
    r"unfinished\.csv": rb"\Asolver,verdict,runs,first reason\r?\n",
    r"provenance\.csv": rb"\Awhat,runs,details\r?\n",
    r"figure-\d+\.pdf": rb"/MediaBox \[ 0 0 720 475\.2 \]",
    r"figure-\d+\.svg": rb'width="720pt" height="475\.2pt"',
}
_BYTES_READ = 8192


def is_from_a_release(path: Path) -> bool:
    """Whether the file has the name and the start of one that a release wrote."""
    for name, start in _STARTS.items():
        if re.fullmatch(name, path.name):
            with path.open("rb") as file:
                return re.search(start, file.read(_BYTES_READ)) is not None
    return False
