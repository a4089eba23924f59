"""The command that shows a failure again."""

import shlex
from collections.abc import Sequence
from pathlib import Path

from ..problems.catalogue import spelled
from ..problems.contract.problem import Problem
from .judging.records import Settings


def replay_command(
    kind: type[Problem], instance: Path, solvers: Sequence[str], settings: Settings
) -> str:
    """A shell command that works from any folder; empty if the problem's class has no file."""
    problem = spelled(kind)
    if problem is None:
        return ""
    words = ["pivotlab", "compare", problem, str(instance.resolve())]
    return shlex.join([*words, "--solvers", ",".join(solvers), *settings.flags()])
