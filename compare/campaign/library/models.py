"""The models of one instance, and the writing of each in the formats that can hold it."""

import warnings
from collections.abc import Callable
from functools import cached_property, partial
from pathlib import Path

from ....formulations.catalogue import MODELS, build, models
from ....formulations.exporting import export, find_format
from ....formulations.exporting.compiling import compile_program
from ....formulations.exporting.program import Program
from ....formulations.model import Model
from ....problems.contract.problem import Problem
from ....problems.inputs import InputError
from ....problems.names import join_options
from ...built_in import is_built_in
from ...judging.evidence import USER_MODEL
from ...solvers.entrant import Entrant
from ..layout import file_stem
from ..plan import Case, file_digest


class Candidate:
    """A model, which is built when it is first needed.

    Attributes
    ----------
    name, stem : str
        In the index, and in the names of its files.
    code : str
        For a user's model, the digest of its file. Empty for a built-in one.
    """

    def __init__(self, name: str, stem: str, code: str, make: Callable[[], Model]) -> None:
        self.name = name
        self.stem = stem
        self.code = code
        self._make = make

    @cached_property
    def _built(self) -> tuple[Model, Program] | str:
        """The model and its compiled form, or why there is none."""
        try:
            model = self._make()
            return model, compile_program(model.problem, [], model.length)
        except InputError as error:
            return str(error)
        except (Exception, SystemExit) as error:  # One model's failure must not cost the others.
            return f"{type(error).__name__}: {error}"

    @property
    def failure(self) -> str:
        """Why it cannot be built, if so."""
        return self._built if isinstance(self._built, str) else ""

    def parts(self) -> tuple[Model, Program]:
        """Unless it has a `failure`."""
        assert not isinstance(self._built, str)
        return self._built

    def lacking(self, file_format: str) -> str:
        """Why the format cannot hold it, if so."""
        lacks = find_format(Path(f"model.{file_format}")).lacks
        missing = {block.kind for block in self.parts()[1].blocks}.intersection(lacks)
        return f"{file_format} has no {min(missing)} cones" if missing else ""

    def write(self, path: Path, instance: str) -> None:
        """In the user's units. A hazard goes into the index, and draws no warning for each file."""
        with warnings.catch_warnings(action="ignore", category=UserWarning):
            export(self.parts()[0], path, comment=f"Data: {instance}")


def candidates(case: Case, problem: Problem) -> list[Candidate]:
    """Every built-in model of the instance, and the user's models among the suite's solvers."""
    names = models(problem) if is_built_in(problem) and problem.name in MODELS else []
    found = {
        name: Candidate(name, name, "", partial(build, problem, name, normalize=False))
        for name in names
    }
    for entrant in case.entrants:
        if entrant.side == USER_MODEL:
            users = _users_model(entrant, problem)
            found.setdefault(users.name, users)
    return list(found.values())


def _users_model(entrant: Entrant, problem: Problem) -> Candidate:
    """Its back end is no part of it, and nor are the back end's options."""
    normalize = entrant.is_normalized
    options = entrant.arguments | ({"normalize": True} if normalize else {})
    name = join_options(list(entrant.parts[:2]), options) if entrant.file else entrant.name

    def make() -> Model:
        with entrant.surroundings():
            return build(problem, entrant.model(), normalize=normalize)

    return Candidate(
        name, file_stem(name), file_digest(entrant.file) if entrant.file else "?", make
    )
