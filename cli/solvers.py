"""`pivotlab solvers` and `pivotlab compile`."""

from typing import Any

from rich.table import Table

from .terminal import out, tell, working


def solvers() -> None:
    """List the methods, the models and the back ends, and why a back end cannot run here."""
    from .. import formulations, native
    from ..formulations.backends import all_backends
    from ..formulations.catalogue import MODELS

    problems = Table("problem", "native:METHOD", "MODEL", box=None, pad_edge=False)
    for name in MODELS:
        methods = ", ".join(native.methods(name))
        problems.add_row(name, methods, ", ".join(formulations.models(name)))

    kinds = {name: model.kind for models in MODELS.values() for name, model in models.items()}
    backends = Table("BACKEND", "models", "here", box=None, pad_edge=False)
    for backend in all_backends():
        takes = [name for name, kind in kinds.items() if backend.takes(kind)]
        models = "all" if len(takes) == len(kinds) else ", ".join(takes)
        backends.add_row(backend.name, models, _readiness(backend))
    out.print(problems, "", backends)


def compile() -> None:
    """Compile every solver now, for images and clusters. Else each compiles once that pays."""
    from .. import native

    with working("starting") as show_step:
        native.compile_all(lambda name: show_step(f"compiling: {name}"))
    tell("every solver is compiled")


def _readiness(backend: Any) -> str:
    from ..formulations.backends.base import Size

    refusal = backend.refusal()
    if refusal:
        return refusal
    if backend.refusal(Size(variables=10**9)):
        return "ready for small models: its licence is size-limited"
    if backend.ending is None:  # cvxpy knows this back end, but pivotlab has no settings for it.
        return "ready, with its own limits and tolerances"
    return "ready"
