"""A gurobipy model."""

import math
from typing import Any

from ...problems.contract.results import Status
from ...problems.inputs import Floats, UnavailableError
from ..backends.base import Backend, Request
from ..backends.gurobi import GUROBI, LICENCE_TOO_SMALL, ending_of
from ..model import Ending
from .base import Observer, UsersModel


class GurobiModel(UsersModel):
    """pivotlab's parameters replace the model's own. Its other parameters stay."""

    backend = GUROBI

    def reset(self) -> None:
        self.model.Params.OutputFlag = 0
        self.model.update()
        self.model.reset()

    def optimize(self, request: Request, verbose: bool, observe: Observer | None) -> Ending | None:
        import gurobipy

        model = self.model
        model.Params.OutputFlag = int(verbose)
        settings = GUROBI.settings(request)
        file = settings.pop("save_file", None)
        for name in ("env", "reoptimize"):  # These are for cvxpy's interface.
            settings.pop(name, None)
        for name, value in settings.items():
            model.setParam(name, value)
        if file:
            model.write(file)
        try:
            if observe:
                self._optimize_watched(observe)
            else:
                model.optimize()
        except gurobipy.GurobiError as error:
            if error.errno == gurobipy.GRB.Error.SIZE_LIMIT_EXCEEDED:
                cause = f"{model.NumVars:,} variables and {model.NumConstrs:,} constraints"
                raise UnavailableError(f"gurobi: {LICENCE_TOO_SMALL.format(cause)}") from None
            if error.errno == gurobipy.GRB.Error.OUT_OF_MEMORY:
                return Ending(Status.ITERATION_LIMIT, has_point=False, message="out of memory")
            raise
        ending = ending_of(model)
        if ending is None:
            return None
        if ending.status == Status.OPTIMAL and not model.IsMIP:
            ending = ending._replace(bound=getattr(model, "ObjBound", -math.inf))
        iterations = int(getattr(model, "IterCount", 0) + getattr(model, "BarIterCount", 0))
        return ending._replace(iterations=iterations, seconds=model.Runtime)

    def _optimize_watched(self, observe: Observer) -> None:
        from gurobipy import GRB

        codes = GRB.Callback
        best = min if self.model.ModelSense == GRB.MINIMIZE else max

        def callback(model: Any, where: int) -> None:
            if where == codes.MIP:
                value = model.cbGet(codes.MIP_OBJBST)
                bound = model.cbGet(codes.MIP_OBJBND)
            elif where == codes.MIPSOL:
                value = best(model.cbGet(codes.MIPSOL_OBJ), model.cbGet(codes.MIPSOL_OBJBST))
                bound = model.cbGet(codes.MIPSOL_OBJBND)
            else:
                return
            ends = [end if abs(end) < GRB.INFINITY else math.inf for end in (value, bound)]
            observe(model.cbGet(codes.RUNTIME), *ends)

        self.model.optimize(callback, wheres=[codes.MIP, codes.MIPSOL])

    def objective(self) -> float:
        return self.model.ObjVal

    def relax(self) -> bool:
        self.model = self.model.relax()
        self.model.resetParams()  # A cutoff or a limit was meant for the search.
        return True

    def is_scalar(self, part: Any) -> bool:
        import gurobipy

        return isinstance(part, (gurobipy.Var, gurobipy.LinExpr, gurobipy.QuadExpr))

    def value(self, entry: Any) -> float:
        return entry.getValue() if hasattr(entry, "getValue") else entry.X

    def is_mixed_integer(self) -> bool:
        return bool(self.model.IsMIP)

    def has_start(self) -> bool:
        from gurobipy import GRB

        if not self.model.IsMIP or not self.model.NumStart:
            return False
        return any(value != GRB.UNDEFINED for value in self.model.getAttr("Start"))

    def drop_start(self) -> None:
        self.model.NumStart = 0
        self.model.update()

    def start_at(self, point: Floats, backend: Backend, request: Request) -> bool:
        model = self.model
        pairs = zip(self.point_entries(), point.tolist(), strict=True)
        fixings = [model.addConstr(entry == value) for entry, value in pairs]
        found = self.run(request).ending.has_point
        values = model.getAttr("X") if found else []
        model.remove(fixings)
        self.reset()
        if found:
            model.setAttr("Start", model.getVars(), values)
            model.update()
        return found
