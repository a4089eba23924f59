"""A problem's options in the comments of a text file, as in ``# pivotlab k: 5``."""

import re
from typing import Any

import numpy as np

from ..catalogue import OPTIONS
from ..contract.problem import Option, Problem
from ..inputs import InputError
from ..names import parse_value

#: Of the text files that `write` makes.
VERSION = 1
#: A spreadsheet may have quoted the comment, and added empty cells after it.
_SETTING = re.compile(r"\"?#\s*pivotlab ([\w-]+): *([^\",;\t]*)")


def setting_lines(settings: dict[Option, Any]) -> list[str]:
    """The comments that hold these options' values."""
    if not settings:
        return []
    lines = [f"# pivotlab format: {VERSION}\n"]
    for option, value in settings.items():
        if isinstance(value, str):
            _require_readable(option, value)
            text = value
        else:
            text = " ".join(map(repr, np.ravel(value).tolist()))
        lines.append(f"# pivotlab {option.name}: {text}\n")
    return lines


def read_settings(lines: list[str], problem: type[Problem]) -> dict[str, Any]:
    """The options in these lines, by their arguments."""
    found = {}
    for line in lines:
        match = _SETTING.match(line)
        if match:
            found[match[1]] = match[2].split()
    if found.pop("format", [str(VERSION)]) != [str(VERSION)]:
        raise InputError("a later version of pivotlab wrote this file; upgrade to read it")
    options = OPTIONS | {option.name: option for option in problem.options}
    settings = {}
    for name, words in found.items():
        option = options.get(name)
        if option is None:
            continue
        if option.kind == "value":
            settings[option.argument] = parse_value("".join(words))
        else:
            settings[option.argument] = [parse_value(word) for word in words]
    return settings


def _require_readable(option: Option, text: str) -> None:
    if not re.fullmatch(r"[^\s\",;]+", text) or parse_value(text) != text:
        raise InputError(f"a text file cannot hold {text!r} as the {option.name}; use .npz")
