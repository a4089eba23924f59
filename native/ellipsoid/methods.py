"""The native methods for the smallest ellipsoid."""

from typing import Any

import numpy as np

from ...problems.ellipsoid.problem import EnclosingEllipsoid
from ...problems.inputs import as_gap
from ..control import Control
from ..declaration import Declaration, Method
from ..options import require_count
from .auto import auto
from .reference.first_order import khachiyan, todd_yildirim


def _require_gap(problem: Any, name: str, value: Any) -> None:
    as_gap(value)


def _uncompiled_seconds(problem: Any, method: Method) -> float:
    """Only scans have kernels, and NumPy does the same in a few times as long."""
    m, n = problem.shape
    return 3e-8 * m if method is auto and n in (2, 3) else 0.0


def _warm_up() -> None:
    """Only tall inputs are scanned."""
    for n in (2, 3):
        auto(EnclosingEllipsoid(np.random.default_rng(0).random((3000, n))), Control())


ELLIPSOID = Declaration(
    folder="ellipsoid",
    methods={"auto": auto, "khachiyan": khachiyan, "todd-yildirim": todd_yildirim},
    aliases={"todd-yıldırım": "todd-yildirim"},
    option_rules={"gap": _require_gap, "max_iterations": require_count},
    uncompiled_seconds=_uncompiled_seconds,
    warm_up=_warm_up,
)
