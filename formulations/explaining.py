"""A further solve of a route, which is watched, and its continuous relaxation."""

from collections.abc import Callable

from ..problems.contract.problem import Problem
from ..problems.contract.statistics import Explanation, Timeline
from ..problems.contract.streams import printing_to_stderr
from .direct import DIRECT
from .objectives import learned_reading, with_gap
from .route import Route, prepare


def explain(
    problem: Problem, route: Route, value: float, on_solved: Callable[[], None]
) -> Explanation:
    """Build and solve the model once more, call `on_solved`, and then solve its relaxation.

    `value` is that of the timed solve's answer, by which a user's objective is understood.
    """
    options = {k: v for k, v in (route.options or {}).items() if k != "verbose"}
    route = route._replace(options=options)
    prepared = with_gap(problem, route, prepare(problem, route))
    program, backend, request = prepared.program, prepared.backend, prepared.request
    if not program.is_mixed_integer() or backend.name not in DIRECT:
        program.solve(backend, request)
        on_solved()
        return Explanation()

    timeline = Timeline()
    with printing_to_stderr, program.handed_over(backend, request) as (model, own_objective):
        objective = own_objective(model.run(request, timeline.add).objective)
        on_solved()
        # The user's options are for the search, and a cutoff among them would spoil this.
        relaxation = model.relaxation(request._replace(options={}, gap=0.0))
    relaxation = own_objective(relaxation)
    # A square root would make a bound of the solver's noise around zero.
    if abs(relaxation) <= 10 * request.accuracy:
        relaxation = 0.0
    reading = learned_reading(problem, route, prepared, objective, value)
    progress = timeline.moments(lambda solvers: reading.value(own_objective(solvers)))
    return Explanation(reading.value(relaxation), progress)
