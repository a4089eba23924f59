"""What a solver should report for a user's model.

Knowing what its objective means is not enough, since the model may be wrong: a big M that is too
small cuts the optimum off. So its back end solves it, and must reach what the proved optimum
implies.
"""

import math

from ....formulations.meaning import USUAL
from ....formulations.optimum import Optimum
from ....formulations.route import prepare
from ....problems.contract.problem import Problem
from ....problems.contract.results import Status
from ....problems.contract.tolerances import AGREEMENT
from ...execution.process import Ended, Watch
from ...execution.timing import fresh, hard_limit, same_threads, watched
from ...execution.worker import Worker
from ...judging.records import Settings
from ...solvers.entrant import Entrant

#: A square has twice the relative error of its root.
_MATCH = 2 * AGREEMENT


def users_objective(
    problem: Problem, entrant: Entrant, settings: Settings, value: float, worker: Worker | None
) -> tuple[Optimum, str]:
    """The model's optimum if the instance's is `value`, and why it is not known, if so."""
    try:
        if worker:
            found = worker.work_on(problem, settings, _objective, entrant, settings, value)
        else:
            found = _objective(lambda _: None, problem, entrant, settings, value)
    except Ended as ending:
        found = f"its solve was ended ({ending})"
    if isinstance(found, str):
        return Optimum(), f"no objective: {found}"
    return Optimum(Status.OPTIMAL, found), ""


def _objective(
    watch: Watch, problem: Problem, entrant: Entrant, settings: Settings, value: float
) -> float | str:
    """The objective that `value` implies and a solve confirms, or why there is none."""

    def solve() -> float | str:
        prepared = prepare(fresh(problem, entrant), entrant.route(settings)._replace(gap=None))
        run = prepared.program.solve(prepared.backend, prepared.request)
        if run.ending.status != Status.OPTIMAL:
            return f"{entrant.backend} ended with the status {run.ending.status}"
        own = float(prepared.reading.units.to_model(value))
        for meaning in USUAL:
            implied = meaning.factor * (own * own if meaning.squared else own)
            if math.isclose(run.objective, implied, rel_tol=_MATCH):
                return implied + 0.0
        return (
            f"{entrant.backend} reached {run.objective:.9g}, which is not the optimum, its square "
            "or half its square, with either sign"
        )

    try:
        with entrant.surroundings(), same_threads(settings):
            return watched(solve, hard_limit(settings.time_limit), watch)[0]
    except (Exception, SystemExit) as error:  # One model's failure must not cost the others.
        return f"{type(error).__name__}: {error}"
