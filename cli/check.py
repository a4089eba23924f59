"""`pivotlab check`."""

import math
import os
import re
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

from rich.table import Table
from typer import Argument, Exit, Option

from ..problems import InputError, Proof
from ..problems.contract.checking import assess
from ..problems.contract.results import FINISHED, Check, Result, Status
from ..problems.files.answers import parse_answer, read_answer_text
from ..problems.inputs import as_positive
from ..problems.saving import will_read
from . import options as o
from .terminal import out, plain, print_json

if TYPE_CHECKING:
    from ..formulations.solutions.reading import Reading


@o.reads_files
def check(
    read: o.Read,
    problem: o.ProblemName,
    file: o.File,
    answer: Annotated[
        str,
        Argument(
            help="The JSON of solve, a row of numbers, or a solver's solution of an LP's own file "
            "or of an exported model.",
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
    will_read(proof)
    instance = read((file, Path(answer)) if third else file, problem)
    result, reading = _read_answer(third or answer, instance, model, normalize)
    if proof:
        result = _with_proof(result, Proof.load(proof), instance, proof)
    # A file may have asked for a maximum, or added a constant to the objective.
    objective = instance.origin.objective
    tolerance = as_positive(tolerance, "tolerance")
    found = assess(instance, result, tolerance, exact, objective).check
    verdict, reason = _verdict(found, result, o.has_proofs(type(instance)) and not proof)
    if not found.proved and (proof or result.status == Status.WITHIN_GAP):
        verdict, reason = _in_view_of_its_gap(verdict, reason, result, instance, found, tolerance)
    status = result.status
    if reading:
        verdict, reason = _in_view_of_its_file(verdict, reason, reading, instance, found)
        status = status if reading.solution.status_text else "not stated"
    lower, upper = objective.bounds(found.lower, found.upper)
    numbers = {"lower": lower, "upper": upper, "value": objective.outward(found.value)}
    if json:
        finite = {name: value if math.isfinite(value) else None for name, value in numbers.items()}
        print_json(
            {"ok": found.ok, "reason": reason, **finite, "proved": found.proved, "verdict": verdict}
        )
    else:
        table = Table.grid(padding=(0, 2))
        table.add_column(style="bold", no_wrap=True)
        table.add_column(overflow="fold")
        rows = {"verdict": verdict, "reason": reason, "status": status}
        rows |= {name: repr(float(value)) for name, value in numbers.items() if value == value}
        for name, text in rows.items():
            if text:
                table.add_row(name, plain(text))
        out.print(table)
    raise Exit(0 if found.proved else 1)


def _read_answer(
    answer: str, instance: Any, model: str | None, normalize: bool
) -> "tuple[Result, Reading | None]":
    """The result; and if it is from a solver's file, all that was read there."""
    is_row = re.fullmatch(r"[-+.,;\s\deE\[\]()]+", answer) and answer != "-"
    try:
        text = answer if is_row and not os.path.exists(answer) else read_answer_text(Path(answer))
        if not text and (model or normalize):
            raise InputError("it is empty")
        if not _is_solvers(text):
            if model or normalize:
                raise InputError("--model and --normalize are for a solver's solution file")
            return parse_answer(text, instance), None
    except InputError as error:
        raise InputError(f"{answer}: {error}") from None
    from ..formulations.solutions.reading import read_text

    with o.chosen_model(model) as chosen:
        try:
            reading = read_text(text, instance, chosen, normalize)
        except InputError as error:
            raise InputError(f"{answer}: {error}") from None
    return reading.result, reading


def _is_solvers(text: str) -> bool:
    """Only a solver's file has names in it, other than in JSON of our own."""
    if text.startswith("{"):
        return bool(re.search(r'"(SolutionInfo|Task/\w+)"\s*:', text))
    if text.startswith(("# Solution for model", "# Objective value")):  # Names may be numbers.
        return True
    # An e that follows no digit is no exponent.
    return bool(re.search(r"^[^#\n]*?([a-df-zA-DF-Z]|(?<![\d.])[eE])", text, re.MULTILINE))


def _with_proof(result: Any, proof: Proof, instance: Any, path: Path) -> Any:
    if not o.has_proofs(type(instance)):
        raise InputError(f"--proof is not for {instance.name}, whose answers have certificates")
    if not proof.is_for(instance):
        raise InputError(f"{path} is a proof for other data or another k")
    return replace(result, proof=proof)


def _verdict(found: Check, result: Result, lacks_proof: bool) -> tuple[str, str]:
    """The verdict, and its reason."""
    if found.proved:
        return "proved", ""
    if found.misread:
        return "error", f"the answer is in an unexpected form: {found.reason}"
    if found.borderline and result.status in FINISHED:
        why = found.reason or "it holds only to rounding"
        return "inaccurate", f"{why}; that is too small a margin to call it wrong"
    if found.ok:
        hint = "; `solve --proof` writes a proof for --proof" if lacks_proof else ""
        return "unconfirmed", f"valid, but no checked bound proves it optimal{hint}"
    if result.status not in FINISHED:
        return "limit", found.reason
    return "wrong" if found.refuted else "unconfirmed", found.reason


def _in_view_of_its_gap(
    verdict: str, reason: str, result: Result, instance: Any, found: Check, tolerance: float
) -> tuple[str, str]:
    """Say what gap the checked bounds leave. An answer that stopped at a gap claims no more."""
    is_valid = found.ok or (found.violation <= tolerance and math.isfinite(found.better))
    if not is_valid or not 0 < found.lower <= found.upper < math.inf:
        return verdict, reason
    source = "proof" if getattr(result, "proof", None) else "certificate"
    confirmed = f"the {source} confirms a gap of {100 * (1 - found.lower / found.upper):.3g}%"
    if result.status != Status.WITHIN_GAP:
        return verdict, f"{reason}; {confirmed}"
    claimed = instance.claimed_bound(result)
    if claimed > found.lower * (1 + tolerance):
        return "unconfirmed", f"valid, and {confirmed}, but not its lower bound {claimed:.12g}"
    return "within_gap", f"{confirmed}; the answer is not proved optimal"


def _in_view_of_its_file(
    verdict: str, reason: str, reading: "Reading", instance: Any, found: Check
) -> tuple[str, str]:
    """A solver is not blamed for a claim that its file does not make, or for that file's digits."""
    solution = reading.solution
    if verdict == "limit":
        stopped = f"the solver ended with {solution.status_text!r}"
        return verdict, f"{reason}; {stopped}" if solution.has_point else f"{stopped}, and no point"
    if verdict in ("wrong", "inaccurate") and reading.is_only_rounded(instance, found):
        why = found.reason or "it holds only to rounding"
        return "inaccurate", f"{why}; the file's {solution.precision} can explain that"
    if verdict == "wrong" and reading.modest(found).status not in FINISHED:
        return "limit", f"{reason}; {solution.disclaimer}"
    return verdict, reason
