import pytest
from matplotlib.figure import Figure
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
        problems.LinearProgram([1, 1], [[-1, 0], [0, -1], [0, 1], [0, 1]], [-1e10, 0, 1e-9, 2e-9]),
        problems.LinearProgram(
            [1, 1], [[-1, 0], [0, -1], [-1, -1], [0, 1], [1, 1]], [0, 0, 1, 1, 1e30]
        ),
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


@pytest.mark.parametrize(("kind", "options"), [("ball", {}), ("k-ball", {"k": 3})])
def test_places_are_drawn_on_a_map_with_the_radius_that_is_printed(kind, options, tmp_path):
    (path := tmp_path / "a.csv").write_text("lat,lon\n0,150\n0,-150\n10,180\n")
    problem = problems.read(path, kind, geographic=True, **options)
    result = native.solve(problem)
    (axes,) = compare.plot(problem, result).axes
    degree = 111.19508
    assert "radius 3335.85 km" in axes.get_title()
    assert axes.patches[0].radius == pytest.approx(30 * degree)
    drawn = axes.lines[0].get_xydata() / degree
    assert drawn.ravel() == pytest.approx([-30, 0, 30, 0, 0, 10], abs=1e-5)
    with pytest.raises(problems.InputError, match="no rival"):
        compare.plot(problem, result, rival=result)


def test_the_title_has_the_files_own_objective(tmp_path):
    (path := tmp_path / "a.lp").write_text("max\n x + y + 10\nst\n x <= 1\n y <= 2\nend\n")
    problem = problems.read(path, "lp")
    assert "value 13" in compare.plot(problem, native.solve(problem)).axes[0].get_title()


def test_plot_draws_on_the_given_axes():
    problem = problems.generate("normal", dim=2)
    left, right = Figure().subplots(1, 2)
    compare.plot(problem, native.solve(problem), ax=right)
    assert right.lines and not left.lines


@pytest.mark.parametrize("kind", KINDS)
def test_a_rival_is_drawn_where_it_lies_and_one_without_a_point_is_left_out(kind):
    problem = small(kind)
    result = native.solve(problem)
    (axes,) = compare.plot(problem, result, rival=result).axes
    (line,) = (line for line in axes.lines if line.get_label() == "the solver's answer")
    first = getattr(result, problem.answer_fields[0])
    expected = {"cone": first[::-1]}.get(kind, first)
    if kind == "colourful":
        expected = problem.points[first[0]]
    assert line.get_xydata()[0] == pytest.approx(expected)
    empty = problem.result_type()
    assert "the solver's answer" not in legend(compare.plot(problem, result, rival=empty))
