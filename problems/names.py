"""The spelling of a solver with options, as in ``native:subsets:order=radius``."""

import json
from typing import Any


def split_options(name: str) -> tuple[list[str], dict[str, Any]]:
    """The words between the colons, and the options among them. Values are JSON, or else text."""
    first, *rest = name.strip().split(":")
    options = dict(word.split("=", 1) for word in rest if "=" in word)
    words = [first, *(word for word in rest if "=" not in word)]
    return words, {key: _scalar(text) for key, text in options.items()}


def _scalar(text: str) -> Any:
    try:
        return json.loads(text)
    except ValueError:
        return text
