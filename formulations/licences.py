"""Finding out, before a solve, whether a commercial back end will refuse it."""

from functools import cache
from typing import Any, NamedTuple

#: What Gurobi's bundled licence takes: variables or constraints, and variables if any term
#: is quadratic.
_GUROBI_SIZE, _GUROBI_QUADRATIC = 2000, 200


class Size(NamedTuple):
    """A model as Gurobi sees it, or less if it is not built yet."""

    variables: int = 0
    constraints: int = 0
    quadratic: bool = False


def gurobi(size: Size) -> str:
    """Why Gurobi will not solve a model of this size, or nothing."""
    import gurobipy

    try:
        if not gurobi_is_restricted():
            return ""
    except gurobipy.GurobiError as error:
        return f"no licence ({error}); set GRB_LICENSE_FILE to a valid one"
    limit = _GUROBI_QUADRATIC if size.quadratic else _GUROBI_SIZE
    if size.variables > limit:
        excess = f"{size.variables:,} variables, limit {limit:,}"
    elif size.constraints > _GUROBI_SIZE:
        excess = f"{size.constraints:,} constraints or variables, limit {_GUROBI_SIZE:,}"
    else:
        return ""
    return f"licence too small ({excess}); use a full Gurobi licence or another back end"


@cache
def gurobi_environment() -> Any:
    """An environment that does not print the licence's banner to standard output."""
    import gurobipy

    return gurobipy.Env(params={"OutputFlag": 0})


@cache
def gurobi_is_restricted() -> bool:
    """Whether the licence is the size-limited one. cvxpy would hide the error that says so."""
    import gurobipy

    with gurobipy.Model(env=gurobi_environment()) as model:
        model.addVars(_GUROBI_SIZE + 1)
        try:
            model.optimize()
        except gurobipy.GurobiError as error:
            if error.errno != gurobipy.GRB.Error.SIZE_LIMIT_EXCEEDED:
                raise
            return True
    return False


def mosek(_: Size) -> str:
    """Why MOSEK will not solve anything, or nothing."""
    return _mosek_refusal()


@cache
def _mosek_refusal() -> str:
    import mosek as api

    try:
        with api.Task() as task:
            task.appendvars(1)
            task.optimize()
    except api.Error as error:
        code = str(error.errno).removeprefix("rescode.err_").replace("_", " ")
        return f"no licence ({code}); put one in ~/mosek/mosek.lic or set MOSEKLM_LICENSE_FILE"
    return ""
