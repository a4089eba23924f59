"""What programs can rely on: names, parameters, fields, flags and JSON keys.

Run with a release installed, this writes `surface.json`, to be moved into that release's folder.
"""

import dataclasses
import importlib
import inspect
import json
from pathlib import Path

import typer

from pivotlab import cli, compare, native, problems


def parameters(function):
    """Each as its name, whether it can be given by position, and whether it has a default."""
    found = inspect.signature(function).parameters.values()
    return [
        [p.name, p.kind == p.POSITIONAL_OR_KEYWORD, p.default is not p.empty]
        if p.kind != p.VAR_KEYWORD
        else ["**", False, True]
        for p in found
        if not p.name.startswith("_") and p.kind != p.VAR_POSITIONAL
    ]


def surface():
    calls, members = {}, {}
    for package in ("problems", "native", "formulations", "compare"):
        module = importlib.import_module(f"pivotlab.{package}")
        for name in module.__all__:
            thing, name = getattr(module, name), f"{package}.{name}"
            if inspect.isfunction(thing):
                calls[name] = parameters(thing)
                continue
            own = [base for base in thing.__mro__ if base.__module__.startswith("pivotlab")]
            names = {member for base in own for member in vars(base) if member[0] != "_"}
            if dataclasses.is_dataclass(thing):
                names |= {field.name for field in dataclasses.fields(thing) if field.name[0] != "_"}
            members[name] = sorted(names)
            for member in names | {"__init__"}:
                if inspect.isfunction(method := getattr(thing, member, None)):
                    calls[f"{name}.{member}"] = parameters(method)
    for name, command in typer.main.get_command(cli._app).commands.items():
        flags = [flag for p in command.params for flag in p.opts + p.secondary_opts]
        members[f"pivotlab {name}"] = sorted(flag for flag in flags if flag[0] == "-")
    for name in ("ball", "touching-ball", "inner-ball", "cone", "k-ball", "colourful", "lp"):
        members[f"{name} methods"] = native.methods(name)
    for name in ("ball", "cone", "k-ball", "colourful", "distance", "lp"):
        result = native.solve(problems.generate("normal", name, points=8))
        members[f"{name} JSON"] = sorted(result.to_dict())
    members["compare JSON"] = sorted(compare.Record("", "", "").to_dict())
    members["suites"] = sorted(compare.suites())
    return {"calls": calls, "members": members}


if __name__ == "__main__":
    parts = [
        f'"{part}": {{\n' + ",\n".join(f'"{k}": {json.dumps(v)}' for k, v in sorted(table.items()))
        for part, table in surface().items()
    ]
    Path(__file__).with_suffix(".json").write_text("{" + "\n},\n".join(parts) + "\n}}\n")
