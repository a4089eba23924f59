"""How much error the options that a user gave to a back end allow."""

import contextlib
import math
import re
from collections.abc import Iterator, Mapping
from fnmatch import fnmatchcase
from typing import Any, NamedTuple


class AccuracyOptions(NamedTuple):
    """The names of a back end's options that govern its accuracy. A * stands for any text."""

    #: Tolerances on feasibility, optimality, integrality and proofs of infeasibility.
    residual: tuple[str, ...] = ()
    #: Gaps between the objective and its bound, of a search tree or an interior-point method.
    relative_gap: tuple[str, ...] = ()
    absolute_gap: tuple[str, ...] = ()


class Looseness(NamedTuple):
    """The largest tolerance of each sort that the user set, or 0 where there is none.

    They apply to the model as the back end gets it: in its units, and to its objective, which may
    be the square of the answer's value.
    """

    residual: float = 0.0
    relative_gap: float = 0.0
    absolute_gap: float = 0.0


def largest_value(names: tuple[str, ...], options: Mapping[Any, Any]) -> float:
    """The largest number that `options` gives to any of these names, or 0."""
    # Xpress's mipaddcutoff has a sign.
    sizes = [abs(value) for value in given_values(names, options) if not math.isnan(value)]
    return max(sizes, default=0.0)


def given_values(names: tuple[str, ...], options: Mapping[Any, Any]) -> list[float]:
    """The numbers that `options` gives to any of these names."""
    values = []
    for given, value in _flattened(options):
        if any(_same_option(given, name) for name in names):
            # HiGHS and MOSEK also take a number as text.
            with contextlib.suppress(TypeError, ValueError, OverflowError):
                values.append(float(value))
    return values


def _flattened(options: Mapping[Any, Any]) -> Iterator[tuple[str, Any]]:
    """Each option, whether it stands alone or in a dict such as ``scip_params``."""
    for name, value in options.items():
        if isinstance(value, Mapping):
            yield from _flattened(value)
        else:
            yield str(name), value


def _same_option(given: str, declared: str) -> bool:
    """Either may have wildcards, since Gurobi takes them in the user's names."""
    given = _canonical(given)
    declared = _canonical(declared)
    return fnmatchcase(given, declared) or fnmatchcase(declared, given)


def _canonical(name: str) -> str:
    """The name without what solvers ignore: letter case, underscores and MOSEK's prefixes."""
    bare = re.sub(r"^(msk_dpar_|dparam\.)", "", name.strip().lower())
    return bare.replace("_", "")
