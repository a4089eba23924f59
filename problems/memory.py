"""Refusing work that cannot fit in memory, before it starts."""

from .inputs import InputError

#: Requests up to so many bytes are not checked: asking the system would cost more than they do.
_UNCHECKED = 2**26


class TooLargeError(InputError):
    """The request needs more memory or steps than there are."""


def free_memory() -> int:
    """In bytes."""
    import psutil  # Imported here, since most runs never need it.

    return psutil.virtual_memory().available


def require_memory(size: float, what: str) -> None:
    """Raise `TooLargeError` unless `size` bytes are free for `what`."""
    if size <= _UNCHECKED:
        return
    free = free_memory()
    if size > free:
        raise TooLargeError(
            f"{what} needs about {min(size, 1e300) / 2**30:,.3g} GiB of memory, "
            f"but {free / 2**30:,.1f} GiB is free"
        )
