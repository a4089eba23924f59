"""Standard output for results, and standard error for everything else."""

import io
import json
import logging
import re
import sys
import warnings
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any

from rich.console import Console

out = Console(markup=False, highlight=False, emoji=False)
err = Console(stderr=True, markup=False, highlight=False, emoji=False)

#: The exit code after Ctrl-C.
INTERRUPTED = 130


def plain(text: object) -> str:
    """Text without the control characters that would steer a terminal."""
    return re.sub(r"[\x00-\x09\x0b-\x1f\x7f-\x9f]", "?", str(text))


def tell(text: object, style: str | None = None) -> None:
    """A message on standard error, unwrapped so that a command in it can be copied."""
    err.print(plain(text), style=style, soft_wrap=True)


@contextmanager
def working(first_step: str) -> Iterator[Callable[[str], None]]:
    """On a terminal, a line with the present step and its time.

    Gives the function that names the next step.
    """
    from rich.progress import Progress, SpinnerColumn, TextColumn, TimeElapsedColumn

    line = Progress(
        SpinnerColumn(),
        TimeElapsedColumn(),
        TextColumn("{task.description}", markup=False),
        console=err,
        disable=not err.is_terminal,
        transient=True,
        refresh_per_second=2,
    )
    with line:
        task = line.add_task(first_step, total=None)
        yield lambda step: line.reset(task, description=plain(step))


def print_json(value: Any) -> None:
    """One JSON value on standard output."""
    print(json.dumps(value, allow_nan=False))


class _Messages(logging.Handler):
    def emit(self, record: logging.LogRecord) -> None:
        if record.levelno >= logging.WARNING:
            tell(f"warning: {record.getMessage()}", "yellow")
        else:
            tell(record.getMessage(), "dim")


def set_up() -> None:
    """Send the library's notes and warnings to standard error, one line each."""
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="replace")  # A terminal may lack a letter such as µ.
    logger = logging.getLogger("pivotlab")
    logger.handlers = [_Messages()]
    logger.propagate = False
    logger.setLevel(logging.INFO)
    warnings.showwarning = lambda message, *_, **__: logger.warning("%s", message)
