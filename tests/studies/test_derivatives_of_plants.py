"""Exact derivatives against central differences."""

import numpy as np
import pytest

from cyclesim import networks
from cyclesim.networks import cooling, gorbov

QUICK = (networks.simple_gas_turbine, networks.regenerative_gas_turbine, networks.regenerative_steam_plant)
PLANTS = [getattr(networks, name) for name in networks.__all__]
COOLED = [cooling.air_cooled_gas_turbine, cooling.water_cooled_combined_cycle]
OUTPUTS = (".T", ".p", ".m", ".x", ".power", ".Q", ".UA", ".pinch", ".efficiency", ".eta_s", ".beta")
MOST_INPUTS = 40


def mostly_slow(builds):
    return [build if build in QUICK else pytest.param(build, marks=pytest.mark.slow) for build in builds]


def assert_derivatives_agree(net, pumps=False, step=1e-5):
    """To 1e-4 of each derivative. Where that is nearly zero, the differences' own rounding is allowed for."""
    result = net.solve()
    values = result.to_dict()
    of = [path for path, value in values.items() if path.endswith(OUTPUTS) and abs(value) > 1e-9]
    of = [path for path in of if path.endswith("pump.power") == pumps]
    # A quality of 0 or 1 and an efficiency of 1 can be stepped to one side only.
    by = [path for path in result.derivatives("plant.power").columns if result[path] not in (0, 1)]
    by = by[:: 1 + len(by) // MOST_INPUTS]
    exact, sizes = result.derivatives(of, by), np.array([abs(values[path]) for path in of])
    assert len(by) >= 5
    for path in by:
        here = result[path]
        above, below = (net.set({path: here * (1 + side * step)}).solve() for side in (1, -1))
        net.set({path: here})
        difference = np.array([above[output] - below[output] for output in of]) / (2 * step * here)
        miss = np.abs(exact[path].to_numpy() - difference) - 1e-4 * np.abs(difference) - 1e-6 * sizes / abs(here)
        assert [output for output, excess in zip(of, miss, strict=True) if excess > 0] == [], f"by {path}"
        assert np.isfinite(exact[path][np.isfinite(difference)]).all()


@pytest.mark.parametrize("build", mostly_slow([*PLANTS, *COOLED, gorbov.general_engine]))
def test_at_design(build):
    assert_derivatives_agree(build())


def at_part_load(build):
    net = build()
    design = net.solve()
    frozen = net.off_design(design, "part_load" if "part_load" in net._sheet.tables else "operated")
    if "intake.mach" in design:  # a jet engine's table throttles it already
        return frozen
    frozen.set({"plant.power": 0.83 * design["plant.power"]})
    return frozen.set({"air.T": 291.0}) if "air.T" in design else frozen


@pytest.mark.parametrize("build", mostly_slow(PLANTS))
def test_at_part_load(build):
    assert_derivatives_agree(at_part_load(build))


WITH_PUMPS = [networks.combined_cycle, networks.regenerative_steam_plant]


@pytest.mark.slow
@pytest.mark.parametrize("build", [*WITH_PUMPS, cooling.water_cooled_combined_cycle])
def test_the_power_of_water_pumps_at_design(build):
    """It is a small difference of enthalpies, whose rounding a longer step hides."""
    assert_derivatives_agree(build(), pumps=True, step=1e-4)


@pytest.mark.slow
@pytest.mark.parametrize("build", WITH_PUMPS)
def test_the_power_of_water_pumps_at_part_load(build):
    assert_derivatives_agree(at_part_load(build), pumps=True, step=1e-4)
