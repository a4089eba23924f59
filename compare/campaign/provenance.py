"""What a timing was measured on."""

import contextlib
import hashlib
import os
import platform
from collections.abc import Sequence
from functools import cache
from importlib import metadata
from pathlib import Path
from typing import Any

from ...formulations.backends import BACKENDS
from ..judging.records import Record

#: The packages that any solver's time may depend on.
_COMMON = ("pivotlab", "numpy", "scipy", "numba", "cvxpy")
#: The folders whose code builds and solves the instances.
_SOLVING = ("problems", "native", "formulations")


@cache
def machine() -> dict[str, Any]:
    """The processor, the system, and the versions of the packages that solve."""
    packages = [*_COMMON, *(backend.package for backend in BACKENDS.values())]
    return {
        "cpu": _processor(),
        "cores": os.cpu_count(),
        "system": f"{platform.system()} {platform.machine()}",
        "python": platform.python_version(),
        "packages": _installed_versions(packages),
        "build": _build(),
    }


def describe(recorded: dict[str, Any]) -> str:
    """The hardware and the system, in words."""
    if not recorded:
        return "a machine that is not on record"
    return f"{recorded.get('cpu')}, {recorded.get('cores')} cores, {recorded.get('system')}"


def environment(record: Record, whole: bool = False) -> str:
    """A text that two runs of a solver share if they have the same machine and versions.

    The packages of other solvers' back ends count only with `whole`.
    """
    words = record.solver.partition(" [")[0].split(":")
    used = [*_COMMON, *(BACKENDS[word].package for word in words if word in BACKENDS)]
    recorded = record.machine
    packages = recorded.get("packages", {})
    versions = packages if whole else [packages.get(name) for name in used]
    others = [recorded.get("python"), recorded.get("build"), recorded.get("jobs", 1)]
    return repr([describe(recorded), versions, others])


def differences(machines: Sequence[dict[str, Any]], hardware: bool = True) -> list[str]:
    """What is not the same on all of them, such as ``numpy (2.1.0 and 2.2.0)``."""
    known = [one for one in machines if one]
    facts: dict[str, list[Any]] = {}
    if hardware:
        facts["the machine"] = [describe(one) for one in machines]
    facts["Python"] = [one.get("python") for one in known]
    for one in known:
        for name, version in one.get("packages", {}).items():
            facts.setdefault(name, []).append(version)
    facts["pivotlab's source"] = [one.get("build", "not on record") for one in known]
    facts["the number of jobs"] = [one.get("jobs", 1) for one in known]
    distinct = {name: list(dict.fromkeys(map(str, values))) for name, values in facts.items()}
    return [f"{name} ({' and '.join(found)})" for name, found in distinct.items() if len(found) > 1]


def _build() -> str:
    """A digest of the solvers' source, which tells two states of one version apart."""
    root = Path(__file__).parents[2]
    digest = hashlib.sha256()
    for folder in _SOLVING:
        for file in sorted((root / folder).rglob("*.py")):
            digest.update(file.read_bytes())
    return digest.hexdigest()[:8]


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
