"""A linear program from an MPS or LP file, through HiGHS, and from MATLAB's arrays."""

import tempfile
from pathlib import Path
from typing import Any

import numpy as np

from ..inputs import Floats, InputError
from ..lp.problem import LinearProgram
from ..memory import require_memory
from .decoding import lines_of, log
from .request import Content, Request
from .source import Source


def read_mps(source: Source, request: Request) -> Content:
    """Fixed or free MPS."""
    return _through_highs(source, request, ".mps")


def read_lp(source: Source, request: Request) -> Content:
    """The CPLEX LP format."""
    return _through_highs(source, request, ".lp")


def _through_highs(source: Source, request: Request, ending: str) -> Content:
    import highspy
    from scipy import sparse

    if request.problem is not LinearProgram:
        raise InputError(f"an {ending[1:].upper()} file holds an lp, not {request.problem.name}")
    highs: Any = highspy.Highs()
    # By default it would drop small entries, and take large bounds for infinite.
    options = {"log_to_console": False, "small_matrix_value": 1e-12, "infinite_bound": 1e30}
    with tempfile.TemporaryDirectory() as folder:
        path, notes = Path(folder, f"model{ending}"), Path(folder, "log")
        path.write_text("\n".join(lines_of(source)), "utf-8")
        for name, value in (options | {"log_file": str(notes)}).items():
            highs.setOptionValue(name, value)
        status = highs.readModel(str(path))
        highs.setOptionValue("log_file", "")
        said = [
            line
            for line in notes.read_text("utf-8", "replace").splitlines()
            if line.startswith(("ERROR", "WARNING"))
        ]
    model, lp = highs.getModel(), highs.getLp()
    # It warns where it passes over something, which would make this another program.
    doubts = [
        line for line in said if "inconsistent bounds" not in line and "has lower bound" not in line
    ]
    if status == highspy.HighsStatus.kError or doubts or not lp.num_col_:
        cause = (
            " ".join(doubts[0].replace(str(path), source.name).split())
            if doubts
            else "no variables"
        )
        raise InputError(f"not a sound linear {ending[1:].upper()} file ({cause})")
    for name, kind in zip(lp.col_names_, lp.integrality_, strict=False):
        if kind != highspy.HighsVarType.kContinuous:
            raise InputError(f"{name} is an integer or semi-continuous variable; lp has none")
    if any(model.hessian_.value_):
        raise InputError("the objective is quadratic; lp takes a linear one")
    m, n, entries = lp.num_row_, lp.num_col_, lp.a_matrix_
    require_memory(
        24 * (2 * m + 2 * n) * n, f"an LP of {m:,} rows and {n:,} variables, held dense,"
    )
    matrix = sparse.csc_array((entries.value_, entries.index_, entries.start_), (m, n)).toarray()
    names = [*(lp.row_names_ or map(str, range(m))), *(f"bound of {x}" for x in lp.col_names_)]
    lower, upper = (
        np.append(*sides)
        for sides in ((lp.row_lower_, lp.col_lower_), (lp.row_upper_, lp.col_upper_))
    )
    content = between(np.vstack([matrix, np.eye(n)]), lower, upper, names)
    sign = -1.0 if lp.sense_ == highspy.ObjSense.kMaximize else 1.0
    content.table["c"], content.headings = sign * np.array(lp.col_cost_), tuple(lp.col_names_)
    content.objective = {"sign": sign, "constant": lp.offset_}
    shown = ", ".join(lp.col_names_[:8]) + (", …" if n > 8 else "")
    log.info("%s: %s rows; x is %s", source.name, f"{m:,}", shown)
    return content


def from_matlab(arrays: dict[str, Any]) -> Content:
    """The arguments of MATLAB's linprog, with ``c`` for ``f`` if need be."""
    for name, what in (("K", "SeDuMi's cones"), ("intcon", "integer variables"), ("H", "squares")):
        if name in arrays:
            raise InputError(f"the variable {name} stands for {what}, which lp does not have")
    dense = {
        k: v.toarray() if hasattr(v, "toarray") else v for k, v in arrays.items() if min(v.shape)
    }
    cost: Any = dense.get("c", dense.get("f"))
    n = dense["A"].shape[1] if "A" in dense else np.size(cost)
    matrices, lower, upper = [np.eye(n)], [], []
    for name, limits, limit in (("lb", lower, -np.inf), ("ub", upper, np.inf)):
        limits.append(np.broadcast_to(np.ravel(dense.get(name, limit)), n))
    for left, right in (("Aeq", "beq"), ("A", "b")):
        if left in dense:
            sides = np.ravel(dense.get(right, [])).astype(np.float64)
            if len(sides) != len(dense[left]):
                raise InputError(f"{right} needs one entry for each row of {left}")
            matrices.insert(0, dense[left])
            lower.insert(0, sides if left == "Aeq" else np.full(len(sides), -np.inf))
            upper.insert(0, sides)
    content = between(np.vstack(matrices), np.concatenate(lower), np.concatenate(upper), None)
    content.table |= {} if cost is None else {"c": np.ravel(cost)}
    return content


def between(matrix: Floats, lower: Floats, upper: Floats, names: list[str] | None) -> Content:
    """``lower <= matrix @ x <= upper`` as one row of ``A @ x <= b`` for each side that there is."""
    rows, sides = np.nonzero(np.column_stack([upper != np.inf, lower != -np.inf]))
    signs = np.where(sides, -1.0, 1.0)
    table = {"points": matrix[rows] * signs[:, None] + 0.0}
    table["b"] = np.where(sides, -lower[rows], upper[rows]) + 0.0
    return Content(table, [names[row] for row in rows] if names and rows.size else None)
