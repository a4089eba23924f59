"""What an exception from a solver means for its record."""

import traceback
from dataclasses import replace
from pathlib import Path

from ...problems.contract.answers import AnswerError
from ...problems.inputs import InputError, OptionError, UnavailableError
from ...problems.memory import TooLargeError
from ..judging.records import Record
from ..solvers.entrant import Entrant

_OWN = Path(__file__).parents[1]


def failed(record: Record, entrant: Entrant, error: BaseException) -> Record:
    """The record of a solver that raised `error`.

    Raises
    ------
    InputError
        If it is the caller's slip: a built-in solver or a back end has refused its options.
    """
    if isinstance(error, NotImplementedError) and entrant.is_users:
        reason = f"declined: {error}" if str(error) else "declined"
        return replace(record, status="unavailable", message=reason[:500])
    if isinstance(error, (UnavailableError, TooLargeError)):
        reason = str(error).removeprefix(f"{entrant.parts[-1]}: " if entrant.parts else "")
        return replace(record, status="unavailable", message=reason)
    if isinstance(error, AnswerError):
        return replace(record, status="error", message=str(error))
    if isinstance(error, OptionError) or (isinstance(error, InputError) and not entrant.is_users):
        raise InputError(f"solver {entrant.name!r}: {error}") from None
    story = traceback.TracebackException.from_exception(error)
    story.stack[:] = [frame for frame in story.stack if _OWN not in Path(frame.filename).parents]
    message = f"{type(error).__name__}: {error}"[:500]
    return replace(
        record, status="error", message=message, traceback="".join(story.format())[-8000:]
    )
