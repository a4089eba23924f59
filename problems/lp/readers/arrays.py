"""A linear program in named arrays, as SciPy, MATLAB, Gurobi's structs and CVXOPT name them."""

from typing import Any

import numpy as np

from ...contract.files import Content, log
from ...inputs import Floats, InputError
from ...memory import require_memory
from .model import as_inequalities, listed, maximises

#: The spellings of each part of a program.
_SPELLINGS = {
    "c": "c f obj objective cost costs",
    "A": "A",
    "b": "b rhs",
    "senses": "senses",
    "A_ub": "A_ub Aub Aineq A_ineq Ain A_le",
    "b_ub": "b_ub bub bineq b_ineq bin b_le",
    "G": "G",
    "h": "h",
    "A_eq": "A_eq Aeq",
    "b_eq": "b_eq beq",
    "row_lower": "row_lower lhs b_l b_L",
    "row_upper": "row_upper b_u b_U",
    "lb": "lb LB lower col_lower x_L",
    "ub": "ub UB upper col_upper x_U",
    "bounds": "bounds",
    "maximise": "maximize maximise max",
    "minimise": "minimize minimise min",
    "sense": "sense modelsense objsense osense objective_sense direction",
    "constant": "constant offset objcon c0 f0",
}
_PARTS = {name: part for part, names in _SPELLINGS.items() for name in names.split()}
#: Names that make a file another kind of program, unless they hold nothing but zeros.
_FOREIGN = {
    "K": "SeDuMi's cones",
    **dict.fromkeys(("intcon", "integrality", "vtype"), "integer variables"),
    **dict.fromkeys(("H", "Q", "P", "quadcon"), "quadratic terms"),
    "sos": "special ordered sets",
    **dict.fromkeys(("l", "u"), "bounds either of the rows or of the variables"),
    "aux": "the rest of a SuiteSparse problem",
}
#: Names that say how to solve a program, or what to call it.
_HARMLESS = ("x0", "options", "method", "solver", "name", "modelname", "description", "comment")
_ROW_SENSES = {
    **dict.fromkeys(("<=", "<", "L"), "<="),
    **dict.fromkeys((">=", ">", "G"), ">="),
    **dict.fromkeys(("=", "==", "E"), "="),
}


def is_part(name: str) -> bool:
    """Whether an array of this name bears on the program."""
    return name in _PARTS or name in _FOREIGN


def read_arrays(arrays: dict[str, Any], keeps_rows: bool) -> Content:
    """The program in these arrays.

    With `keeps_rows`, a program that has no constraints but A and b keeps every row of them.
    """
    parts, spellings = _sorted_out(arrays)
    sign = _sign(parts)
    constant = _numbers(parts.pop("constant", 0.0), "the constant").ravel()
    if constant.size != 1 or not np.isfinite(constant).all():
        raise InputError("the objective's constant must be one finite number")
    cost = _numbers(parts.pop("c"), spellings["c"]).ravel() if "c" in parts else None

    if keeps_rows and {"A", "b"} <= parts.keys() <= {"A", "b", "senses"}:
        content = Content({"A": _matrix(parts["A"], "A"), "b": _numbers(parts["b"], "b")})
        if "senses" in parts:
            content.table["senses"] = _row_senses(parts["senses"], len(content.table["A"]))
    else:
        content = _Constraints(parts, spellings, cost).content()
    if cost is not None:
        content.table["c"] = cost if sign > 0 else 0.0 - cost
    content.sign = sign
    content.constant = float(constant[0])
    return content


def _sorted_out(arrays: dict[str, Any]) -> tuple[dict[str, Any], dict[str, str]]:
    """The values by the parts that they are, and the name that each has in the file."""
    parts = {}
    spellings = {}
    unknown = []
    for name, value in arrays.items():
        if value is None or 0 in np.shape(value):  # Null in JSON, and [] in MATLAB.
            continue
        if name in _FOREIGN:
            _require_void(name, value)
            continue
        part = _part_of(name, value, arrays)
        if part is None:
            unknown.append(name)
        elif part not in parts:
            parts[part] = value
            spellings[part] = name
        elif not np.array_equal(parts[part], value):
            raise InputError(f"{spellings[part]} and {name} mean the same, but differ; keep one")
    unknown = [said for name in unknown for said in _unless_harmless(name, arrays[name])]
    if unknown:
        log.warning("not used by lp, which does not know these names: %s", listed(unknown))
    return parts, spellings


def _unless_harmless(name: str, value: Any) -> list[str]:
    """The name; or for a harmless one, the keys within it that would bear on the program."""
    if name not in _HARMLESS:
        return [name]
    inner = value.item() if isinstance(value, np.ndarray) and value.size == 1 else value
    return [f"{name}.{key}" for key in inner if is_part(key)] if isinstance(inner, dict) else []


def _part_of(name: str, value: Any, arrays: dict[str, Any]) -> str | None:
    if name in ("sense", "senses"):  # That of the objective, or those of the rows.
        first = np.ravel(value)[0]
        is_of_rows = isinstance(first, str) and maximises(first) is None
        return "senses" if is_of_rows or np.size(value) > 1 else "sense"
    if name in ("G", "h") and not {"G", "h"} <= arrays.keys():
        return None
    if _PARTS.get(name) == "c" and name != "c":
        if isinstance(value, str):  # As in "objective": "max".
            return "sense" if maximises(value) is not None else None
        if np.size(value) == 1 < np.size(arrays.get("c", [])):  # It is the value of a solution.
            return None
    return _PARTS.get(name)


def _require_void(name: str, value: Any) -> None:
    entries = np.ravel(value.data if hasattr(value, "toarray") else value).tolist()
    if any(entry != 0 and set(str(entry)) != {"C"} for entry in entries):
        raise InputError(f"the variable {name} stands for {_FOREIGN[name]}, which lp does not read")


def _sign(parts: dict[str, Any]) -> float:
    """−1 for a maximum. The parts that say so are taken out."""
    votes = set()
    for part in ("maximise", "minimise", "sense"):
        if part not in parts:
            continue
        entries = np.ravel(parts.pop(part)).tolist()
        word = str(entries[0]).lower().removesuffix(".0") if len(entries) == 1 else "a list"
        if part == "sense":  # Solvers number a minimum 1, and a maximum −1.
            vote = {"1": False, "-1": True}.get(word, maximises(word))
        else:
            flag = {"true": True, "1": True, "false": False, "0": False}.get(word)
            vote = None if flag is None else flag == (part == "maximise")
        if vote is None:
            wanted = "max or min" if part == "sense" else "true or false"
            raise InputError(f"{part} must be {wanted}, not {word[:40]}")
        votes.add(vote)
    if len(votes) > 1:
        raise InputError("the file asks both for a minimum and for a maximum")
    return -1.0 if True in votes else 1.0


def _numbers(value: Any, name: str, null: float = np.nan) -> Floats:
    """An array of doubles, with `null` in the place of JSON's null."""
    if hasattr(value, "toarray"):
        require_memory(24 * value.shape[0] * value.shape[1], f"{name}, held dense,")
        value = value.toarray()
    array = np.asarray(value)
    if array.dtype == object:
        array = np.where(np.equal(array, np.array(None)), null, array)
    try:
        if array.dtype.kind != "c":
            return array.astype(np.float64)
    except (TypeError, ValueError):
        pass
    raise InputError(f"{name} must be an array of real numbers, with rows of one length")


def _matrix(value: Any, name: str) -> Floats:
    matrix = _numbers(value, name)
    if matrix.ndim != 2:
        raise InputError(f"{name} must be a matrix, but has the shape {matrix.shape}")
    return matrix


def _row_senses(value: Any, count: int) -> np.ndarray:
    words = [str(word).strip().upper() for word in np.ravel(value)]
    if len(words) == 1:  # One for all rows, or a string with a character for each.
        is_string = len(words[0]) == count or words[0] not in _ROW_SENSES
        if len(words[0]) == count > 1 and words[0] in _ROW_SENSES and words[0] != "==":
            raise InputError(f"the sense {words[0]} may be that of both rows, or one for each")
        words = list(words[0]) if is_string else words * count
    if len(words) != count or not set(words) <= _ROW_SENSES.keys():
        raise InputError("senses needs <=, >= or = for each row of A and b")
    return np.array([_ROW_SENSES[word] for word in words])


class _Constraints:
    """Gathers the blocks ``lower <= matrix @ x <= upper``, and takes their parts out."""

    def __init__(self, parts: dict[str, Any], spellings: dict[str, str], cost: Any) -> None:
        self.parts = parts
        self.spellings = spellings
        self.width: int | None = None if cost is None else len(cost)
        self.blocks: list[tuple[Floats, Floats, Floats]] = []

    def content(self) -> Content:
        """All blocks as inequalities, with the bounds of the variables last."""
        names = set(self.spellings.values())
        # SciPy's variables are not negative by default, and MATLAB's are free.
        is_scipy = bool(names & {"A_ub", "A_eq"}) and not names & {"A", "Aineq"}
        is_cvxopt = "G" in self.parts
        self._add("G", lower=None, upper="h")
        if is_cvxopt:
            self._add("A", lower="b", upper="b")
        else:
            self._add_general_rows()
        self._add("A_ub", lower=None, upper="b_ub")
        self._add("A_eq", lower="b_eq", upper="b_eq")
        self._add_bounds(is_scipy and not is_cvxopt)
        if self.parts:
            stray = self.spellings[min(self.parts)]
            raise InputError(f"{stray} lacks its matrix, or says again what another array says")
        matrices, lower, upper = zip(*self.blocks, strict=True)
        return as_inequalities(np.vstack(matrices), np.concatenate(lower), np.concatenate(upper))

    def _add_general_rows(self) -> None:
        if "A" not in self.parts:
            return
        if "senses" not in self.parts:
            has_lower = "row_lower" in self.parts
            upper = "row_upper" if "row_upper" in self.parts else "b"
            if has_lower and upper not in self.parts:
                upper = None
            self._add("A", "row_lower" if has_lower else None, upper)
            return
        self._add("A", lower="b", upper="b")
        matrix, lower, upper = self.blocks.pop()
        senses = _row_senses(self.parts.pop("senses"), len(matrix))
        lower = np.where(senses == "<=", -np.inf, lower)
        upper = np.where(senses == ">=", np.inf, upper)
        self.blocks.append((matrix, lower, upper))

    def _add(self, part: str, lower: str | None, upper: str | None) -> None:
        if part not in self.parts:
            return
        name = self.spellings[part]
        matrix = _matrix(np.atleast_2d(_numbers(self.parts.pop(part), name)), name)
        rows, columns = matrix.shape
        if self.width not in (None, columns):
            raise InputError(f"{name} has {columns} columns, but there are {self.width} variables")
        self.width = columns

        sides = []
        for side, infinity in ((lower, -np.inf), (upper, np.inf)):
            if side is None:
                sides.append(np.full(rows, infinity))
                continue
            called = self.spellings.get(side, side)
            null = infinity if side.startswith("row_") else np.nan
            sides.append(_numbers(self.parts.get(side, []), called, null).ravel())
            if len(sides[-1]) != rows:
                raise InputError(f"{called} needs one entry for each row of {name}")
        self.parts.pop(lower or "", None)
        self.parts.pop(upper or "", None)
        self.blocks.append((matrix, sides[0], sides[1]))

    def _add_bounds(self, is_scipy: bool) -> None:
        n = self.width
        if n is None:
            raise InputError("lp needs a matrix such as A, A_ub or Aineq, but the file has none")
        require_memory(48 * n * n, f"an LP of {n:,} variables, held dense,")
        if "bounds" in self.parts:
            lower, upper = self._pairs_of_bounds(n)
        else:
            # Gurobi's variables are not negative either, and its struct has obj.
            is_gurobi = self.spellings.get("c") == "obj"
            default = -np.inf
            if (is_scipy or is_gurobi) and "lb" not in self.parts:
                default = 0.0
                log.warning(
                    "there are no lower bounds, so x ≥ 0, as in %s, whose names these are",
                    "SciPy" if is_scipy else "Gurobi",
                )
            lower = self._bound("lb", n, default, null=-np.inf)
            upper = self._bound("ub", n, np.inf, null=np.inf)
        self.blocks.append((np.eye(n), lower, upper))

    def _bound(self, part: str, n: int, default: float, null: float) -> Floats:
        name = self.spellings.get(part, part)
        values = _numbers(self.parts.pop(part, default), name, null).ravel()
        if len(values) not in (1, n):
            raise InputError(f"{name} needs one entry, or one for each of the {n} variables")
        return np.broadcast_to(values, n)

    def _pairs_of_bounds(self, n: int) -> tuple[Floats, Floats]:
        """As in SciPy, null and NaN stand for no bound."""
        pairs = np.atleast_2d(_numbers(self.parts.pop("bounds"), "bounds"))
        if pairs.shape not in ((1, 2), (n, 2)):
            raise InputError(f"bounds needs one pair, or one for each of the {n} variables")
        pairs = np.broadcast_to(np.where(np.isnan(pairs), [-np.inf, np.inf], pairs), (n, 2))
        return pairs[:, 0], pairs[:, 1]
