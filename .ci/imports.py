"""Run import-linter on a checkout: this one, or the folder that is given.

The contracts are in pyproject.toml. import-linter needs a real `pivotlab/` folder, which exists
only once setuptools has mapped the packages. So that folder is put together in a temporary place.
"""

import graphlib
import itertools
import shutil
import sys
import tempfile
import tomllib
from pathlib import Path

from grimp import ImportGraph
from importlinter import Contract, ContractCheck, output
from importlinter.cli import lint_imports


class NoCycles(Contract):
    """No module imports itself by way of others.

    import-linter's `acyclic_siblings` is about packages: it misses a cycle through an
    `__init__.py`, and refuses two packages whose modules use each other without a cycle.
    """

    def check(self, graph: ImportGraph, verbose: bool) -> ContractCheck:
        imports = {
            module: sorted(graph.find_modules_directly_imported_by(module))
            for module in sorted(graph.modules)
        }
        try:
            graphlib.TopologicalSorter(imports).prepare()
        except graphlib.CycleError as error:
            # graphlib lists each module before the one that imports it.
            return ContractCheck(kept=False, metadata={"cycle": error.args[1][::-1]})
        return ContractCheck(kept=True)

    def render_broken_contract(self, check: ContractCheck) -> None:
        for importer, imported in itertools.pairwise(check.metadata["cycle"]):
            output.print_error(f"{importer} -> {imported}", bold=False)


def copy_as_installed(checkout: Path, target: Path) -> None:
    """Copy each package to where its name says that it is."""
    settings = tomllib.loads((checkout / "pyproject.toml").read_text("utf-8"))
    for package, folder in settings["tool"]["setuptools"]["package-dir"].items():
        for source in (checkout / folder).rglob("*.py"):
            copy = target.joinpath(*package.split("."), source.relative_to(checkout / folder))
            copy.parent.mkdir(parents=True, exist_ok=True)
            shutil.copy(source, copy)
            # import-linter would pass over a folder without this file.
            copy.with_name("__init__.py").touch()


def main() -> int:
    checkout = Path(sys.argv[1]) if len(sys.argv) > 1 else Path(__file__).parents[1]
    with tempfile.TemporaryDirectory() as target:
        copy_as_installed(checkout, Path(target))
        sys.path.insert(0, target)
        return lint_imports(str(checkout / "pyproject.toml"), no_cache=True, no_logo=True)


if __name__ == "__main__":
    sys.exit(main())
