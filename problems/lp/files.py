"""A linear program from an MPS or LP file, or from named arrays."""

from collections.abc import Collection
from typing import Any

import numpy as np

from ..contract.files import Content, FileRules, OwnFormat, log
from .readers.arrays import is_part, read_arrays
from .readers.lp_format import read_lp
from .readers.mps import read_mps


class LPFiles(FileRules):
    """Model files, the arguments of linprog, and a table without rows."""

    coordinate_letter = "a"
    formats = (
        OwnFormat("MPS", ".mps", read_mps, rb"(\*[^\n]*\n|\s)*(NAME|OBJSENSE)\b.*?\nROWS"),
        OwnFormat(
            "LP",
            ".lp",
            read_lp,
            rb"(?i)(\\[^\n]*\n|\s)*(min|max)(imi[sz]e)?\s.*?\n\s*(subject to|s\.?t\.?)\s",
        ),
    )

    def takes_array(self, name: str) -> bool:
        return is_part(name)

    def from_arrays(self, arrays: dict[str, Any]) -> Content:
        named = {"A" if name == "points" else name: value for name, value in arrays.items()}
        return read_arrays(named, keeps_rows=True)

    def matlab_variables(self, present: Collection[str]) -> list[str]:
        if "Pts" in present:
            return super().matlab_variables(present)
        return [name for name in present if is_part(name)]

    def from_matlab(self, variables: dict[str, Any]) -> Content:
        if "Pts" in variables:
            return super().from_matlab(variables)
        return read_arrays(variables, keeps_rows=False)

    def without_rows(self, name: str, headed: set[str], options: dict[str, Any]) -> Content:
        # Without the heading of b, an empty file is more likely a failed download than an LP.
        if "b" not in headed or "c" not in options:
            return super().without_rows(name, headed, options)
        log.warning("%s has no rows, so x is free", name)
        return Content({"points": np.empty((0, np.size(options["c"]))), "b": np.empty(0)})

    def with_options(self, name: str, content: Content, options: dict[str, Any]) -> Content:
        if "c" in options:  # The user's objective replaces all of the file's.
            if content.sign < 0:
                log.warning("%s asks for a maximum, but --objective is minimised", name)
            content.sign = 1.0
            content.constant = 0.0
        return super().with_options(name, content, options)
