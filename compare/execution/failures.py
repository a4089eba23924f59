"""What an exception from a solver means for its record."""

import traceback
from dataclasses import replace
from pathlib import Path

from ...problems.contract.answers import AnswerError
from ...problems.inputs import InputError, OptionError, UnavailableError
from ...problems.memory import TooLargeError
from ..judging.records import Record
from ..solvers.entrant import Entrant

#: The folder whose frames are left out of a solver's traceback.
_HARNESS_FOLDER = Path(__file__).parents[1]
#: The characters that a record keeps of a message, and of a traceback.
_MESSAGE_LENGTH = 500
_TRACEBACK_LENGTH = 8000


def failed(record: Record, entrant: Entrant, error: BaseException) -> Record:
    """The record of a solver that raised `error`.

    Raises
    ------
    InputError
        If the caller is at fault: a built-in solver or a back end has refused its options.
    """
    if isinstance(error, NotImplementedError) and entrant.is_users:
        reason = f"declined: {error}" if str(error) else "declined"
        return replace(record, status="unavailable", message=reason[:_MESSAGE_LENGTH])
    if isinstance(error, (UnavailableError, TooLargeError)):
        reason = str(error)
        if entrant.parts:  # The table names the back end already.
            reason = reason.removeprefix(f"{entrant.parts[-1]}: ")
        return replace(record, status="unavailable", message=reason)
    if isinstance(error, AnswerError):
        return replace(record, status="error", message=str(error))
    if isinstance(error, OptionError) or (isinstance(error, InputError) and not entrant.is_users):
        raise InputError(f"solver {entrant.name!r}: {error}") from None
    message = f"{type(error).__name__}: {error}"[:_MESSAGE_LENGTH]
    return replace(record, status="error", message=message, traceback=_solvers_traceback(error))


def _solvers_traceback(error: BaseException) -> str:
    described = traceback.TracebackException.from_exception(error)
    described.stack[:] = [
        frame for frame in described.stack if _HARNESS_FOLDER not in Path(frame.filename).parents
    ]
    return "".join(described.format())[-_TRACEBACK_LENGTH:]
