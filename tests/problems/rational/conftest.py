import sys

import pytest

from pivotlab.problems.rational import linear


@pytest.fixture(params=["flint", "fractions"])
def arithmetic(request, monkeypatch):
    """Run a test with python-flint, and again as on a machine for which it has no wheel."""
    if request.param == "flint":
        pytest.importorskip("flint")
    else:
        monkeypatch.setitem(sys.modules, "flint", None)
    linear.flint.cache_clear()
    yield request.param
    linear.flint.cache_clear()
