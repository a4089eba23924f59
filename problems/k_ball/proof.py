"""A proof as an object and as a file, tied to its instance."""

import hashlib
import os
import zipfile
from dataclasses import dataclass, field, fields
from pathlib import Path
from typing import Any

import numpy as np

from ..contract.results import no_floats, no_rows
from ..inputs import Floats, InputError, Rows
from ..npy import load_archive
from ..saving import replacing
from .formulas import pair_bound, slab_bound, spectral_bound
from .search_check import check_steps
from .steps import ProofError, read_steps

VERSION = 1
#: A search drops its proof beyond so many steps, which take 13 bytes each.
MOST_STEPS = 20_000_000


@dataclass(frozen=True, eq=False, repr=False)
class Proof:
    """Why no ball of a radius below `bound` holds k rows of one instance.

    `KEnclosingBall.check` verifies it, as the field ``proof`` of a result.
    """

    #: The SHA-256 of the points and of k.
    instance: str
    bound: float
    #: "steps", "spectral", "pairs" or "slabs".
    argument: str
    #: The rows that the argument looks at; all, if empty.
    rows: Rows = field(default_factory=no_rows)
    origin: Floats = field(default_factory=no_floats)
    kinds: Rows = field(default_factory=no_rows)
    numbers: Rows = field(default_factory=no_rows)
    values: Floats = field(default_factory=no_floats)

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write it as a NumPy archive, whatever the name ends with."""
        with replacing(Path(path)) as file:
            np.savez(file, proof_version=VERSION, **vars(self))

    @classmethod
    def load(cls, path: str | os.PathLike[str]) -> "Proof":
        """Read what `save` wrote. Nothing is unpickled."""
        try:
            arrays: dict[str, Any] = load_archive(Path(path))
            if not np.array_equal(version := arrays["proof_version"], VERSION):
                raise InputError(f"it has format {version}; upgrade pivotlab to read it")
            arrays |= {name: str(arrays[name].item()) for name in ("instance", "argument")}
            arrays["bound"] = float(arrays["bound"].item())
            return cls(**{item.name: arrays[item.name] for item in fields(cls)})
        except InputError as error:
            raise type(error)(f"{path}: {error}") from None
        except (OSError, ValueError, TypeError, KeyError, EOFError, zipfile.BadZipFile) as error:
            cause = getattr(error, "strerror", None) or "not a sound proof file"
            raise InputError(f"{path}: {cause}") from None

    def is_for(self, problem: Any) -> bool:
        """Whether it speaks of this k-ball. That does not say that it holds."""
        return self.instance == instance_digest(problem.points, problem.k)

    def __repr__(self) -> str:
        return f"<Proof of a radius of at least {self.bound:.12g}, by {self.argument}>"


def instance_digest(points: Floats, k: int) -> str:
    """What ties a proof to these very doubles and this k."""
    digest = hashlib.sha256(np.array([*points.shape, k], "<i8").data)
    digest.update(np.ascontiguousarray(points, "<f8").data)
    return digest.hexdigest()


def proved_bound(proof: Any, points: Floats, k: int) -> float:
    """The proof's bound, if it holds.

    Raises
    ------
    ProofError
        With the first thing that is wrong.
    """
    if not isinstance(proof, Proof):
        raise ProofError(f"it is a {type(proof).__name__}, not a Proof")
    if proof.instance != instance_digest(points, k):
        raise ProofError("it is for other data or another k")
    if not 0 <= proof.bound < np.inf:
        raise ProofError(f"its bound is {proof.bound}")
    spare = len(points) - k
    rows = np.asarray(proof.rows)
    if rows.size:  # Fewer rows with as many left out: no ball of theirs is larger.
        if rows.ndim != 1 or rows.dtype.kind != "i" or (np.diff(rows, prepend=-1) <= 0).any():
            raise ProofError("its rows are not in rising order, each once")
        if rows.max() >= len(points) or len(rows) <= spare:
            raise ProofError("its rows are too few, or are not the instance's")
        points = points[rows]
    if proof.argument == "steps":
        steps = read_steps(points.shape, proof.kinds, proof.numbers, proof.values)
        check_steps(points, spare, proof.bound, steps)
    else:
        found = _by_formula(proof, points, len(points) - spare)
        if not found >= proof.bound:
            raise ProofError(f"its formula gives only {found:.12g}")
    return float(proof.bound)


def _by_formula(proof: Proof, points: Floats, k: int) -> float:
    if proof.argument == "spectral":
        origin = np.asarray(proof.origin)
        if origin.shape != points.shape[1:] or origin.dtype.kind != "f":
            raise ProofError("its origin is no point")
        return spectral_bound(points, k, origin)
    formulas = {"pairs": pair_bound, "slabs": slab_bound}
    if proof.argument not in formulas:
        raise ProofError(f"its argument {proof.argument!r} is unknown")
    return formulas[proof.argument](points, k)
