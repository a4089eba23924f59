"""An answer in a file: the JSON that `solve` prints, or a row of numbers."""

import re
from dataclasses import fields
from typing import Any

import numpy as np

from ..colourful.problem import ColourfulLP
from ..contract.problem import Problem
from ..contract.results import Result
from ..inputs import InputError
from .cells import to_number
from .documents import parse_json


def parse_answer(text: str, problem: Problem) -> Result:
    """The result that the text gives, if its sizes are those of the instance."""
    if text.lstrip().startswith("{") and isinstance(answer := parse_json(text), dict):
        answer = problem.origin.inward(answer)
        if foreign := answer.keys() - {item.name for item in fields(problem.result_type)}:
            raise InputError(f"it has {min(foreign)!r}, so it is no answer to {problem.name}")
    else:
        answer = problem.origin.inward(_from_row(text, problem))
    result, length = problem.as_result(answer), _length(problem)
    point = getattr(result, problem.answer_fields[0])
    if point.size not in (0, length):
        raise InputError(
            f"its {problem.answer_fields[0]} has {point.size} numbers, but this instance "
            f"needs {length}; is it for another one?"
        )
    return result


def _length(problem: Problem) -> int:
    return len(problem.labels) if isinstance(problem, ColourfulLP) else problem.shape[1]


def _from_row(text: str, problem: Problem) -> dict[str, Any]:
    """The numbers fill the fields of a bare answer in order."""
    cells = re.findall(r"[^\s,;\[\]()]+", re.sub(r"#.*", "", text))
    values = [to_number(cell, ".", False) for cell in cells]
    if None in values:
        raise InputError(
            f"{cells[values.index(None)][:40]!r} is no number; an answer is the JSON of solve, a "
            "row of numbers, or a solver's solution file"
        )
    blank, names = problem.result_type(), problem.answer_fields
    sizes = [_length(problem) if np.ndim(getattr(blank, name)) else 1 for name in names]
    ends = np.cumsum(sizes).tolist()
    if len(values) not in ends:
        forms = (f"{end} ({', '.join(names[: place + 1])})" for place, end in enumerate(ends))
        raise InputError(
            f"it has {len(values)} numbers, but this instance needs {' or '.join(forms)}"
        )
    parts = zip(names, sizes, ends, strict=True)
    return {name: values[end - size : end] for name, size, end in parts if end <= len(values)}
