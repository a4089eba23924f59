"""The models of one instance, and the writing of each in the formats that can hold it."""

from functools import cached_property
from pathlib import Path

from ....formulations.catalogue import MODELS, build, models
from ....formulations.exporting import find_format, program_of, write_program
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
    entrant : Entrant or None
        For a user's model, the first solver of the suite that has it.
    code : str
        For a user's model, the digest of its file. Empty for a built-in one.
    """

    def __init__(
        self, name: str, problem: Problem, instance: str, entrant: Entrant | None = None
    ) -> None:
        self.name = name
        self.stem = file_stem(name) if entrant else name
        self.entrant = entrant
        self.code = ""
        if entrant:
            self.code = file_digest(entrant.file) if entrant.file else "?"
        self._problem = problem
        self._comment = f"Data: {instance}"

    @cached_property
    def _built(self) -> tuple[Model, Program] | str:
        """The model and what its files hold, as in `export`; or why there is none."""
        entrant = self.entrant
        try:
            if entrant is None:
                model = build(self._problem, self.name, normalize=False)
                return model, program_of(model, self._comment, self._problem)
            with entrant.surroundings():
                model = build(self._problem, entrant.model(), normalize=entrant.is_normalized)
            return model, program_of(model, self._comment)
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

    def write(self, path: Path) -> None:
        """Unless the path's format is `lacking` something."""
        write_program(self.parts()[1], path)


def candidates(case: Case, problem: Problem) -> list[Candidate]:
    """Every built-in model of the instance, and the user's models among the suite's solvers."""
    names = models(problem) if is_built_in(problem) and problem.name in MODELS else []
    found = {name: Candidate(name, problem, case.name) for name in names}
    for entrant in case.entrants:
        if entrant.side == USER_MODEL:
            users = Candidate(_model_name(entrant), problem, case.name, entrant)
            found.setdefault(users.name, users)
    return list(found.values())


def _model_name(entrant: Entrant) -> str:
    """Its back end is no part of it, and nor are the back end's options."""
    options = entrant.arguments | ({"normalize": True} if entrant.is_normalized else {})
    return join_options(list(entrant.parts[:2]), options) if entrant.file else entrant.name
