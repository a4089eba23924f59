"""A PySCIPOpt model."""

import math
import re
import tempfile
from pathlib import Path
from typing import Any

from ...problems.contract.answers import AnswerError
from ...problems.contract.results import Status
from ...problems.inputs import Floats
from ..backends.base import Backend, Request
from ..backends.scip import SCIP, ending_of, is_integer
from ..model import Ending
from .base import Observer, UsersModel

#: The constraints that mean the same on continuous variables, and those that a relaxation drops.
_KEPT = ("linear", "nonlinear")
_DROPPED = ("indicator", "SOS1", "SOS2", "cardinality", "disjunction")


class ScipModel(UsersModel):
    """pivotlab's parameters replace the model's own. Its other parameters stay."""

    backend = SCIP
    _observe: Observer | None = None

    def reset(self) -> None:
        self.model.hideOutput()
        self.model.freeTransform()

    def optimize(self, request: Request, verbose: bool, observe: Observer | None) -> Ending | None:
        model = self.model
        model.hideOutput(not verbose)
        model.setParams(SCIP.settings(request)["scip_params"])
        if observe:
            self._watch()
        self._observe = observe
        try:
            model.optimize()
        finally:
            self._observe = None  # Freeing the tree raises the bound to the incumbent's value.
        ending = ending_of(model)
        if ending is None:
            return None
        cutoff = model.getObjlimit()
        if ending.status == Status.INFEASIBLE and not model.isInfinity(abs(cutoff)):
            ending = ending.at_cutoff(cutoff)
        return ending._replace(iterations=model.getNLPIterations(), seconds=model.getSolvingTime())

    def _watch(self) -> None:
        from pyscipopt.scip import PY_SCIP_EVENTTYPE as EVENT

        def callback(model: Any, event: Any) -> None:
            if self._observe is None:
                return
            # The primal bound is updated only after the event of a new solution.
            value = model.getSolObjVal(model.getBestSol()) if model.getNSols() else math.inf
            bound = model.getDualbound()
            bound = math.inf if model.isInfinity(abs(bound)) else bound
            self._observe(model.getSolvingTime(), value, bound)

        events = [EVENT.BESTSOLFOUND, EVENT.DUALBOUNDIMPROVED]
        self.model.attachEventHandlerCallback(callback, events)

    def objective(self) -> float:
        return self.model.getSolObjVal(self.model.getBestSol())

    def relax(self) -> bool:
        model = self.model
        constraints = model.getConss(transformed=False)
        if any(one.getConshdlrName() not in (*_KEPT, *_DROPPED) for one in constraints):
            return False
        for constraint in constraints:
            if constraint.getConshdlrName() in _DROPPED:
                model.delCons(constraint)
        for variable in filter(is_integer, model.getVars()):
            model.chgVarType(variable, "C")
        model.resetParams()  # A limit was meant for the search.
        return True

    def is_scalar(self, part: Any) -> bool:
        from pyscipopt.scip import Expr, GenExpr

        return isinstance(part, (Expr, GenExpr))

    def value(self, entry: Any) -> float:
        return self.model.getSolVal(self.model.getBestSol(), entry)

    def is_mixed_integer(self) -> bool:
        return any(map(is_integer, self.model.getVars()))

    def has_start(self) -> bool:
        return self.model.getNSols() > 0

    def drop_start(self) -> None:
        if self.has_start():
            raise AnswerError("start=none cannot take away the solution that its model was given")
        self.model.setParam("heuristics/completesol/freq", -1)  # That is for a partial one.

    def has_used_start(self) -> bool:
        """Only SCIP's statistics tell of a partial solution, by the heuristic that completes it."""
        with tempfile.TemporaryDirectory() as folder:
            path = Path(folder, "statistics")
            self.model.writeStatistics(str(path))
            calls = re.search(r"^ +completesol +: +\S+ +\S+ +(\d+)", path.read_text(), re.MULTILINE)
        return calls is not None and int(calls[1]) > 0

    def start_at(self, point: Floats, backend: Backend, request: Request) -> bool:
        pairs = zip(self.point_entries(), point.tolist(), strict=True)
        fixings = [self.model.addCons(entry == value) for entry, value in pairs]
        found = self.run(request).ending.has_point
        self.reset()  # This keeps the solutions for the next solve.
        for fixing in fixings:
            self.model.delCons(fixing)
        return found
