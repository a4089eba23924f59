"""Problems in files: `read` and `write`."""

from .reading import read
from .request import LAYOUT
from .writing import write

__all__ = ["LAYOUT", "read", "write"]
