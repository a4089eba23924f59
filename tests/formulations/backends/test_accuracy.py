"""The tolerances and gaps that a user's options set, in each spelling that a back end takes."""

import pytest
from support import needs

from pivotlab.formulations.backends import BACKENDS, find_backend
from pivotlab.formulations.backends.base import Request, loosest
from pivotlab.formulations.running import require_options

CASES = [
    ("scs", {"eps_abs": 1e-2, "eps_rel": 1e-3, "max_iters": 50}, (1e-2, 0, 0)),
    ("scs", {"eps": 0.1}, (0.1, 0, 0)),
    ("osqp", {"eps_rel": 1e-2, "rho": 0.5}, (1e-2, 0, 0)),
    ("piqp", {"eps_abs": 1e-3, "eps_duality_gap_rel": 0.1}, (1e-3, 0.1, 0)),
    ("clarabel", {"tol_feas": 1e-3, "tol_gap_rel": 0.1, "tol_gap_abs": 0.2}, (1e-3, 0.1, 0.2)),
    ("ecos", {"feastol": 1e-3, "reltol": 0.1, "abstol": 0.2}, (1e-3, 0.1, 0.2)),
    ("ecos_bb", {"mi_int_tol": 1e-3, "mi_rel_eps": 0.1, "mi_abs_eps": 2.0}, (1e-3, 0.1, 2)),
    ("highs", {"mip_rel_gap": "0.1", "dual_feasibility_tolerance": 1e-3}, (1e-3, 0.1, 0)),
    ("highs", {"highs_options": {"mip_abs_gap": 2.0, "time_limit": 9.0}}, (0, 0, 2)),
    ("scip", {"limits/gap": 0.1, "scip_params": {"numerics/feastol": 1e-3}}, (1e-3, 0.1, 0)),
    ("gurobi", {"MIPGap": 0.1, "Threads": 2}, (0, 0.1, 0)),
    ("gurobi", {"mip_gap_abs": 2.0, "intfeastol": 1e-3}, (1e-3, 0, 2)),
    ("cplex", {"cplex_params": {"mip.tolerances.mipgap": 0.1}}, (0, 0.1, 0)),
    ("cplex", {"simplex.tolerances.optimality": 1e-3}, (1e-3, 0, 0)),
    ("xpress", {"MIPRELSTOP": 0.1, "mipaddcutoff": -2.0}, (0, 0.1, 2)),
    ("mosek", {"eps": 1e-3}, (1e-3, 1e-3, 1e-3)),
    ("mosek", {"mosek_params": {"MSK_DPAR_INTPNT_CO_TOL_PFEAS": "1e-3"}}, (1e-3, 0, 0)),
    ("scipy", {"scipy_options": {"primal_feasibility_tolerance": 1e-3}}, (1e-3, 0, 0)),
    ("clarabel", {"max_iter": 5, "verbose": False}, (0, 0, 0)),
]


@pytest.mark.parametrize(("name", "options", "expected"), CASES, ids=str)
def test_the_loosest_of_each_sort_is_found(name, options, expected):
    backend = find_backend(name)
    assert loosest(backend, options) == expected
    require_options(backend, options)  # Where the solver can run, it takes this spelling.


@needs("mosek")
def test_moseks_parameters_may_be_its_enums():
    import mosek

    options = {"mosek_params": {mosek.dparam.mio_tol_rel_gap: 0.1}}
    assert loosest(BACKENDS["mosek"], options) == (0, 0.1, 0)


@pytest.mark.parametrize("backend", BACKENDS.values(), ids=BACKENDS)
def test_every_tolerance_that_pivotlab_sets_is_declared(backend):
    pytest.importorskip(backend.package)
    accuracy = 1.25e-7
    settings = backend.settings(Request(seconds=9.0, threads=1, accuracy=accuracy, options={}))
    settings = settings.get(f"{backend.name}_params", settings)
    tolerances = [name for name, value in settings.items() if value == accuracy]
    assert tolerances
    for name in tolerances:
        assert max(loosest(backend, {name: 0.5})) == 0.5, name
