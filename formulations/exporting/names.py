"""Names that every reader takes, and that stay different from each other."""

import re

import numpy as np

from .text import Texts, counting, texts

_LONGEST = 80
#: What an LP or MPS reader would take for a number or a keyword.
_RESERVED = re.compile(
    r"\d.*|e(\d.*|e.*)?|inf.*|nan.*|st|subject|such|to|free|end|bounds?|sos\d?|semis?|lazy|user"
    r"|(min|max)(imi[sz]e|imum)?|bin(ary|aries)?|gen(erals?)?|int(egers?)?|obj|rhs|marker",
    re.IGNORECASE,
)
#: What `spread` and the algebraic form append.
_INDICES = re.compile(r"(_(y|is)?\d+)+$")


class Names:
    """Hands out the names of one file's variables, or of its constraints."""

    def __init__(self) -> None:
        self.single: set[str] = set()
        self.stems: dict[str, bool] = {}

    def claim(self, wish: str, indexed: bool) -> str:
        """A name like `wish`, which no other one equals even with indices appended."""
        name = re.sub(r"\W+", "_", wish, flags=re.ASCII).strip("_")[:_LONGEST]
        name = f"my_{name}" if not name or _RESERVED.fullmatch(name) else name
        while self._taken(name, indexed):
            name = f"{name[:_LONGEST]}_n{len(self.single)}"
        self.single.add(name)
        self.stems[_INDICES.sub("", name)] = indexed
        return name

    def _taken(self, name: str, indexed: bool) -> bool:
        stem = _INDICES.sub("", name)
        return name in self.single or (stem in self.stems and (indexed or self.stems[stem]))


def spread(name: str, shape: tuple[int, ...]) -> Texts:
    """``name_i_j`` for each entry, column by column as cvxpy stores them."""
    names = texts([name])
    for length in shape:
        names = np.add.outer(names + "_", counting(length)).ravel(order="F")
    return names
