"""The native methods for colourful linear programming."""

from typing import Any

from ...problems.colourful.problem import ColourfulLP
from ..declaration import Declaration
from ..options import require_count, require_flag
from .auto import auto
from .reference.barany import barany, barany_multi
from .reference.barany_onn import (
    barany_onn,
    barany_onn_multi,
    barany_onn_sweep,
    barany_onn_waiting,
    hybrid,
)
from .reference.max_volume import max_volume
from .reference.meunier_deza import meunier_deza
from .reference.random_pick import random_pick
from .reference.walk import read_start
from .reference.warm_wolfe import barany_wolfe
from .search import search
from .simplex import simplex


def _require_start(problem: ColourfulLP, name: str, value: Any) -> None:
    read_start(problem, value)


COLOURFUL = Declaration(
    folder="colourful",
    methods={
        "auto": auto,
        "simplex": simplex,
        "search": search,
        "barany": barany,
        "barany-onn": barany_onn,
        "barany-multi": barany_multi,
        "barany-onn-multi": barany_onn_multi,
        "hybrid": hybrid,
        "max-volume": max_volume,
        "random": random_pick,
        "meunier-deza": meunier_deza,
        "barany-onn-waiting": barany_onn_waiting,
        "barany-onn-sweep": barany_onn_sweep,
        "barany-wolfe": barany_wolfe,
    },
    # The short names that the papers use.
    aliases={
        "a1": "barany",
        "bo1": "barany",
        "a2": "barany-onn",
        "bo2": "barany-onn",
        "a2-waiting": "barany-onn-waiting",
        "a3": "barany-multi",
        "a4": "barany-onn-multi",
        "a4-sweep": "barany-onn-sweep",
        "a5": "hybrid",
        "a6": "max-volume",
        "a7": "random",
        "rp": "random",
        "md": "meunier-deza",
    },
    option_rules={
        "start": _require_start,
        "trace": require_flag,
        "normalize": require_flag,
        "max_iterations": require_count,
    },
)
