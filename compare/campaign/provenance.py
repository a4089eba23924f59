"""What a timing was measured on."""

import os
import platform
from functools import cache
from importlib import metadata
from pathlib import Path
from typing import Any

from ...formulations.backends import BACKENDS


@cache
def machine() -> dict[str, Any]:
    """The processor, the system, and the versions of the packages that solve."""
    names = ["pivotlab", "numpy", "scipy", "numba", "cvxpy"]
    names += [backend.package for backend in BACKENDS.values()]
    versions = {name: version for name in names if (version := _version(name))}
    return {
        "cpu": _processor(),
        "cores": os.cpu_count(),
        "system": f"{platform.system()} {platform.machine()}",
        "python": platform.python_version(),
        "packages": versions,
    }


def _version(package: str) -> str:
    try:
        return metadata.version(package)
    except metadata.PackageNotFoundError:
        return ""


def _processor() -> str:
    info = Path("/proc/cpuinfo")
    for line in info.read_text().splitlines() if info.exists() else []:
        if line.startswith("model name"):
            return line.partition(":")[2].strip()
    return platform.processor() or platform.machine()
