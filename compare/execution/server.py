"""The worker process's side of `Process`: it answers calls until the parent hangs up."""

import contextlib
import faulthandler
import pickle
import signal
from multiprocessing.connection import Connection
from typing import Any

from ...problems.inputs import InputError
from .pickling import dumps

#: A message to the parent is one of these, with an exception, a value or a number of seconds.
RAISED = "raised"
RETURNED = "returned"
ALLOW = "allow"


def serve(channel_descriptor: int, stack_descriptor: int) -> None:
    """Run until the channel closes. A crash or SIGUSR1 writes the stack to the second file."""
    channel = Connection(channel_descriptor)
    faulthandler.enable(stack_descriptor, all_threads=False)
    faulthandler.register(signal.SIGUSR1, stack_descriptor, all_threads=False)
    with contextlib.suppress(EOFError, ConnectionError):
        while True:
            reply = _answer(channel.recv_bytes(), channel)
            channel.send_bytes(dumps(reply))


def _answer(message: bytes, channel: Connection) -> tuple[str, Any]:
    def watch(seconds: float) -> None:
        channel.send((ALLOW, seconds))

    try:
        function, arguments = pickle.loads(message)
    except Exception as error:
        # If a module is missing, the parent sends the task again with that module's code.
        return RAISED, ImportError(str(error), name=getattr(error, "name", None))
    try:
        return RETURNED, function(watch, *arguments)
    except InputError as error:
        return RAISED, error
