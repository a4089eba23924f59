"""The MATLAB layout of the colourful papers."""

from collections.abc import Collection
from typing import Any

import numpy as np

from ..contract.files import Content, FileRules
from ..inputs import InputError


class ColourfulFiles(FileRules):
    """``ColorPartition`` has the size of each colour, d + 1 by default; ``b`` is the target."""

    def matlab_variables(self, present: Collection[str]) -> list[str]:
        optional = [name for name in ("ColorPartition", "b") if name in present]
        return super().matlab_variables(present) + optional

    def from_matlab(self, variables: dict[str, Any]) -> Content:
        d, m = variables["Pts"].shape
        default_sizes = [d + 1] * (m // (d + 1))
        sizes = np.ravel(variables.get("ColorPartition", default_sizes)).astype(np.float64)
        if sizes.sum() != m or (sizes < 1).any() or (sizes % 1).any():
            raise InputError(f"ColorPartition must give whole sizes that sum to {m}, as in Pts")
        content = super().from_matlab(variables)
        content.table["colours"] = np.arange(1, len(sizes) + 1).repeat(sizes.astype(np.int64))
        if np.size(variables.get("b", [])):
            content.table["target"] = variables["b"]
        return content
