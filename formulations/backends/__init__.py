"""The table of back ends."""

from ...problems.inputs import unknown
from ..cvxpy_internals import solver_names
from .base import Backend
from .clarabel import CLARABEL
from .cplex import CPLEX
from .ecos import ECOS, ECOS_BB
from .gurobi import GUROBI
from .highs import HIGHS
from .mosek import MOSEK
from .osqp import OSQP
from .others import other_backend
from .piqp import PIQP
from .scip import SCIP
from .scs import SCS
from .xpress import XPRESS

#: A model's default back end is the first one here that takes it and can run.
BACKENDS = {
    backend.name: backend
    for backend in (
        CLARABEL,
        HIGHS,
        SCIP,
        ECOS,
        ECOS_BB,
        SCS,
        OSQP,
        PIQP,
        GUROBI,
        MOSEK,
        CPLEX,
        XPRESS,
    )
}


def find_backend(name: str) -> Backend:
    """The back end of this name, in any letter case: one of the table, or any other of cvxpy's."""
    key = str(name).strip().lower().replace("-", "_")
    if key in BACKENDS:
        return BACKENDS[key]
    if key not in solver_names():
        raise unknown(name, "back end", [backend.name for backend in all_backends()])
    return other_backend(key)


def all_backends() -> list[Backend]:
    """Those of the table, and then cvxpy's others that are installed."""
    others = [other_backend(name) for name in solver_names() if name not in BACKENDS]
    installed = [backend for backend in others if not backend.refusal()]
    return [*BACKENDS.values(), *installed]
