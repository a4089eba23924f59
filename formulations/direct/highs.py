"""A highspy model, as cvxpy has made it."""

from typing import Any, Self

from ..backends.base import Request
from ..backends.highs import HIGHS, ending_of
from ..model import Ending
from .base import DirectModel, Observer


class HighsModel(DirectModel):
    """It wraps a ``highspy.Highs``."""

    backend = HIGHS

    @classmethod
    def of_output(cls, raw: Any) -> Self:
        return cls(raw["solver"])

    def reset(self) -> None:
        """Only a new solver has a new clock."""
        import highspy

        fresh = highspy.Highs()
        fresh.setOptionValue("log_to_console", False)
        fresh.passModel(self.model.getModel())
        self.model = fresh

    def optimize(self, request: Request, verbose: bool, observe: Observer | None) -> Ending | None:
        solver = self.model
        solver.setOptionValue("log_to_console", verbose)
        for name, value in HIGHS.settings(request).items():
            if name != "write_model_file":
                solver.setOptionValue(name, value)
        if observe:

            def callback(event: Any) -> None:
                state = event.data_out
                observe(state.running_time, state.mip_primal_bound, state.mip_dual_bound)

            solver.cbMipImprovingSolution += callback
            solver.cbMipInterrupt += callback
        solver.run()
        ending = ending_of(solver.getModelStatus().name, solver.getInfo(), None)
        return None if ending is None else ending._replace(seconds=solver.getRunTime())

    def objective(self) -> float:
        return self.model.getObjectiveValue()

    def relax(self) -> bool:
        self.model.setOptionValue("solve_relaxation", True)
        return True
