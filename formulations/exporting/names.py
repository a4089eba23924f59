"""Names that every reader takes, and that stay different from each other."""

import re
import unicodedata

import numpy as np

from .text import Texts, counting, texts

_LONGEST = 80
#: What an LP or MPS reader would take for a number or a keyword.
_RESERVED = re.compile(
    r"\d.*|e(\d.*|e.*)?|inf.*|nan.*|(min|max)(imi[sz]e|imum)?|bin(ary|aries)?|gen(erals?)?"
    r"|int(egers?)?|bounds?|sos\d?|s[12t]|semis?|semi_?continuous|subject|such|that|to|free|end"
    r"|lazy|user|cuts|pwl.*|obj(ective|sen[sc]e|name)?|rhs|marker|name|rows|columns|ranges|endata"
    r"|[qc]section|qc?matrix|quadobj|gencons|indicators|sets|(delayed|model|user|lazy)(rows|cuts|cons)"
    r"|constraints|variables|task|solutions?|constant|scenario|partial|ints",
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
        name = re.sub(r"\W+", "_", _in_ascii(wish), flags=re.ASCII).strip("_")[:_LONGEST]
        name = f"my_{name}" if not name or _RESERVED.fullmatch(name) else name
        while self._taken(name, indexed):
            name = f"{name[:_LONGEST]}_n{len(self.single)}"
        self.single.add(name)
        self.stems[_INDICES.sub("", name)] = indexed
        return name

    def _taken(self, name: str, indexed: bool) -> bool:
        stem = _INDICES.sub("", name)
        return name in self.single or (stem in self.stems and (indexed or self.stems[stem]))


def _in_ascii(name: str) -> str:
    """Letters lose their accents, Greek ones are spelled out, and others go by their number."""
    parts = []
    for letter in unicodedata.normalize("NFKD", name):
        words = unicodedata.name(letter, "").split()
        if letter.isascii() or not (letter.isalnum() or unicodedata.combining(letter)):
            parts.append(letter)
        elif words[:1] == ["GREEK"]:
            word = words[-1].lower().replace("lamda", "lambda")
            parts.append(word.title() if letter.isupper() else word)
        elif not unicodedata.combining(letter):
            parts.append(f"u{ord(letter):04x}")
    return "".join(parts)


def spread(name: str, shape: tuple[int, ...]) -> Texts:
    """``name_i_j`` for each entry, column by column as cvxpy stores them."""
    names = texts([name])
    for length in shape:
        names = np.add.outer(names + "_", counting(length)).ravel(order="F")
    return names
