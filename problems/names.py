"""The spelling of a solver with options, as in ``native:subsets:order=radius``."""

import json
from typing import Any


def split_options(name: str) -> tuple[list[str], dict[str, Any]]:
    """The words between the colons, and the options among them. Values are JSON, or else text."""
    first, *rest = name.strip().split(":")
    if len(first) == 1 and rest and rest[0][:1] in ("\\", "/"):  # A Windows drive.
        first = f"{first}:{rest.pop(0)}"
    options = dict(word.split("=", 1) for word in rest if "=" in word)
    words = [first, *(word for word in rest if "=" not in word)]
    return words, {key: parse_value(text) for key, text in options.items()}


def join_options(words: list[str], options: dict[str, Any]) -> str:
    """The name that `split_options` takes apart into these."""
    spelled = (v if isinstance(v, str) else json.dumps(v) for v in options.values())
    return ":".join([*words, *map("=".join, zip(options, spelled, strict=True))])


def parse_value(text: str) -> Any:
    """The text as JSON, or as Python spells true and false, or else as it is."""
    try:
        return json.loads(text.lower() if text in ("True", "False") else text)
    except ValueError:
        return text
