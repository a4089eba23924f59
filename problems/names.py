"""The spelling of a solver with options, as in ``native:subsets:order=radius``."""

import json
from typing import Any


def split_options(name: str) -> tuple[list[str], dict[str, Any]]:
    """The words between the colons, and the options among them. Values are JSON, or else text."""
    first, *rest = name.strip().split(":")
    if len(first) == 1 and rest and rest[0][:1] in ("\\", "/"):  # A Windows drive.
        first = f"{first}:{rest.pop(0)}"
    words = [first]
    options = {}
    for word in rest:
        key, equals, text = word.partition("=")
        if equals:
            options[key] = parse_value(text)
        else:
            words.append(word)
    return words, options


def join_options(words: list[str], options: dict[str, Any]) -> str:
    """The name that `split_options` takes apart into these."""
    parts = list(words)
    for key, value in options.items():
        text = value if isinstance(value, str) else json.dumps(value)
        parts.append(f"{key}={text}")
    return ":".join(parts)


def parse_value(text: str) -> Any:
    """The value that the text has as JSON, or as Python's True or False; or else the text."""
    try:
        return json.loads(text.lower() if text in ("True", "False") else text)
    except ValueError:
        return text
