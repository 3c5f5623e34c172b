"""The cycles that (62) says have one efficiency."""

from collections.abc import Callable

import numpy as np

from cyclesim import InputError, Network, SolveError

from ._unregenerated import NothingToRegenerate, Unregenerated, bypassed, stages

_SCANNED_RATIOS = 15


class IsoEfficiency:
    """The search's first five steps: the unregenerated cycle at each pressure ratio, and the best for each ε."""

    def __init__(self, engine: Network, efficiency: float, ratios: tuple[float, float], form: str) -> None:
        self.efficiency, self.form = efficiency, form
        self.compressors, self.power_is_fixed = stages(engine, "compressor"), "plant.power" in engine.check().fixed
        self._net, self._failure = bypassed(engine), ""
        self._cycles: dict[float, Unregenerated | None] = {}
        self._scan = [pr for pr in np.unique(np.geomspace(*ratios, _SCANNED_RATIOS).round(12)).tolist() if self._at(pr)]
        if not self._scan:
            raise SolveError(f"The engine can be regenerated at none of these pressure ratios. {self._failure}")

    def least_effectiveness(self) -> float:
        def needed(cycle: Unregenerated) -> float:
            return float(cycle.coefficients.least_effectiveness(self.gain(cycle), self.form))

        pr, cycle = self._least(needed)
        if needed(cycle) <= 0:
            raise InputError(
                f"An efficiency of {self.efficiency:.4g} needs no regenerator: at a pressure ratio of {pr:.3g} "
                f"the engine has {cycle.coefficients.efficiency:.4g} without one."
            )
        return needed(cycle)

    def best_ratio(self, effectiveness: float) -> tuple[float, Unregenerated]:
        return self._least(lambda cycle: -self.loss(cycle, effectiveness))

    def gain(self, cycle: Unregenerated) -> float:
        return float(self.efficiency / cycle.coefficients.efficiency)

    def loss(self, cycle: Unregenerated, effectiveness: float, cold_share: float = 0.5) -> float:
        return float(cycle.coefficients.allowed_loss(effectiveness, self.gain(cycle), self.form, cold_share))

    def _least(self, cost: Callable[[Unregenerated], float]) -> tuple[float, Unregenerated]:
        """The best of the scan, refined between its neighbours."""

        def cost_at(pr: float) -> float:
            cycle = self._at(pr)
            return min(cost(cycle), 1e6) if cycle else 1e6

        scan = self._scan
        best = int(np.argmin([cost_at(pr) for pr in scan]))
        refined = argmin(cost_at, scan[max(best - 1, 0)], scan[min(best + 1, len(scan) - 1)], 1e-3)
        pr = min(scan[best], refined, key=cost_at)
        cycle = self._at(pr)
        assert cycle is not None
        return pr, cycle

    def _at(self, pr: float) -> Unregenerated | None:
        if pr not in self._cycles:
            try:
                self._cycles[pr] = Unregenerated(
                    self._net.set({"compressor1.pr": pr ** (1 / self.compressors)}).solve()
                )
            except (SolveError, NothingToRegenerate) as error:
                self._cycles[pr], self._failure = None, f"At {pr:.4g}: {error}"
        return self._cycles[pr]


def argmin(cost: Callable[[float], float], low: float, high: float, tolerance: float) -> float:
    from scipy.optimize import minimize_scalar

    if low == high:
        return low
    return float(minimize_scalar(cost, bounds=(low, high), method="bounded", options={"xatol": tolerance}).x)
