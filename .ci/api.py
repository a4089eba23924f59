"""Print the API reference, from the public names' signatures and docstrings."""

import importlib
import inspect
import re
from collections.abc import Iterator
from typing import Any

LAYERS = ("problems", "native", "formulations", "compare")


def signature(thing: Any) -> str:
    """Its parameters and their defaults. Types are left out: their text varies with Python."""
    if inspect.isclass(thing) and not inspect.isfunction(thing.__init__):
        return ""
    words: list[str] = []
    for p in inspect.signature(thing).parameters.values():
        if p.kind == p.KEYWORD_ONLY and not any(word.startswith("*") for word in words):
            words.append("*")
        plain = isinstance(p.default, (str, int, float, type(None)))
        shown = str(p.default) if isinstance(p.default, str) else p.default
        default = "" if p.default is p.empty else f"={shown!r}" if plain else "=…"
        stars = {p.VAR_POSITIONAL: "*", p.VAR_KEYWORD: "**"}.get(p.kind, "")
        words += [] if p.name == "self" else [f"{stars}{p.name}{default}"]
    return f"({', '.join(words)})"


def text(thing: Any) -> str:
    """The docstring as Markdown, with its sections as blocks, and without its examples."""
    head, *rest = re.split(r"^(\w+)\n-{3,}\n", inspect.getdoc(thing) or "", flags=re.MULTILINE)
    sections = zip(rest[::2], rest[1::2], strict=True)
    blocks = [f"{k}:\n\n```text\n{v.strip()}\n```" for k, v in sections if k != "Examples"]
    return "\n\n".join([head.strip(), *blocks])


def entries(layer: str) -> Iterator[str]:
    """A layer's heading, its names and their own documented methods."""
    module = importlib.import_module(f"pivotlab.{layer}")
    yield f"## pivotlab.{layer}\n\n{text(module)}"
    for name in sorted(module.__all__, key=str.lower):
        thing = getattr(module, name)
        bare = inspect.isclass(thing) and (issubclass(thing, str) or name in ("LPType", "Problem"))
        yield f"### {name}\n\n`{name}{'' if bare else signature(thing)}`\n\n{text(thing)}"
        for key, member in vars(thing).items() if inspect.isclass(thing) else ():
            function = getattr(member, "__func__", getattr(member, "fget", member))
            if inspect.isfunction(function) and function.__doc__ and not key.startswith("_"):
                call = "" if isinstance(member, property) else signature(getattr(thing, key))
                yield f"#### {name}.{key}\n\n`{key}{call}`\n\n{text(function)}"


if __name__ == "__main__":
    print("# API reference\n\n`make api` writes this page from the docstrings.")
    for entry in (entry for layer in LAYERS for entry in entries(layer)):
        print(f"\n{entry}")
