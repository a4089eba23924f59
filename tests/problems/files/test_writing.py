"""What `write` saves, `read` gives back."""

import numpy as np
import pytest
from support import KINDS, small

from pivotlab import problems
from pivotlab.problems import InputError, read, write


@pytest.mark.parametrize("ending", [".csv", ".tsv", ".txt", ".npz"])
@pytest.mark.parametrize("kind", KINDS)
def test_what_is_written_comes_back_digit_for_digit(kind, ending, tmp_path):
    problem = small(kind, offset=1 / 3)
    write(problem, path := tmp_path / f"instance{ending}")
    found = read(path, problem.name).arguments()
    for name, value in problem.arguments().items():
        assert np.array_equal(np.asarray(found[name], float), np.asarray(value, float), True)


def test_a_failed_write_keeps_the_old_file(tmp_path):
    (path := tmp_path / "a.npy").write_text("old")
    with pytest.raises(InputError, match="plain points only"):
        write(problems.generate("normal", "lp"), path)
    assert path.read_text() == "old"
