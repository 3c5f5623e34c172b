"""Some groups evaluated at many points at once, as if the network stood there so many times over."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from .evaluator import Evaluator
from .groups import Group
from .layout import Floats
from .system import System


class Copies:
    """From a row of variables for each of at most `count` points, to a row of the groups' outputs for each.

    The groups may flash no real fluid.
    """

    def __init__(self, system: System, groups: Sequence[Group], count: int) -> None:
        offsets = system.layout.size * np.arange(count)
        copies = [
            replace(
                group,
                elements=np.tile(group.elements, count),
                variables=np.concatenate(np.where(group.variables < 0, -1, offsets[:, None, None] + group.variables)),
                constants=None if group.constants is None else np.tile(group.constants, (count, 1)),
            )
            for group in groups
        ]
        self._evaluator = Evaluator(copies, (offsets[:, None] + system.root).ravel(), None, {})
        self._plan = self._evaluator.plan()
        self._points = np.zeros((count, system.layout.size))
        outputs = np.split(self._evaluator.outputs, self._evaluator.starts[1:-1])
        self._outputs = [of_group.reshape(count, -1) for of_group in outputs]

    def __call__(self, points: Floats) -> Floats:
        self._points[: len(points)], self._points[len(points) :] = points, points[-1]
        self._plan(self._points.ravel())
        return np.hstack(self._outputs)[: len(points)]
