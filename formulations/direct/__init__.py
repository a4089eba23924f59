"""Models in a solver's own package: a user's, or the one that cvxpy has made of a model."""

from typing import Any

from .base import DirectModel, UsersModel
from .gurobi import GurobiModel
from .highs import HighsModel
from .scip import ScipModel

__all__ = ["DIRECT", "DirectModel", "UsersModel", "users_kind"]

#: The back ends whose search can be watched, by name.
DIRECT: dict[str, type[DirectModel]] = {
    kind.backend.name: kind for kind in (GurobiModel, ScipModel, HighsModel)
}


def users_kind(model: Any) -> type[UsersModel] | None:
    """The class for this object, if it is a model that a user's function may return."""
    packages = {base.__module__.partition(".")[0] for base in type(model).__mro__}
    if hasattr(model, "optimize"):
        for kind in (GurobiModel, ScipModel):
            if kind.backend.package in packages:
                return kind
    return None
