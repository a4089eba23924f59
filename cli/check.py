"""`pivotlab check`."""

import math
import os
import re
from dataclasses import replace
from pathlib import Path
from typing import Annotated, Any

from rich.table import Table
from typer import Argument, Exit, Option

from ..problems import InputError, Proof
from ..problems.contract.results import FINISHED, Check, Result
from ..problems.files.answers import parse_answer
from ..problems.files.decoding import read_lines
from . import options as o
from .terminal import out, plain, print_json


@o.reads_files
def check(
    read: o.Read,
    problem: o.ProblemName,
    file: o.File,
    answer: Annotated[
        str,
        Argument(
            help="The JSON of solve, a row of numbers, or the solution file of an exported model.",
            show_default=False,
        ),
    ],
    third: Annotated[
        str | None,
        Argument(
            metavar="[ANSWER]", help="distance: the answer, after two files.", show_default=False
        ),
    ] = None,
    proof: Annotated[Path | None, Option(help="k-ball: a file from solve --proof.")] = None,
    model: o.Model = None,
    normalize: Annotated[bool, Option("--normalize", help="The export was normalised.")] = False,
    tolerance: o.Tolerance = 1e-6,
    exact: o.Exact = False,
    json: o.Json = False,
) -> None:
    """Judge an answer that was made elsewhere. Exit 0 means that it is proved optimal."""
    if third and third.startswith("--"):
        raise InputError(f"no such option: {third}")
    instance = read((file, Path(answer)) if third else file, problem)
    result = _read_answer(third or answer, instance, model, normalize)
    if proof:
        result = _with_proof(result, Proof.load(proof), instance, proof)
    found = instance.check(result, tolerance, exact=exact)
    verdict, reason = _verdict(found, result, o.has_proofs(type(instance)))
    # A file may have asked for a maximum, or added a constant to the objective.
    sign, constant = instance.origin.sign, instance.origin.constant
    lower, upper = (found.lower, found.upper) if sign > 0 else (found.upper, found.lower)
    numbers = {"lower": lower, "upper": upper, "value": found.value}
    numbers = {name: sign * value + constant for name, value in numbers.items()}
    if json:
        finite = {name: value if math.isfinite(value) else None for name, value in numbers.items()}
        print_json(
            {"ok": found.ok, "reason": reason, **finite, "proved": found.proved, "verdict": verdict}
        )
    else:
        table = Table.grid(padding=(0, 2))
        table.add_column(style="bold", no_wrap=True)
        table.add_column(overflow="fold")
        rows = {"verdict": verdict, "reason": reason, "status": result.status}
        rows |= {name: repr(float(value)) for name, value in numbers.items() if value == value}
        for name, text in rows.items():
            if text:
                table.add_row(name, plain(text))
        out.print(table)
    raise Exit(0 if found.proved else 1)


def _read_answer(answer: str, instance: Any, model: str | None, normalize: bool) -> Any:
    inline = re.fullmatch(r"[-+.,;\s\deE\[\]()]+", answer) and not os.path.exists(answer)
    try:
        text = answer if inline else "\n".join(read_lines(Path(answer))).lstrip()
        # Only a solver's file has names in it, other than in JSON of our own.
        named = re.search(r"^[^#\n]*[a-df-zA-DF-Z]", text, re.MULTILINE)
        if not named or (text.startswith("{") and '"SolutionInfo"' not in text):
            if model or normalize:
                raise InputError("--model and --normalize are for a solver's solution file")
            return parse_answer(text, instance)
    except InputError as error:
        raise InputError(f"{answer}: {error}") from None
    from .. import formulations

    with o.chosen_model(model) as chosen:
        return formulations.read_solution(answer, instance, chosen, normalize=normalize)


def _with_proof(result: Any, proof: Proof, instance: Any, path: Path) -> Any:
    if not o.has_proofs(type(instance)):
        raise InputError(f"--proof is not for {instance.name}, whose answers have certificates")
    if not proof.is_for(instance):
        raise InputError(f"{path} is a proof for other data or another k")
    return replace(result, proof=proof)


def _verdict(found: Check, result: Result, has_proofs: bool) -> tuple[str, str]:
    """The verdict, and its reason."""
    if found.proved:
        return "proved", ""
    if found.misread:
        return "error", f"the answer is in an unexpected form: {found.reason}"
    if found.borderline and result.status in FINISHED:
        why = found.reason or "it holds only to rounding"
        return "inaccurate", f"{why}; that is too small a margin to call it wrong"
    if found.ok:
        hint = "; `solve --proof` writes a proof for --proof" if has_proofs else ""
        return "unconfirmed", f"valid, but no checked bound proves it optimal{hint}"
    if result.status not in FINISHED:
        return "limit", found.reason
    return "wrong" if found.refuted else "unconfirmed", found.reason
