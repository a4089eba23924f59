"""`pivotlab solve`."""

import math
import signal
from collections.abc import Callable, Iterator
from contextlib import contextmanager, nullcontext
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Annotated, Any

from typer import Exit, Option

from ..problems import Check, InputError, Problem
from ..problems.contract.checking import assess
from ..problems.contract.results import FINISHED, Status
from ..problems.contract.tolerances import AGREEMENT
from ..problems.names import split_options
from ..problems.saving import will_read, will_write
from . import options
from .answers import show_answer
from .groups import GROUP_SOLVERS, solve_groups
from .terminal import err, print_json, tell

_WITH_PROOFS = options.problems_where(options.has_proofs)
_WITH_PLACES = options.problems_where(lambda kind: kind.files.geographic)


@options.reads_files
def solve(
    read: options.Read,
    problem: options.ProblemName,
    file: options.File,
    second: options.Second = None,
    method: Annotated[
        str,
        Option(
            help="A native method, MODEL:BACKEND, or your model as file.py:function:BACKEND. "
            "Options follow as :NAME=VALUE."
        ),
    ] = "auto",
    time_limit: Annotated[float | None, Option(help="Seconds.")] = None,
    gap: Annotated[
        float | None,
        Option(help="Stop a search once (value - bound) / value is at most this, such as 0.01."),
    ] = None,
    seed: Annotated[int, Option(help="For the randomised methods.")] = 0,
    threads: options.Threads = 1,
    trace: Annotated[bool, Option("--trace", help="Show each iteration.")] = False,
    plot: Annotated[Path | None, Option(help="Draw the answer into this file.")] = None,
    proof: Annotated[
        Path | None,
        Option(help=f"{_WITH_PROOFS}: write the proof of the lower bound into this file."),
    ] = None,
    group_by: Annotated[
        str | None,
        Option(
            metavar="COLUMN",
            help=f"{', '.join(GROUP_SOLVERS)}: solve each group of rows by itself.",
        ),
    ] = None,
    geographic: Annotated[
        bool,
        Option(
            "--geographic",
            help=f"{_WITH_PLACES}: degrees in, and kilometres on the Earth out.",
        ),
    ] = False,
    json: options.Json = False,
) -> None:
    """Solve the problem in a file, and check the answer."""
    from ..compare import plots

    # Whatever can be refused is refused before the work.
    if plot:
        plots.picture_ending(plot)
    if group_by and (method != "auto" or trace or plot or proof):
        raise InputError("--group-by takes no --method, --trace, --plot or --proof")
    will_read(file, second)
    will_write(plot, "--plot")
    will_write(proof, "--proof")
    paths = (file, second) if second else file
    instance = read(paths, problem, group_by=group_by, geographic=geographic)
    if group_by:
        solve_groups(instance, time_limit, gap, json)
        return
    plot_shows_trace = plot is not None and plots.find_picture(instance).shows_trace
    words, method_options = split_options(method.removeprefix("native:"))
    is_native = len(words) == 1
    if proof:
        if not is_native or not options.has_proofs(type(instance)):
            raise InputError(f"--proof is for the native methods of {_WITH_PROOFS}")
        method_options["proof"] = True
    if gap is not None and method_options.setdefault("gap", gap) != gap:
        raise InputError(f"--gap is {gap}, but --method has gap={method_options['gap']}; give one")

    limits = {"time_limit": time_limit, "threads": threads}
    if is_native:
        if trace:
            method_options["trace"] = True
        settings = limits | {"seed": seed}
        result = _solve_natively(instance, words[0], method_options, settings, plot_shows_trace)
    else:
        result = _solve_by_model(instance, words, method_options, limits)
    check = None
    if result.status in (*FINISHED, Status.WITHIN_GAP):
        # A proof can take several times as long to check as to find.
        with err.status("checking the proof") if proof else nullcontext():
            check = assess(instance, result, AGREEMENT, False, instance.origin.objective).check
        if is_native and result.status == Status.WITHIN_GAP:
            check = _held_to_gap(instance, check, words[0], method_options)

    if proof:
        _save_proof(result, proof)
    fields = instance.origin.outward(instance, result.to_dict())
    if not trace:
        fields["trace"] = []
    if json:
        print_json(fields)
    else:
        remark = _check_in_words(instance, result, check)
        if check and _has_lost_certificate(instance, result, fields):
            remark = "not proved optimal; see the message"
        show_answer(fields, remark, instance)
    if plot:
        plots.plot(instance, result, plot)
    doubt = _why_not_established(instance, result, check)
    if doubt is not None:
        tell(f"not established: {doubt}")
        raise Exit(1)


def _solve_natively(
    instance: Problem,
    method: str,
    method_options: dict[str, Any],
    settings: dict[str, Any],
    trace_if_possible: bool,
) -> Any:
    from .. import native
    from ..compare.built_in import is_built_in
    from ..native.table import METHODS, find_method, option_names, require_options

    if not is_built_in(instance) or instance.name not in METHODS:
        raise InputError(
            f"{instance.name} has no native solver; give --method file.py:function:BACKEND to "
            "solve a cvxpy model of yours, or use `pivotlab compare` with --solvers"
        )
    if method.lower() in ("auto", "native"):
        method = "auto"
        # A tuned method may take many pivots at a time. `dual` has a log of single ones.
        if "trace" in method_options and "dual" in native.methods(instance):
            method = "dual"
    takes = option_names(find_method(instance.name, method))
    if trace_if_possible and "trace" in takes:
        method_options = method_options | {"trace": True}
    if "gap" in method_options and "gap" not in takes:
        raise InputError(f"--gap is for searches; {method} solves {instance.name} exactly")
    require_options(instance, method, method_options)
    if "progress" not in takes:
        return native.solve(instance, method, **settings, **method_options)
    with _live_search(instance.value_name) as progress:
        method_options = method_options | {"progress": progress}
        return native.solve(instance, method, **settings, **method_options)


def _solve_by_model(
    instance: Problem, words: list[str], given: dict[str, Any], limits: dict[str, Any]
) -> Any:
    """`words` are those of MODEL:BACKEND or of file.py:function:BACKEND."""
    from .. import formulations
    from ..compare.solvers.options import shared_out
    from ..formulations.backends import find_backend

    *model_words, backend = words
    if len(model_words) == 1 and model_words[0].endswith(".py"):
        raise InputError(
            "--method takes a model with its back end, as file.py:function:BACKEND; "
            "`pivotlab compare` runs any function"
        )
    with options.chosen_model(":".join(model_words)) as chosen:
        shares = shared_out(given, find_backend(backend), chosen if callable(chosen) else None)
        model: Any = partial(chosen, **shares.arguments) if callable(chosen) else chosen
        keywords: dict[str, Any] = limits | shares.route_options | {"options": shares.options}
        # Python acts on Ctrl-C only when a back end returns, and some catch it themselves.
        previous_handler = signal.signal(signal.SIGINT, signal.SIG_DFL)
        try:
            return formulations.solve(instance, model, backend, **keywords)
        finally:
            signal.signal(signal.SIGINT, previous_handler)


@contextmanager
def _live_search(value_name: str) -> Iterator[Callable[[float, float, int], bool]]:
    """A progress callback that shows the gap on a terminal, and stops the search on Ctrl-C."""
    interrupted = False
    status = err.status("searching; Ctrl-C keeps the best answer so far", refresh_per_second=5)

    def interrupt(*_: object) -> None:
        nonlocal interrupted
        interrupted = True
        signal.signal(signal.SIGINT, previous_handler)  # A second Ctrl-C ends the command at once.

    def progress(value: float, bound: float, nodes: int) -> bool:
        gap = 1 - bound / value if value else 0.0
        status.update(
            f"{value_name} {value:.8g}  bound {bound:.8g}  gap {gap:.2%}  nodes {nodes:,}"
        )
        return interrupted

    previous_handler = signal.signal(signal.SIGINT, interrupt)
    try:
        with status:
            yield progress
    finally:
        signal.signal(signal.SIGINT, previous_handler)


def _held_to_gap(instance: Problem, check: Check, method: str, given: dict[str, Any]) -> Check:
    """An answer that is beaten still stands, if the checked bounds put it within its gap."""
    from ..native.table import gap_of

    if check.ok or not check.violation <= AGREEMENT:
        return check
    gap = gap_of(instance.name, method, given)
    if not check.upper - check.lower <= (gap + AGREEMENT) * abs(check.value):
        return check
    return replace(check, ok=True, reason=f"proved within the gap of {100 * gap:.3g}%")


def _save_proof(result: Any, path: Path) -> None:
    if result.proof:
        result.proof.save(path)
    else:
        tell(f"warning: {result.message}; nothing is written to {path}", "yellow")


def _has_lost_certificate(instance: Problem, result: Any, fields: dict[str, Any]) -> bool:
    """Whether the answer in the file's terms is another than the one that was checked."""
    checked = result.to_dict()
    return any(checked.get(name) and fields.get(name) == [] for name in instance.certificate_fields)


def _check_in_words(instance: Problem, result: Any, check: Check | None) -> str:
    if check is None:
        return ""
    if check.reason:
        return check.reason
    if check.proved:
        return "the certificate holds"
    if getattr(result, "proof", None) and check.upper:
        gap = 1 - check.lower / check.upper
        return f"feasible and tight; the proof of a gap of {100 * gap:.3g}% holds"
    if options.has_proofs(type(instance)):
        return "feasible and tight; see --proof"
    return "valid, but not proved optimal"


def _why_not_established(instance: Problem, result: Any, check: Check | None) -> str | None:
    if check is None:
        return result.message or result.status
    if check.ok:
        return None
    # Where infeasibility may have no certificate, a finished search stands unless it is refuted.
    is_searched = result.status == Status.INFEASIBLE and result.status in instance.searched
    if is_searched and check.upper == math.inf:
        return None
    return check.reason
