"""What a timing was measured on."""

import contextlib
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
    packages = ["pivotlab", "numpy", "scipy", "numba", "cvxpy"]
    packages += [backend.package for backend in BACKENDS.values()]
    return {
        "cpu": _processor(),
        "cores": os.cpu_count(),
        "system": f"{platform.system()} {platform.machine()}",
        "python": platform.python_version(),
        "packages": _installed_versions(packages),
    }


def _installed_versions(packages: list[str]) -> dict[str, str]:
    versions = {}
    for package in packages:
        with contextlib.suppress(metadata.PackageNotFoundError):
            versions[package] = metadata.version(package)
    return versions


def _processor() -> str:
    info = Path("/proc/cpuinfo")
    if info.exists():
        for line in info.read_text().splitlines():
            if line.startswith("model name"):
                return line.partition(":")[2].strip()
    return platform.processor() or platform.machine()
