"""The table of back ends: what each accepts, how it is set up, and what it promises."""

import importlib.util
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, NamedTuple

from ..problems.inputs import pick
from . import endings, licences
from .catalogue import Formulation
from .model import Ending

Options = dict[str, Any]


class Request(NamedTuple):
    """What every back end is asked for."""

    seconds: float
    threads: int
    #: For residuals and gaps.
    accuracy: float


@dataclass(frozen=True)
class Backend:
    """One line of the table."""

    name: str
    package: str
    #: What to install if the package is missing.
    requirement: str
    #: The kinds of model, separated by spaces.
    accepts: str
    options: Callable[[Request], Options]
    ending: Callable[[Any], Ending | None]
    #: It is asked for the comparison's tolerance divided by this.
    margin: float = 100.0
    #: Whether its own clock covers all of its work.
    clock: bool = True
    #: Whether cvxpy passes it a starting solution.
    starts: bool = False
    #: Whether it tests a cone by its squares, which halves the digits near the apex.
    squares_cones: bool = False
    licence: Callable[[licences.Size], str] | None = None

    def takes(self, kind: str) -> bool:
        """Whether it solves models of this kind."""
        return kind in self.accepts.split()

    def refusal(self, size: licences.Size | None = None) -> str:
        """Why it cannot solve a model of this size here, with the remedy; or nothing."""
        if importlib.util.find_spec(self.package) is None:
            return f"not installed; pip install {self.requirement}"
        return self.licence(size or licences.Size()) if self.licence else ""

    def allowance(self, tolerance: float) -> float:
        """The error that its settings allow in an objective of size 1."""
        # Residuals are relative to the size of the iterate, and add up over the constraints.
        return 1000 * tolerance / self.margin

    def promise(self, model: Formulation, tolerance: float) -> tuple[float, bool]:
        """The error that its settings allow, and whether that is in the square of the value."""
        error = self.allowance(tolerance)
        squares = self.squares_cones and model.kind.endswith("SOCP")
        return error**0.5 if squares and model.apexes else error, squares or model.squared


def _clarabel(ask: Request) -> Options:
    tolerances = dict.fromkeys(("tol_gap_abs", "tol_gap_rel", "tol_feas"), ask.accuracy)
    return tolerances | {"time_limit": ask.seconds, "max_threads": ask.threads}


def _ecos(ask: Request) -> Options:
    return dict.fromkeys(("abstol", "reltol", "feastol"), ask.accuracy)


def _ecos_bb(ask: Request) -> Options:
    gaps = dict.fromkeys(("mi_abs_eps", "mi_rel_eps"), ask.accuracy)
    # It allocates memory for all nodes at the start, so the node limit cannot be lifted.
    return _ecos(ask) | gaps | {"mi_int_tol": 10 * ask.accuracy, "mi_max_iters": 20_000}


def _scs(ask: Request) -> Options:
    tolerances = dict.fromkeys(("eps_abs", "eps_rel"), ask.accuracy)
    # Its default linear solver starts threads of its own.
    return tolerances | {"time_limit_secs": ask.seconds, "linear_solver": "qdldl"}


def _osqp(ask: Request) -> Options:
    tolerances = dict.fromkeys(("eps_abs", "eps_rel"), ask.accuracy)
    return tolerances | {"time_limit": ask.seconds, "max_iter": 100_000}


def _piqp(ask: Request) -> Options:
    names = ("eps_abs", "eps_rel", "eps_duality_gap_abs", "eps_duality_gap_rel")
    return dict.fromkeys(names, ask.accuracy) | {
        "num_threads": ask.threads,
        "compute_timings": True,
    }


def _highs(ask: Request) -> Options:
    import highspy

    # It keeps the thread count of its first solve, and fails on any other.
    highspy.Highs.resetGlobalScheduler(True)
    names = [f"{part}_feasibility_tolerance" for part in ("primal", "dual", "mip")]
    tolerances = dict.fromkeys([*names, "mip_rel_gap", "mip_abs_gap"], max(ask.accuracy, 1e-10))
    return tolerances | {"time_limit": ask.seconds, "threads": ask.threads}


def _scip(ask: Request) -> Options:
    gaps = dict.fromkeys(("limits/gap", "limits/absgap"), ask.accuracy)
    limits = {"limits/time": ask.seconds, "lp/threads": ask.threads}
    return {"scip_params": gaps | limits | {"numerics/feastol": max(ask.accuracy, 1e-9)}}


def _gurobi(ask: Request) -> Options:
    gaps = dict.fromkeys(("MIPGap", "MIPGapAbs", "BarConvTol", "BarQCPConvTol"), ask.accuracy)
    names = ("FeasibilityTol", "OptimalityTol", "IntFeasTol")
    tolerances = dict.fromkeys(names, min(max(ask.accuracy, 1e-9), 1e-2))
    limits = {"TimeLimit": ask.seconds, "Threads": ask.threads}
    return gaps | tolerances | limits | {"env": licences.gurobi_environment()}


def _mosek(ask: Request) -> Options:
    names = [f"INTPNT_CO_TOL_{part}" for part in ("REL_GAP", "PFEAS", "DFEAS")]
    names += [f"MIO_TOL_{part}" for part in ("REL_GAP", "ABS_GAP", "ABS_RELAX_INT", "FEAS")]
    accuracy = min(max(ask.accuracy, 1e-9), 1e-3)
    settings: Options = {f"MSK_DPAR_{name}": accuracy for name in names}
    settings |= {"MSK_DPAR_OPTIMIZER_MAX_TIME": ask.seconds, "MSK_IPAR_NUM_THREADS": ask.threads}
    return {"mosek_params": settings}


_CONIC, _ALL = "LP QP SOCP", "LP QP SOCP MILP MIQP MISOCP"

#: A model's default back end is the first one here that takes it and can run.
BACKENDS = {
    backend.name: backend
    for backend in (
        Backend("clarabel", "clarabel", "clarabel", _CONIC, _clarabel, endings.clarabel),
        Backend("highs", "highspy", "highspy", "LP QP MILP", _highs, endings.highs),
        Backend("scip", "pyscipopt", "pyscipopt", _ALL, _scip, endings.scip, squares_cones=True),
        Backend("ecos", "ecos", "ecos", _CONIC, _ecos, endings.ecos),
        Backend("ecos_bb", "ecos", "ecos", _ALL, _ecos_bb, endings.ecos_bb, clock=False),
        Backend("scs", "scs", "scs", _CONIC, _scs, endings.scs, margin=10),
        Backend("osqp", "osqp", "osqp", "LP QP", _osqp, endings.osqp, margin=10),
        Backend("piqp", "piqp", "piqp", "LP QP", _piqp, endings.piqp),
        Backend(
            "gurobi",
            "gurobipy",
            "gurobipy",
            _ALL,
            _gurobi,
            endings.gurobi,
            starts=True,
            squares_cones=True,
            licence=licences.gurobi,
        ),
        Backend("mosek", "mosek", "mosek", _ALL, _mosek, endings.mosek, licence=licences.mosek),
    )
}


def find_backend(name: str) -> Backend:
    """The back end of this name, in any letter case."""
    return pick(BACKENDS, str(name).replace("-", "_"), "back end")
