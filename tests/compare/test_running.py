import pytest
from support import bare, small

from pivotlab import compare, native, problems


def test_notebooks_get_tables_with_text_escaped():
    problem = problems.EnclosingBall([[0, 0], [6, 8]])

    def failing(problem):
        raise ValueError("<script>$x$")

    page = compare.run(problem, ["native", failing])._repr_html_()
    assert page.count("<tr>") == 3 and "&lt;script&gt;" in page and "$x$" not in page
    assert ">5.0</td>" in native.solve(problem)._repr_html_()
    assert "<i>" not in problems.BallResult(message="<i>")._repr_html_()


def test_ctrl_c_keeps_the_runs_that_have_finished():
    def interrupted(problem):
        raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt) as stop:
        compare.run(small("points"), ["native", bare, interrupted, pytest.fail])
    assert [record.verdict for record in stop.value.records] == ["agree"] * 2
