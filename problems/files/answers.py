"""An answer in a file: the JSON that `solve` prints, or a row of numbers."""

import codecs
import dataclasses
import math
import re
from pathlib import Path
from typing import Any

import numpy as np

from ..contract.problem import Problem
from ..contract.results import Result
from ..inputs import InputError
from .cells import to_number
from .decoding import lines_of
from .documents import parse_json
from .source import open_source


def read_answer_text(path: Path) -> str:
    """The text of a file that holds an answer of any kind."""
    try:
        source = open_source(path)
        head = source.read(64)
        # Text in UTF-16 has zero bytes too, but never three in a row.
        if b"\0\0\0" in head and not head.startswith((codecs.BOM_UTF32_LE, codecs.BOM_UTF32_BE)):
            raise InputError(
                "this is a binary file, as of Xpress's writeBinSol or CBC's saveSolution, which is "
                "not read; have the solution written as text"
            )
        return "\n".join(lines_of(source)).lstrip()
    except OSError as error:
        raise InputError(error.strerror) from None


def parse_answer(text: str, problem: Problem) -> Result:
    """The result that the text gives, if its sizes are those of the instance."""
    document = parse_json(text) if text.lstrip().startswith("{") else None
    fields = document if isinstance(document, dict) else _fields_of_row(text, problem)
    fields = problem.origin.inward(problem, fields)
    foreign = fields.keys() - {field.name for field in dataclasses.fields(problem.result_type)}
    if foreign:
        raise InputError(f"it has {min(foreign)!r}, so it is no answer to {problem.name}")
    result = problem.as_result(fields)
    point_name = problem.answer_fields[0]
    size = np.size(getattr(result, point_name))
    needed = _size_of(point_name, problem)
    if size not in (0, needed):
        raise InputError(
            f"its {point_name} has {size} numbers, but this instance needs {needed}; "
            "is it for another one?"
        )
    return result


def _fields_of_row(text: str, problem: Problem) -> dict[str, Any]:
    """The numbers fill the fields of a bare answer in order, and may end after any field."""
    numbers = _numbers_in(text)
    fields = {}
    forms = []
    end = 0
    for name in problem.answer_fields:
        start = end
        end += _size_of(name, problem)
        if end <= len(numbers):
            fields[name] = np.reshape(numbers[start:end], problem.answer_shape(name)).tolist()
        if end == len(numbers):
            return fields
        forms.append(f"{end} ({', '.join(problem.answer_fields[: len(forms) + 1])})")
    raise InputError(f"it has {len(numbers)} numbers, but this instance needs {' or '.join(forms)}")


def _numbers_in(text: str) -> list[float]:
    without_comments = re.sub(r"#.*", "", text)
    numbers = []
    for cell in re.findall(r"[^\s,;\[\]()]+", without_comments):
        number = to_number(cell)
        if number is None:
            raise InputError(
                f"{cell[:40]!r} is no number; an answer is the JSON of solve, a row of numbers, "
                "or a solver's solution file"
            )
        numbers.append(number)
    return numbers


def _size_of(field: str, problem: Problem) -> int:
    """How many numbers one of the `answer_fields` has."""
    return math.prod(problem.answer_shape(field))
