"""The command line. Commands import what they need when they run, so that help comes at once."""

import sys
from typing import Annotated, Any

import typer
from typer.core import TyperCommand, TyperGroup

from . import campaigns, check, compare, files, solve, solvers, terminal, validate

__all__ = ["main"]


class _BareFlags:
    """Shows no type after a flag, which takes no value."""

    def get_params(self, ctx: Any) -> list[Any]:
        params = super().get_params(ctx)  # pyright: ignore[reportAttributeAccessIssue]
        for param in params:
            if getattr(param, "is_flag", False):
                param.metavar = ""
        return params


class _Command(_BareFlags, TyperCommand): ...


class _Group(_BareFlags, TyperGroup): ...


_app = typer.Typer(
    cls=_Group, add_completion=False, no_args_is_help=True, pretty_exceptions_enable=False
)
for _command in (
    solve.solve,
    compare.compare,
    validate.validate,
    files.export,
    files.generate,
    campaigns.bench,
    campaigns.report,
    solvers.solvers,
    solvers.compile,
):
    _app.command(cls=_Command)(_command)
# An answer such as -1,2 is no option.
_app.command(cls=_Command, context_settings={"ignore_unknown_options": True})(check.check)


def _print_version(asked: bool) -> None:
    if asked:
        from importlib import metadata

        print(f"pivotlab {metadata.version('pivotlab')}")
        raise typer.Exit


@_app.callback()
def _start(
    version: Annotated[
        bool, typer.Option("--version", help="Print the version.", callback=_print_version)
    ] = False,
) -> None:
    """Exact pivoting solvers, cvxpy models of the same problems, and a referee between them."""
    terminal.set_up()


def main(arguments: list[str] | None = None) -> None:
    """Run the command line, and exit: 0 if done, 1 on a disagreement, 2 on bad input."""
    try:
        _app(arguments, prog_name="pivotlab")
    except Exception as error:
        code = _exit_code(error)
        if code is None:
            raise
        terminal.tell(f"error: {str(error) or 'out of memory'}", "red")
        sys.exit(code)


def _exit_code(error: Exception) -> int | None:
    """None for a fault of pivotlab's own, whose traceback is worth having."""
    from ..problems import InputError

    if isinstance(error, (InputError, MemoryError, OSError)):
        return 2
    from cvxpy import SolverError

    from ..formulations import UnavailableError

    return 1 if isinstance(error, (SolverError, UnavailableError)) else None
