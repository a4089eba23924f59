"""A linear program from an MPS or LP file, through HiGHS, and from MATLAB's arrays."""

import tempfile
from collections.abc import Collection
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

from ..contract.files import Content, FileRules, OwnFormat, log, require_variable
from ..inputs import Floats, InputError
from ..memory import require_memory

#: By default HiGHS would drop small entries, and take large bounds for infinite.
_HIGHS_OPTIONS = {"log_to_console": False, "small_matrix_value": 1e-12, "infinite_bound": 1e30}
#: HiGHS warns of bounds that cross, but reads them as they are.
_HARMLESS_WARNINGS = ("inconsistent bounds", "has lower bound")
#: The arguments of MATLAB's linprog, with ``c`` as another name for ``f``.
_LINPROG_VARIABLES = ("c", "f", "A", "b", "Aeq", "beq", "lb", "ub")
#: Variables that would make a .mat file another kind of program.
_FOREIGN_VARIABLES = {"K": "SeDuMi's cones", "intcon": "integer variables", "H": "squares"}
#: So many variables are named in the log.
_MOST_NAMED = 8


def _read_model(kind: str, name: str, lines: list[str]) -> Content:
    """The program in a file of this `kind`, "MPS" or "LP"."""
    import highspy
    from scipy import sparse

    lp = _parse_with_highs(kind, name, lines)
    m, n = lp.num_row_, lp.num_col_
    what = f"an LP of {m:,} rows and {n:,} variables, held dense,"
    require_memory(24 * (2 * m + 2 * n) * n, what)
    entries = lp.a_matrix_
    matrix = sparse.csc_array((entries.value_, entries.index_, entries.start_), (m, n)).toarray()
    row_names = lp.row_names_ or [str(row) for row in range(m)]
    content = _as_inequalities(
        np.vstack([matrix, np.eye(n)]),
        lower=np.append(lp.row_lower_, lp.col_lower_),
        upper=np.append(lp.row_upper_, lp.col_upper_),
        names=[*row_names, *(f"bound of {variable}" for variable in lp.col_names_)],
    )
    content.sign = -1.0 if lp.sense_ == highspy.ObjSense.kMaximize else 1.0
    content.constant = lp.offset_
    content.table["c"] = content.sign * np.array(lp.col_cost_)
    content.headings = tuple(lp.col_names_)

    shown = ", ".join(lp.col_names_[:_MOST_NAMED])
    if n > _MOST_NAMED:
        shown += ", …"
    log.info("%s: %s rows; x is %s", name, f"{m:,}", shown)
    return content


def _parse_with_highs(kind: str, name: str, lines: list[str]) -> Any:
    """HiGHS's own form of the program, if it is linear and has been read in full."""
    import highspy

    highs: Any = highspy.Highs()
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, f"model.{kind.lower()}")
        path.write_text("\n".join(lines), "utf-8")
        log_file = Path(folder, "log")
        for option, value in (_HIGHS_OPTIONS | {"log_file": str(log_file)}).items():
            highs.setOptionValue(option, value)
        status = highs.readModel(str(path))
        highs.setOptionValue("log_file", "")
        complaints = _complaints(log_file.read_text("utf-8", "replace").replace(str(path), name))
    lp = highs.getLp()
    if status == highspy.HighsStatus.kError or complaints or not lp.num_col_:
        cause = complaints[0] if complaints else "no variables"
        raise InputError(f"not a sound linear {kind} file ({cause})")
    for variable, integrality in zip(lp.col_names_, lp.integrality_, strict=False):
        if integrality != highspy.HighsVarType.kContinuous:
            raise InputError(f"{variable} is an integer or semi-continuous variable; lp has none")
    model = highs.getModel()
    if any(model.hessian_.value_):
        raise InputError("the objective is quadratic; lp takes a linear one")
    return lp


def _complaints(highs_log: str) -> list[str]:
    """HiGHS warns where it skips part of a file, which would make this another program."""
    complaints = []
    for line in highs_log.splitlines():
        is_harmless = any(words in line for words in _HARMLESS_WARNINGS)
        if line.startswith(("ERROR", "WARNING")) and not is_harmless:
            complaints.append(" ".join(line.split()))
    return complaints


def _from_linprog(variables: dict[str, Any]) -> Content:
    """The program that MATLAB's linprog would solve with these arguments."""
    for name, meaning in _FOREIGN_VARIABLES.items():
        if name in variables:
            raise InputError(f"the variable {name} stands for {meaning}, which lp does not have")
    arrays = {
        name: value.toarray() if hasattr(value, "toarray") else value
        for name, value in variables.items()
        if min(value.shape) > 0
    }
    cost: Any = arrays.get("c", arrays.get("f"))
    n = arrays["A"].shape[1] if "A" in arrays else np.size(cost)

    matrices = []
    lower = []
    upper = []
    if "A" in arrays:
        b = _right_hand_side(arrays, "A", "b")
        matrices.append(arrays["A"])
        lower.append(np.full(len(b), -np.inf))
        upper.append(b)
    if "Aeq" in arrays:
        b = _right_hand_side(arrays, "Aeq", "beq")
        matrices.append(arrays["Aeq"])
        lower.append(b)
        upper.append(b)
    matrices.append(np.eye(n))
    lower.append(np.broadcast_to(np.ravel(arrays.get("lb", -np.inf)), n))
    upper.append(np.broadcast_to(np.ravel(arrays.get("ub", np.inf)), n))

    content = _as_inequalities(np.vstack(matrices), np.concatenate(lower), np.concatenate(upper))
    if cost is not None:
        content.table["c"] = np.ravel(cost)
    return content


def _right_hand_side(arrays: dict[str, Any], matrix: str, vector: str) -> Floats:
    values = np.ravel(arrays.get(vector, [])).astype(np.float64)
    if len(values) != len(arrays[matrix]):
        raise InputError(f"{vector} needs one entry for each row of {matrix}")
    return values


def _as_inequalities(
    matrix: Floats, lower: Floats, upper: Floats, names: list[str] | None = None
) -> Content:
    """``lower <= matrix @ x <= upper`` as one row of ``A @ x <= b`` for each finite side."""
    rows, is_lower = np.nonzero(np.column_stack([upper != np.inf, lower != -np.inf]))
    signs = np.where(is_lower, -1.0, 1.0)
    # Adding zero turns −0 into 0.
    table = {
        "points": matrix[rows] * signs[:, None] + 0.0,
        "b": np.where(is_lower, -lower[rows], upper[rows]) + 0.0,
    }
    labels = [names[row] for row in rows] if names and rows.size else None
    return Content(table, labels, rows=rows)


class LPFiles(FileRules):
    """Model files, the arguments of linprog, and a table without rows."""

    coordinate_letter = "a"
    formats = (
        OwnFormat("MPS", ".mps", partial(_read_model, "MPS"), rb"(\*[^\n]*\n|\s)*NAME\b.*?\nROWS"),
        OwnFormat(
            "LP",
            ".lp",
            partial(_read_model, "LP"),
            rb"(?i)(\\[^\n]*\n|\s)*(min|max)(imi[sz]e)?\s.*?\n\s*(subject to|s\.?t\.?)\s",
        ),
    )

    def from_arrays(self, arrays: dict[str, Any]) -> Content:
        if arrays.keys() & {"Aeq", "lb", "ub"}:
            return _from_linprog({name: np.asarray(value) for name, value in arrays.items()})
        return super().from_arrays(arrays)

    def matlab_variables(self, present: Collection[str]) -> list[str]:
        if "Pts" in present:
            return super().matlab_variables(present)
        if "Aeq" not in present:
            require_variable(present, "A")
        return [name for name in (*_LINPROG_VARIABLES, *_FOREIGN_VARIABLES) if name in present]

    def from_matlab(self, variables: dict[str, Any]) -> Content:
        if "Pts" in variables:
            return super().from_matlab(variables)
        return _from_linprog(variables)

    def without_rows(self, name: str, headed: set[str], options: dict[str, Any]) -> Content:
        # Without the heading of b, an empty file is more likely a failed download than an LP.
        if "b" not in headed or "c" not in options:
            return super().without_rows(name, headed, options)
        log.warning("%s has no rows, so x is free", name)
        return Content({"points": np.empty((0, np.size(options["c"]))), "b": np.empty(0)})

    def with_options(self, name: str, content: Content, options: dict[str, Any]) -> Content:
        if "c" in options:  # The user's objective replaces all of the file's.
            content.sign = 1.0
            content.constant = 0.0
        if content.sign < 0 or content.constant:
            log.warning(
                "%s has a maximum or a constant, and lp minimises c·x: `solve` gives the file's "
                "value, and all else that of %g × (the objective − %g)",
                name,
                content.sign,
                content.constant,
            )
        return super().with_options(name, content, options)
