"""The options of a user's problem on the command line.

No command can know them beforehand. So ``--option NAME=VALUE`` gives any of them, and once the
problem is named as ``file.py:Class``, an unknown ``--NAME VALUE`` is taken to mean that.
"""

from collections.abc import Sequence
from typing import Annotated, Any

from typer import Option

from ..problems import InputError

FLAG = "--option"

NamedOptions = Annotated[
    list[str] | None,
    Option(FLAG, metavar="NAME=VALUE", help="An option of your own problem; or --NAME VALUE."),
]


def as_named_options(words: list[str], parameters: Sequence[Any]) -> list[str]:
    """The words of a command, with each unknown flag rewritten if they name a user's problem."""
    takes_value = {}
    for parameter in parameters:
        for flag in (*parameter.opts, *parameter.secondary_opts):
            if flag.startswith("-"):
                takes_value[flag] = not parameter.is_flag
    if FLAG not in takes_value:
        return words

    rewritten = []
    arguments = []
    problem = None
    remaining = iter(words)
    for word in remaining:
        flag, equals, value = word.partition("=")
        if word == "--":  # Only arguments follow.
            rest = list(remaining)
            rewritten += [word, *rest]
            arguments += rest
        elif flag in takes_value:
            rewritten.append(word)
            if takes_value[flag] and not equals:
                value = next(remaining, None)
                rewritten += [] if value is None else [value]
            if flag == "--problem":
                problem = value
        elif flag.startswith("--"):
            if not equals:
                value = next(remaining, "")
            rewritten += [FLAG, f"{flag.removeprefix('--')}={value}"]
        else:
            rewritten.append(word)
            arguments.append(word)
    if problem is None and arguments:
        problem = arguments[0]
    return rewritten if problem and ":" in problem else words


def split_named(pairs: list[str] | None) -> dict[str, str]:
    """The text of each option by its name, in which a hyphen stands for an underscore."""
    texts = {}
    for pair in pairs or []:
        name, _, text = pair.partition("=")
        if not text or text.startswith("--"):
            raise InputError(f"the option {name!r} needs a value, or is a switch that is not known")
        texts[name.replace("-", "_")] = text
    return texts
