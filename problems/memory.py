"""Refusing work that cannot fit in memory, before it starts."""

from .inputs import InputError

#: Requests up to so many bytes are not checked: asking the system would cost more than they do.
_UNCHECKED = 2**26
#: Bytes that are unpacked at most, however much memory is free, so that a refusal comes soon.
MOST_UNPACKED = 2**30


class TooLargeError(InputError):
    """The request needs more memory or steps than there are."""


def free_memory() -> int:
    """In bytes."""
    import psutil  # Imported here, since most runs never need it.

    return psutil.virtual_memory().available


def require_unpackable(size: float, packed_size: int) -> None:
    """Raise `TooLargeError` if a container of `packed_size` bytes unpacks beyond the limit."""
    if size > max(MOST_UNPACKED, packed_size):
        raise TooLargeError(
            f"it unpacks to more than {MOST_UNPACKED / 2**20:,.0f} MiB, "
            "the limit for a compressed file"
        )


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
