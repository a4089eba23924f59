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
#: What `indexed_names` and the algebraic form append to a name.
_INDICES = re.compile(r"(_(y|is)?\d+)+$")


class Names:
    """Hands out the names of one file's variables and constraints."""

    def __init__(self) -> None:
        self._given: set[str] = set()
        #: For each name without its indices, whether indices will be appended to it.
        self._stems: dict[str, bool] = {}

    def claim(self, wanted: str, indexed: bool) -> str:
        """A name like `wanted`, which no other one equals even with indices appended."""
        name = re.sub(r"\W+", "_", _in_ascii(wanted), flags=re.ASCII).strip("_")[:_LONGEST]
        if not name or _RESERVED.fullmatch(name):
            name = f"my_{name}"
        while self._is_taken(name, indexed):
            name = f"{name[:_LONGEST]}_n{len(self._given)}"
        self._given.add(name)
        self._stems[_INDICES.sub("", name)] = indexed
        return name

    def _is_taken(self, name: str, indexed: bool) -> bool:
        if name in self._given:
            return True
        # A scalar x_1 and a vector x would both give the column x_1.
        stem = _INDICES.sub("", name)
        return stem in self._stems and (indexed or self._stems[stem])


def _in_ascii(name: str) -> str:
    """Letters lose their accents, Greek ones are spelled out, and others go by their number."""
    return "".join(map(_spelled, unicodedata.normalize("NFKD", name)))


def _spelled(character: str) -> str:
    is_accent = bool(unicodedata.combining(character))
    if character.isascii() or not (character.isalnum() or is_accent):
        return character
    words = unicodedata.name(character, "").split()
    if words[:1] == ["GREEK"]:
        word = words[-1].lower().replace("lamda", "lambda")
        return word.title() if character.isupper() else word
    return "" if is_accent else f"u{ord(character):04x}"


def indexed_names(name: str, shape: tuple[int, ...]) -> Texts:
    """``name_i_j`` for each entry, column by column as cvxpy stores them."""
    names = texts([name])
    for length in shape:
        names = np.add.outer(names + "_", counting(length)).ravel(order="F")
    return names
