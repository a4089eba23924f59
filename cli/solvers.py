"""`pivotlab solvers` and `pivotlab compile`."""

from rich.table import Table

from .terminal import out, tell, working


def solvers() -> None:
    """List the methods, the models and the back ends, and why a back end cannot run here."""
    from .. import formulations, native
    from ..formulations.backends import all_backends
    from ..formulations.backends.base import Size
    from ..formulations.catalogue import MODELS

    problems = Table("problem", "native:METHOD", "MODEL", box=None, pad_edge=False)
    for name in MODELS:
        problems.add_row(
            name, ", ".join(native.methods(name)), ", ".join(formulations.models(name))
        )
    backends = Table("BACKEND", "models", "here", box=None, pad_edge=False)
    kinds = {name: line.kind for table in MODELS.values() for name, line in table.items()}
    for backend in all_backends():
        taken = [name for name, kind in kinds.items() if backend.takes(kind)]
        state = backend.refusal() or "ready"
        if state == "ready" and backend.refusal(Size(variables=10**9)):
            state = "ready for small models: its licence is size-limited"
        elif backend.ending is None:
            state = "ready, with its own limits and tolerances"
        backends.add_row(
            backend.name, "all" if len(taken) == len(kinds) else ", ".join(taken), state
        )
    out.print(problems, "", backends)


def compile() -> None:
    """Compile every solver now, for images and clusters. Else each compiles once that pays."""
    from .. import native

    with working("starting") as show:
        native.compile_all(lambda name: show(f"compiling: {name}"))
    tell("every solver is compiled")
