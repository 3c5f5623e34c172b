"""A network that has been solved very often evaluates its equations in another way, with the same answers."""

import numpy as np
import pytest

from cyclesim import networks
from cyclesim._equations import evaluator


@pytest.mark.parametrize(
    ("build", "settings", "path"),
    [
        (networks.simple_gas_turbine, {"combustor.equilibrium": True, "turbine.equilibrium": True}, "compressor.pr"),
        (networks.intercooled_reheated_gas_turbine, {"air.condensing": True, "air.relative_humidity": 0.9}, "air.T"),
        (networks.combined_cycle, {}, "compressor.pr"),
    ],
)
def test_the_last_of_many_solves_equals_a_fresh_one(build, settings, path, monkeypatch):
    joined, fused = [], evaluator.fused
    monkeypatch.setattr(evaluator, "fused", lambda *given: joined.append(1) or fused(*given))
    net = build().set(settings)
    base = net.solve()[path]
    for number in range(300):
        often = net.set({path: base * (1 + 0.02 * (number % 2))}).solve()
    fresh = build().set(settings | {path: 1.02 * base}).solve()
    assert len(joined) >= 2, "the equations and the conditions"
    assert often.statistics["strategies"] == ["warm start"]
    assert often.warnings == fresh.warnings
    np.testing.assert_allclose(often.streams[["m", "p", "T"]], fresh.streams[["m", "p", "T"]], rtol=1e-8)
