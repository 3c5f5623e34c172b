"""Keeping a whole sweep on one branch of solutions, wherever its points are solved."""

from contextlib import suppress

import numpy as np

from ..._equations.layout import Floats
from ..._errors import SolveError
from ..parametric import SHORT_STEP, ParametricModel, Solution
from .ordering import HISTORY

_WELL_PREDICTED = SHORT_STEP / 5
_OTHER_BRANCH = (
    "There is no physical solution on the branch that the other points lie on. Another branch has one:"
    " to sweep that, solve the network at this point first."
)


class Branch:
    """The solutions that continue from `origin`, which is the network's own solution if it has one.

    If that ends short of the `outermost` points while another branch reaches more of them, it is that other.
    The choice rests on the network and the points alone, so every worker makes the same one.
    """

    def __init__(self, model: ParametricModel, outermost: Floats) -> None:
        self.model, self.origin, self.changed = model, model.first_solution(), False
        if self.origin is None:
            self.origin = next(filter(None, (self._anywhere(values) for values in outermost)), None)
        if self.origin is not None:
            self._reconsider(self.origin, outermost)

    def solve(self, values: Floats, neighbour: Solution | None) -> Solution:
        """The solution at `values`, or a SolveError. Any that cannot be shown to lie on another branch is accepted."""
        model = self.model
        if neighbour is None:
            return model.solve(values, model.start)
        if found := model.on_branch(values, neighbour):
            return found
        anywhere = model.solve(values, neighbour.result._z)
        known = [neighbour] if self.origin is None or self.origin is neighbour else [neighbour, self.origin]
        if not any(model.are_on_different_branches(anywhere, solution) for solution in known):
            return anywhere
        for solution in known:
            if found := model.on_branch(values, solution, patient=True):
                return found
        raise SolveError(_OTHER_BRANCH)

    def _anywhere(self, values: Floats) -> Solution | None:
        with suppress(SolveError):
            return self.model.solve(values, self.model.start if self.origin is None else self.origin.result._z)
        return None

    def _reconsider(self, origin: Solution, outermost: Floats) -> None:
        def unreached(start: Solution, points: list[Floats], patient: bool = True) -> list[Floats]:
            return [values for values in points if not self.model.on_branch(values, start, patient)]

        missed = unreached(origin, list(outermost), patient=False)
        for other in filter(None, map(self._anywhere, missed)):
            if self.model.are_on_different_branches(other, origin):
                if len(unreached(other, list(outermost))) < len(unreached(origin, missed)):
                    self.origin, self.changed = other, True
                return


class Walk:
    """A way along a branch from point to point, with the last few solutions in hand to predict the next."""

    def __init__(self, branch: Branch) -> None:
        self._branch, self._last = branch, branch.origin
        self._history = np.zeros((HISTORY, branch.model.readout.layout.size))
        self._unbroken = 0

    def step(self, values: Floats, weights: Floats) -> Solution:
        """The solution at `values`, started from the last solutions times their `weights`."""
        known, self._unbroken = self._unbroken, 0
        found = self._as_predicted(values, weights) if weights.any() and not weights[known:].any() else None
        found = found or self._branch.solve(values, self._last)
        self._history[1:] = self._history[:-1]
        self._history[0] = found.result._z
        self._last, self._unbroken = found, known + 1
        return found

    def _as_predicted(self, values: Floats, weights: Floats) -> Solution | None:
        """The solution near the prediction, if it lies on the branch. One that was well foreseen does."""
        model, predicted = self._branch.model, weights @ self._history
        if self._last is None or (found := model.near(values, predicted)) is None:
            return None
        is_foreseen = model.distances(predicted, found.result._z) < _WELL_PREDICTED
        return found if is_foreseen or model.is_continuation(found, self._last) else None
