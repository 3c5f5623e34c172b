import pytest

from cyclesim import Network
from cyclesim.components import Compressor, Heater, Sink, Source, Turbine
from cyclesim.networks import regenerative_gas_turbine


@pytest.fixture
def brayton():
    """A cycle with closed forms: a perfect gas with R/cp = 2/7, from 300 K to 1200 K, without pressure losses."""
    net = Network("Brayton").connect(
        Source("air", fluid={"model": "perfect gas", "R": 287.0, "cp": 1004.5, "viscosity": 2e-5}, T=300, p=1e5, m=1),
        Compressor("compressor", pr=8, eta_s=0.85),
        Heater("heater"),
        Turbine("turbine", eta_s=0.9),
        Sink("stack", p=1e5),
    )
    return net.set({"heater.outlet.T": 1200})


@pytest.fixture
def brayton_power():
    def power(pr, firing=1200.0):
        rise = pr ** (2 / 7)
        return 1004.5 * (0.9 * firing * (1 - 1 / rise) - 300 * (rise - 1) / 0.85)

    return power


@pytest.fixture
def turbine():
    """Above a pressure ratio of about 18 its exhaust is too cold for the regenerator, and it has no solution."""
    return regenerative_gas_turbine()
