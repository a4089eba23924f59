"""What the pictures share: a view of the data in two or three dimensions, and marks on it."""

from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.colors import to_rgb
from matplotlib.figure import Figure

from ...problems.inputs import Floats, InputError

#: A figure to add axes to, or the axes themselves.
Place = Figure | Axes

INK, ANSWER, MARK, FAINT = "#0072b2", "#d55e00", "#111111", "#9aa3ad"
#: More points than this only slow the drawing, so a seeded sample stands for them.
_MOST = 50_000
#: So many points in space may show a surface.
_SURFACE = 1000


class Canvas:
    """Axes, and the map from the data's space to them."""

    def __init__(self, place: Place, key_points: Floats, *, solid: bool = False) -> None:
        """Beyond the dimensions that can be drawn, the view is the plane of `key_points`."""
        n = key_points.shape[1]
        if isinstance(place, Figure):
            place = place.add_subplot(projection="3d" if solid and n == 3 else None)
        self.axes: Any = place
        self.size = 3 if self.axes.name == "3d" else 2
        if self.size == 3 and not (solid and n == 3):
            raise InputError("3-D axes are for balls in three dimensions; give flat ones")
        if self.size == 3:
            self.axes.locator_params(nbins=4)
        self.projected, self.notes = n > self.size, []
        #: Whether the limits of the axes are set, and must stay.
        self.fixed = self.size == 3
        self.basis, names = np.eye(n, self.size), ["x1", "x2" if n > 1 else "", "x3"]
        if self.projected:
            padded = np.vstack([key_points - key_points.mean(axis=0), np.zeros((1, n))])
            self.basis = np.linalg.svd(padded, full_matrices=False)[2][:2].T
            names = ["first principal axis", "second principal axis"]
            self.notes.append(f"projection from {n} dimensions")
        self.axes.set(**dict(zip(("xlabel", "ylabel", "zlabel")[: self.size], names, strict=False)))

    def flat(self, points: Any) -> Floats:
        """Points, or one point, in the view's coordinates."""
        return np.atleast_2d(points) @ self.basis

    def cloud(self, points: Floats, label: str, colour: Any = INK, **style: Any) -> None:
        """Dots that shrink as they grow in number."""
        if len(points) > _MOST:
            label += f" ({_MOST:,} of {len(points):,} drawn)"
            points = points[np.random.default_rng(0).choice(len(points), _MOST, replace=False)]
        size = float(np.clip(60 / np.sqrt(len(points) + 1), 1.2, 6))
        if self.size == 3 and len(points) >= _SURFACE and not style:
            return self._lit(points, label, colour, size)
        self.marks(points, label, **{"color": colour, "marker": ".", "markersize": size} | style)

    def _lit(self, points: Floats, label: str, colour: Any, size: float) -> None:
        """Dots shaded by the slope of their neighbours and seen from the broad side, for meshes."""
        from scipy.spatial import KDTree

        near = points[KDTree(points).query(points, 10)[1]]
        normals = np.linalg.svd(near - near.mean(axis=1, keepdims=True), full_matrices=False)[2][
            :, 2
        ]
        thin = int(np.ptp(points, axis=0).argmin())
        up = 1 if thin == 2 else 2
        light = np.full(3, 0.45)
        light[thin] = 0.77
        shade = np.abs(normals @ light)[:, None] ** 2
        colours = np.clip(np.multiply(to_rgb(colour), 0.35 + 0.65 * shade) + 0.45 * shade**2, 0, 1)
        self.axes.scatter(*points.T, c=colours, s=2 * size**2, linewidths=0, depthshade=False)
        self.axes.plot([], [], [], ".", color=colour, label=label)
        self.axes.view_init(12, -75 if thin == 1 else 15, vertical_axis="xyz"[up])

    def marks(self, points: Floats, label: str, **style: Any) -> None:
        """Single points."""
        if len(points):
            self.axes.plot(*self.flat(points).T, linestyle="", label=label, **style)

    def rings(self, points: Floats, label: str) -> None:
        """Rings around the points that matter."""
        self.marks(points, label, color=MARK, marker="o", markersize=8, fillstyle="none")

    def finish(self) -> None:
        """Give all axes one scale."""
        self.axes.set_aspect("equal", adjustable="box" if self.fixed else "datalim")
