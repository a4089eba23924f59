import pytest
from support import KINDS, small

from pivotlab import compare, native, problems


def legend(figure):
    return [text.get_text() for text in figure.legends[0].get_texts()]


@pytest.mark.parametrize("dim", [2, 3, 6])
@pytest.mark.parametrize("kind", KINDS)
def test_every_problem_is_drawn_and_a_projection_says_so(kind, dim, tmp_path):
    problem = small(kind, dim=dim)
    figure = compare.plot(problem, native.solve(problem), tmp_path / "a.png")
    assert (tmp_path / "a.png").read_bytes().startswith(b"\x89PNG")
    (axes,) = figure.axes
    reduced = dim > 2 and kind != "cone" and axes.name != "3d"
    assert (f"{dim} dimensions" in axes.get_title()) == reduced


@pytest.mark.parametrize(
    "problem",
    [
        problems.EnclosingBall([[1]]),
        problems.InnerBall([[0, 0], [9, 0]], [1, 1]),
        problems.PolytopeDistance([[0, 0]], [[0, 0]]),
        problems.ColourfulLP([[1, 1], [2, 2]], ["$a", "_b"]),
        problems.LinearProgram([1], [[0]], [1]),
        small("lp", outcome="infeasible"),
    ],
    ids=repr,
)
def test_degenerate_answers_are_drawn(problem, tmp_path):
    result = native.solve(problem)
    assert result.status in compare.plot(problem, result, tmp_path / "a.svg").axes[0].get_title()


def test_the_points_left_out_and_the_path_are_marked():
    problem = small("k-ball")
    assert "left out: 3" in legend(compare.plot(problem, native.solve(problem)))
    problem = problems.generate("three-colours")
    figure = compare.plot(problem, native.solve(problem, trace=True))
    assert {"simplex", "earlier simplices, numbered"} <= set(legend(figure))
