"""The words, numbers and signs of an LP file."""

import math
import re

from ...inputs import InputError

#: The side of its value on which each comparison keeps what stands before it.
COMPARISONS = {"<=": -1, "=<": -1, "<": -1, "=": 0, "==": 0, ">=": 1, "=>": 1, ">": 1}

_INDEX = r"\[[^\s\]]*\]"  # As in x[0], which may hold any sign.
_NAME = rf"[^-+:<>=*^\[\]\s\d.](?:{_INDEX}|[^-+:<>=*^\s])*"
_NUMBER = r"(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][-+]?[0-9]+)?"
_TOKEN = re.compile(rf"{_NAME}|{_NUMBER}|[<>=]=|=[<>]|->|\S")
#: A label at the start of a line may have characters that a variable's name may not.
_LABEL = re.compile(rf"\s*((?:{_INDEX}|[^\s:+<>=\[])+)\s*:")
_BLOCK_COMMENT = re.compile(r"(?<!\S)/\*.*?\*/", re.DOTALL)
_INFINITY = ("inf", "infinity")
_IS_NUMBER = re.compile(_NUMBER)
#: Gurobi parts all tokens by spaces, and writes names such as New-York and 2nd as they are.
_GUROBI_COMMENT = "\\ LP format - for model browsing"
_GUROBI_NAME = re.compile(r"[^-+:<>=*^\[\]][^+:<>=]*")


def is_number(token: str) -> bool:
    """Whether the token is a number, which has no sign."""
    return bool(_IS_NUMBER.fullmatch(token))


def is_name(token: str) -> bool:
    """Whether the token can name a variable."""
    return token not in ("", ".") and token[0] not in "-+:<>=*^[]" and not is_number(token)


class Tokens:
    """The tokens of a file, and a place among them. Past the last, each token is empty."""

    def __init__(self, lines: list[str]) -> None:
        self._texts: list[str] = []
        self._lines: list[int] = []
        self._place = 0
        #: Whether a line ends in a semicolon, as the statements of lp_solve do.
        self.has_semicolons = False
        #: A name that only Gurobi reads as one token, if there is any.
        self.odd_name: str | None = None
        is_by_gurobi = any(line.startswith(_GUROBI_COMMENT) for line in lines[:10])
        split = self._split_at_spaces if is_by_gurobi else _TOKEN.findall

        text = "\n".join(line.partition("\\")[0] for line in lines)
        text = _BLOCK_COMMENT.sub(lambda comment: "\n" * comment[0].count("\n"), text)
        for number, line in enumerate(text.split("\n"), 1):
            if line.rstrip().endswith(";"):
                self.has_semicolons = True
                line = line.rstrip()[:-1]
            label = _LABEL.match(line)
            found = [label[1], ":"] if label else []
            found += split(line[label.end() :] if label else line)
            self._texts += found
            self._lines += [number] * len(found)

    def _split_at_spaces(self, text: str) -> list[str]:
        tokens = []
        for word in text.split():
            parts = _TOKEN.findall(word)
            is_heading = word.lower() in ("semi-continuous", "multi-objectives")
            if len(parts) > 1 and _GUROBI_NAME.fullmatch(word) and not is_heading:
                self.odd_name = word
                parts = [word]
            tokens += parts
        return tokens

    def peek(self, ahead: int = 0) -> str:
        """The next token, or one near it."""
        place = self._place + ahead
        return self._texts[place] if 0 <= place < len(self._texts) else ""

    def skip(self, count: int = 1) -> None:
        """Move on."""
        self._place += count

    def take(self) -> str:
        """The next token, which is passed."""
        self._place += 1
        return self.peek(-1)

    def accept(self, token: str) -> bool:
        """Pass the next token if it is this one."""
        is_there = self.peek() == token
        if is_there:
            self.skip()
        return is_there

    def accept_empty_brackets(self) -> bool:
        """Pass ``[ ] / 2`` if it comes next: a quadratic part that has no terms."""
        if (self.peek(), self.peek(1)) != ("[", "]"):
            return False
        self.skip(2)
        if (self.peek(), self.peek(1)) == ("/", "2"):
            self.skip(2)
        else:
            self.accept("/2")
        return True

    def starts_line(self, ahead: int = 0) -> bool:
        """Whether the next token is the first of its line, or the file is at its end."""
        place = self._place + ahead
        return not 0 < place < len(self._lines) or self._lines[place] != self._lines[place - 1]

    def rest_of_line(self, most: int | None = 4) -> list[str]:
        """The next token, and those after it on its line."""
        count = 1
        while count != most and not self.starts_line(count):
            count += 1
        return self._texts[self._place : self._place + count]

    def sign(self) -> float | None:
        """The product of the signs that come next, if any do."""
        sign = None
        while (token := self.peek()) in ("+", "-"):
            self.skip()
            sign = (sign or 1.0) * (-1.0 if token == "-" else 1.0)
        return sign

    def value(self) -> float:
        """A number with its sign, or an infinity."""
        sign = self.sign() or 1.0
        if self.peek().lower() in _INFINITY:
            self.skip()
            return sign * math.inf
        if not is_number(self.peek()):
            raise self.unexpected("a number")
        return sign * float(self.take())

    def comparison(self) -> int:
        """−1 for <=, 0 for =, and 1 for >=."""
        if self.peek() not in COMPARISONS:
            raise self.unexpected("+, -, <=, >= or =")
        return COMPARISONS[self.take()]

    def has_value_before_sum(self) -> bool:
        """Whether a value and a comparison come next, and then more than another value."""
        end = self._end_of_value(0)
        if end is None or self.peek(end) not in COMPARISONS:
            return False
        end = self._end_of_value(end + 1)
        return end is None or not self.starts_line(end)

    def _end_of_value(self, ahead: int) -> int | None:
        while self.peek(ahead) in ("+", "-"):
            ahead += 1
        token = self.peek(ahead)
        return ahead + 1 if is_number(token) or token.lower() in _INFINITY else None

    def fault(self, reason: str, back: int = 0) -> InputError:
        """An error that names the line of the next token."""
        if not self._lines:
            return InputError("the LP file is empty")
        line = self._lines[min(self._place - back, len(self._lines) - 1)]
        return InputError(f"line {line}: {reason}")

    def unexpected(self, wanted: str) -> InputError:
        """The error for a token that cannot stand here."""
        if not self.peek():
            return self.fault(f"the LP file is cut off where it needs {wanted}")
        return self.fault(f"an LP file needs {wanted} here, not {self.peek()[:40]!r}")
