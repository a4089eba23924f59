import logging
import warnings

import pytest

from pivotlab.cli import main


@pytest.fixture
def run(capfd, tmp_path, monkeypatch):
    """Runs a command in a folder of its own. Gives the exit code, standard output and error."""
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(warnings, "showwarning", warnings.showwarning)
    for name in ("handlers", "propagate", "level"):
        logger = logging.getLogger("pivotlab")
        monkeypatch.setattr(logger, name, getattr(logger, name))
    (tmp_path / "a.csv").write_text("name,x,y\np,0,0\nq,6,8\nr,3,3\n")

    def running(line):
        with pytest.raises(SystemExit) as ending:
            main(line.split())
        return ending.value.code, *capfd.readouterr()

    return running
