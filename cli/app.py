"""The table of commands, and how their arguments are parsed."""

from typing import Annotated, Any

import typer
from typer.core import TyperCommand, TyperGroup

from ..problems.saving import guarded
from . import campaigns, check, compare, diff, files, report, solve, solvers, terminal, validate
from .own_options import as_named_options


class _BareFlags:
    """Shows no type in the help after a flag, which takes no value."""

    def get_params(self, ctx: Any) -> list[Any]:
        params = super().get_params(ctx)  # pyright: ignore[reportAttributeAccessIssue]
        for param in params:
            if getattr(param, "is_flag", False):
                param.metavar = ""
        return params


class _Command(_BareFlags, TyperCommand):
    """A command that also takes the options of a user's problem as flags."""

    def parse_args(self, ctx: Any, args: list[str]) -> list[str]:
        return super().parse_args(ctx, as_named_options(args, self.get_params(ctx)))

    def invoke(self, ctx: Any) -> Any:
        with guarded(prints=True):
            return super().invoke(ctx)


class _Group(_BareFlags, TyperGroup):
    """The `pivotlab` command itself."""


app = typer.Typer(
    cls=_Group, add_completion=False, no_args_is_help=True, pretty_exceptions_enable=False
)
for _command in (
    solve.solve,
    compare.compare,
    validate.validate,
    files.export,
    files.generate,
    campaigns.bench,
    report.report,
    diff.diff,
    solvers.solvers,
    solvers.compile,
):
    app.command(cls=_Command)(_command)
# An answer such as -1,2 must not be taken for an option.
app.command(cls=_Command, context_settings={"ignore_unknown_options": True})(check.check)


def _print_version(asked: bool) -> None:
    if asked:
        from importlib import metadata

        print(f"pivotlab {metadata.version('pivotlab')}")
        raise typer.Exit


@app.callback()
def _start(
    version: Annotated[
        bool, typer.Option("--version", help="Print the version.", callback=_print_version)
    ] = False,
) -> None:
    """Exact pivoting solvers, cvxpy models of the same problems, and a referee between them."""
    terminal.set_up()
