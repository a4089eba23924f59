"""What the pictures share: a view of the data in two or three dimensions, and marks on it."""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np
from matplotlib.axes import Axes
from matplotlib.colors import to_rgb
from matplotlib.figure import Figure
from matplotlib.patches import Polygon
from scipy.spatial import ConvexHull, KDTree, QhullError

from ...problems.contract.answers import read_point
from ...problems.inputs import Floats, InputError

#: A figure to add axes to, or the axes themselves.
Target = Figure | Axes

DATA_COLOUR = "#0072b2"
ANSWER_COLOUR = "#d55e00"
MARK_COLOUR = "#111111"
FAINT_COLOUR = "#9aa3ad"
RIVAL_COLOUR = "#9b1d8f"

#: matplotlib leaves this label out of a legend.
UNLABELLED = "_"
#: A rival's numbers of this size or more are not drawn.
TOO_LARGE = 1e100

#: More points than this only slow the drawing, so a seeded sample stands for them.
_MOST_POINTS = 50_000
#: So many points in space may be a mesh or a scan, and are shaded like a surface.
_SURFACE_POINTS = 1000


class Canvas:
    """Axes, and the map from the data's space to them.

    Parameters
    ----------
    target : Figure or Axes
    key_points : ndarray, shape (m, n)
        If n is more than can be drawn, the view is the plane that fits these points best.
    allow_3d : bool
        Whether data of three dimensions is drawn in three.
    """

    def __init__(self, target: Target, key_points: Floats, *, allow_3d: bool = False) -> None:
        n = key_points.shape[1]
        in_space = allow_3d and n == 3
        if isinstance(target, Figure):
            target = target.add_subplot(projection="3d" if in_space else None)
        self.axes: Any = target
        self.is_3d = self.axes.name == "3d"
        if self.is_3d and not in_space:
            raise InputError("3-D axes are for balls in three dimensions; give flat ones")
        #: Lines to put under the title.
        self.notes: list[str] = []
        #: Whether the limits of the axes are set, and must stay.
        self.has_fixed_limits = self.is_3d
        #: Whether a unit is equally long on all axes.
        self.has_one_scale = True
        self.is_projected = n > 2 and not self.is_3d
        #: The directions of the view's axes in the data's space, as columns.
        self.basis = np.eye(n, 3 if self.is_3d else 2)

        if self.is_3d:
            self.axes.locator_params(nbins=4)
            self.axes.set(xlabel="x1", ylabel="x2", zlabel="x3")
        elif self.is_projected:
            self.basis = _principal_plane(key_points)
            self.axes.set(xlabel="first principal axis", ylabel="second principal axis")
            self.notes.append(f"projection from {n} dimensions")
        else:
            self.axes.set(xlabel="x1", ylabel="x2" if n > 1 else "")

    def project(self, points: Any) -> Floats:
        """Points, or one point, as rows in the view's coordinates."""
        return np.atleast_2d(points) @ self.basis

    def cloud(self, points: Floats, label: str, colour: Any = DATA_COLOUR, **style: Any) -> None:
        """Dots that shrink as they grow in number."""
        if len(points) > _MOST_POINTS:
            label += f" ({_MOST_POINTS:,} of {len(points):,} drawn)"
            sample = np.random.default_rng(0).choice(len(points), _MOST_POINTS, replace=False)
            points = points[sample]
        size = float(np.clip(60 / np.sqrt(len(points) + 1), 1.2, 6))
        if self.is_3d and len(points) >= _SURFACE_POINTS and not style:
            self._surface(points, label, colour, size)
        else:
            style = {"color": colour, "marker": ".", "markersize": size} | style
            self.marks(points, label, **style)

    def marks(self, points: Floats, label: str, **style: Any) -> None:
        """Single points."""
        if len(points):
            self.axes.plot(*self.project(points).T, linestyle="", label=label, **style)

    def rings(self, points: Floats, label: str) -> None:
        """Rings around the points that matter."""
        self.marks(points, label, color=MARK_COLOUR, marker="o", markersize=8, fillstyle="none")

    def hull(self, points: Floats, label: str, colour: str, **style: Any) -> None:
        """The convex hull of the points as they are seen."""
        seen = self.project(points)
        try:
            corners = seen[ConvexHull(seen - seen[0]).vertices]
        except (QhullError, ValueError):  # The points lie on a line, so its two ends will do.
            corners = seen[np.lexsort(seen.T)[[0, -1]]]
        self.axes.add_patch(Polygon(corners, color=colour, label=label, **style))

    def rival_line(self, points: Any) -> None:
        """Crosses at a rival's points, joined by a dashed line."""
        if len(points):
            style = {"color": RIVAL_COLOUR, "linestyle": "--", "marker": "x", "markersize": 9}
            self.axes.plot(*self.project(points).T, label="the solver's answer", **style)

    def finish(self, title: str, *, legend_below: bool) -> None:
        """Scale the axes, and add the title and the legend."""
        if self.has_one_scale:
            self.axes.set_aspect("equal", adjustable="box" if self.has_fixed_limits else "datalim")
        self.axes.set_title("\n".join([title, *self.notes]), fontsize=11)
        if legend_below:
            legend = self.axes.figure.legend(loc="outside lower center", ncols=3, frameon=False)
        else:
            legend = self.axes.legend(fontsize="small")
        for text in legend.get_texts():
            text.set_parse_math(False)  # A user's label may have a dollar sign.
        for handle in legend.get_lines():
            handle.set_markersize(7)

    def _surface(self, points: Floats, label: str, colour: Any, size: float) -> None:
        """Dots that are shaded by the slope of their neighbours, seen from the broad side."""
        neighbours = points[KDTree(points).query(points, 10)[1]]
        centred = neighbours - neighbours.mean(axis=1, keepdims=True)
        normals = np.linalg.svd(centred, full_matrices=False).Vh[:, 2]

        # The light comes from the viewer's side, which is along the thinnest axis.
        thinnest = int(np.ptp(points, axis=0).argmin())
        light = np.full(3, 0.45)
        light[thinnest] = 0.77
        brightness = np.abs(normals @ light)[:, None] ** 2
        diffuse = np.multiply(to_rgb(colour), 0.35 + 0.65 * brightness)
        highlight = 0.45 * brightness**2
        colours = np.clip(diffuse + highlight, 0, 1)

        self.axes.scatter(*points.T, c=colours, s=2 * size**2, linewidths=0, depthshade=False)
        self.axes.plot([], [], [], ".", color=colour, label=label)  # For the legend.
        azimuth = -75 if thinnest == 1 else 15
        self.axes.view_init(12, azimuth, vertical_axis="y" if thinnest == 2 else "z")


def rival_points(problem: Any, rival: Any) -> list[Floats]:
    """Those of the rival's answer fields that are points, and can be drawn."""
    points = []
    for name in problem.answer_fields:
        is_point = len(problem.answer_shape(name)) == 1
        point = read_point(getattr(rival, name), problem.shape[1]) if is_point else None
        if point is not None and np.abs(point).max() < TOO_LARGE:
            points.append(point)
    return points


def draw_rival_points(canvas: Canvas, problem: Any, rival: Any) -> None:
    """A rival whose answer is one point or more in the data's space."""
    canvas.rival_line(rival_points(problem, rival))


class Picture(NamedTuple):
    """How one kind of problem is drawn."""

    #: Draws a problem and its result.
    draw: Callable[[Target, Any, Any], Canvas]
    #: Adds another result for the problem, which may be wrong in any way.
    draw_rival: Callable[[Canvas, Any, Any], None] = draw_rival_points
    #: Whether it shows the result's trace, so that a solver should be asked for one.
    shows_trace: bool = False


def _principal_plane(points: Floats) -> Floats:
    """The two directions in which the points spread most, as columns."""
    # The row of zeros makes sure that there are two, even for one point.
    centred = np.vstack([points - points.mean(axis=0), np.zeros((1, points.shape[1]))])
    return np.linalg.svd(centred, full_matrices=False).Vh[:2].T
