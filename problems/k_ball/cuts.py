"""The tree in which a proof cuts up its box."""

import numpy as np

from .regions import Box, Sides
from .steps import LEAF, LOWER_FIRST, ProofError, Steps


class Cuts:
    """The steps that cut a box or leave it whole. These *nodes* are numbered depth first."""

    def __init__(self, steps: Steps) -> None:
        self.steps = steps
        starts = np.flatnonzero(steps.kinds <= LEAF)
        self.starts = np.append(starts, len(steps.kinds))
        # A cut adds one to the boxes that wait, and a leaf takes one away.
        change = np.where(steps.kinds[starts] == LEAF, -1, 1)
        waiting = 1 + np.append(0, change.cumsum())
        if (waiting[:-1] == 0).any():
            raise ProofError(f"step {starts[(waiting == 0).argmax()]} comes after the end")
        if waiting[-1]:
            raise ProofError("it ends before every box is dealt with")
        # A node's part ends where one box fewer waits than before it, for the first time.
        span = len(waiting)
        keys = np.sort(waiting * span + np.arange(span))
        self.ends = np.empty(span, dtype=np.int64)
        self.ends[keys % span] = keys[keys.searchsorted(keys - span)] % span

    def leaves(self, node: int) -> int:
        """Into how many boxes this node's is cut."""
        return (int(self.ends[node]) - node + 1) // 2

    def steps_of(self, node: int) -> tuple[int, int]:
        """Where the steps of a leaf begin and end."""
        return int(self.starts[node]), int(self.starts[node + 1])

    def parts_of(self, node: int, box: Box, depth: float) -> tuple[list[int], list[Sides]]:
        """The nodes and boxes that make up this node's `box`, after at most `depth` cuts each."""
        kinds, numbers, values = self.steps
        nodes = []
        boxes = []
        waiting = [(node, box.sides(), 0)]
        while waiting:
            node, sides, level = waiting.pop()
            step = self.starts.item(node)
            kind = kinds.item(step)
            if kind == LEAF or level >= depth:
                nodes.append(node)
                boxes.append(sides)
                continue
            axis = numbers.item(step)
            low, high = sides[axis]
            # A cut beside the box leaves one half whole, and the other a face of it.
            place = min(max(values.item(step), low), high)
            lower = (*sides[:axis], (low, place), *sides[axis + 1 :])
            upper = (*sides[:axis], (place, high), *sides[axis + 1 :])
            first, second = (lower, upper) if kind == LOWER_FIRST else (upper, lower)
            waiting.append((self.ends.item(node + 1), second, level + 1))
            waiting.append((node + 1, first, level + 1))
        return nodes, boxes
