"""When a check gives up on rational arithmetic."""

import time
from collections.abc import Callable

#: After so many seconds the answer is left unconfirmed.
EXACT_SECONDS = 120.0


def deadline() -> Callable[[], bool]:
    """A function that says whether those seconds have passed since now."""
    end = time.monotonic() + EXACT_SECONDS
    return lambda: time.monotonic() > end
