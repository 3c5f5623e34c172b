"""Arrays of unequal length are refused, and a simplification warns where it costs more than about 2 %."""

import subprocess
import sys
import warnings

import numpy as np
import pytest
from CoolProp.CoolProp import PropsSI

from cyclesim import InputError, RangeWarning
from cyclesim.components.relations import goldberg, gorbov, laskowski, ntu
from cyclesim.components.relations.maps import CompressorMap

TWO, THREE = np.array([0.5, 0.6]), [0.5, 0.6, 0.7]
GAS = gorbov.Flow(70, 1.05e5, 700, 290, 1100, 3.3e-5, 0.052)
AIR = gorbov.Flow(69, 6e5, 650, 287, 1060, 3.2e-5, 0.049)
CYCLE = gorbov.Coefficients(0.25, C_t=1.0, C_Q=0.5, C_v=4.0, m=0.25)
TUBES = laskowski.TubeBundle(13800, 9, 0.03, 0.028, 110)
COOLER = {"air_inlet": 423.15, "water_inlet": 293.15, "design_ntu": 1.75, "design_ratio": 0.26}


def generic(model):
    return laskowski.generic_relation(model, 290, 299, 303, 8000)


@pytest.mark.parametrize(
    ("call", "names"),
    [
        (lambda: ntu.effectiveness(TWO, THREE), "ntu has 2 values and capacity_ratio has 3"),
        (lambda: goldberg.duty_curve(TWO, 1, 2, 0.3, hot_share=THREE), "hot_flow .* hot_share"),
        (lambda: goldberg.least_difference(TWO, THREE), "duty 1 .* duty 2"),
        (lambda: goldberg.air_cooler(TWO, THREE, **COOLER), "air_flow .* water_flow"),
        (lambda: goldberg.cleaning_interval(TWO, 1000, THREE), "least_factor .* rate"),
        (lambda: gorbov.Flow(TWO, 1e5, THREE, 287, 1000, 3e-5, 0.05), "m has 2 values and T has 3"),
        (lambda: gorbov.size_bundle(gorbov.Tubes(density=TWO), GAS, AIR, THREE, 0.02, 0.02), "tubes.density"),
        (lambda: CYCLE.gain(THREE, TWO, 0.02), "effectiveness .* hot_loss"),
        (lambda: generic("beckman").effectiveness(290 + TWO, 303, THREE), "water_inlet_T .* water_flow"),
        (lambda: TUBES.water_coefficient(THREE, laskowski.LiquidProperties(TWO, 1, 1, 1)), "water.density"),
        (lambda: CompressorMap.generic().flow(TWO, THREE), "speed .* beta"),
    ],
)
def test_arrays_of_unequal_length_are_named(call, names):
    with pytest.raises(InputError, match=names):
        call()


def test_arrays_still_broadcast_beside_a_range():
    assert goldberg.conductance_ratio(TWO[:, None], THREE, hot_limits=(0.1, 4)).shape == (2, 3)


def sized(effectiveness=0.8, hot_loss=0.02, cold_loss=0.02, **tubes):
    return gorbov.size_bundle(gorbov.Tubes(**tubes), GAS, AIR, effectiveness, hot_loss, cold_loss)


@pytest.mark.parametrize(
    ("call", "sound", "strained", "message"),
    [
        (goldberg.plugged_loss_factor, 0.1, 0.3, "exponent"),
        (lambda error: goldberg.outlet_error(1.75, 0.26, error), 0.1, -0.5, "not small"),
        (lambda flow: goldberg.air_cooler(2.0, flow, **COOLER), 2.0, 0.3, "water_properties"),
        (lambda cells: goldberg.matrix_steady(1, 1, 1, 0, cells=cells), 5, 2, "cells=5"),
        (lambda loss: sized(cold_loss=loss), 0.02, 0.0005, "cold side's Reynolds"),
        (lambda loss: sized(cold_loss=loss), 0.02, 0.4, "acceleration"),
        (sized, 0.8, 0.955, "exact cross flow"),
        (
            lambda across: gorbov.Bundle(gorbov.Tubes(), 3000, across, 300 / across).conductance(GAS, AIR),
            100,
            2000,
            "rows",
        ),
        (lambda loss: CYCLE.gain(0.8, loss, loss), 0.02, 0.12, "fuel flow"),
        (lambda flow: generic("beckman").effectiveness(290, 303, flow), 6000, 4000, "0.5 of the reference"),
        (lambda flow: generic("three-coefficient").effectiveness(290, 303, flow), 10000, 16000, "0.3 to 1.5"),
        (lambda T: laskowski.rate_condenser(TUBES, T - 5, 8000, steam_T=T), 500, 600, "too dense"),
    ],
)
def test_a_simplification_warns_at_the_callers_line_only_where_it_matters(call, sound, strained, message):
    with warnings.catch_warnings(action="error"):
        call(sound)
    with warnings.catch_warnings(record=True, action="always") as caught:
        call(strained)
    assert [w.filename for w in caught if w.category is RangeWarning and message in str(w.message)][:1] == [__file__]


def test_the_coolers_warning_gives_the_error_that_real_water_shows():
    def film(T):
        viscosity, prandtl, conductivity = (PropsSI(name, "T", T, "P", 2e6, "water") for name in ("V", "Prandtl", "L"))
        return viscosity**-0.8 * prandtl**0.4 * conductivity

    design_mean = (293.15 + goldberg.air_cooler(1, 1, **COOLER).first_water_outlet) / 2
    real = goldberg.air_cooler(2, 0.3, water_properties=lambda T: film(T) / film(design_mean), **COOLER)
    with pytest.warns(RangeWarning) as caught:
        plain = goldberg.air_cooler(2, 0.3, **COOLER)
    error = 100 * (plain.air_between - real.air_between) / (423.15 - real.air_between)
    assert float(str(caught[0].message).split(" by ")[1].split("%")[0]) == pytest.approx(error, abs=1)


def test_smooth_tubes_lose_less_when_plugged():
    assert goldberg.plugged_loss_factor(0.5, exponent=1.8) == pytest.approx(2**1.8)


def test_the_relations_bring_no_plots():
    code = "import sys, cyclesim.components.relations.goldberg; sys.exit('matplotlib' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", code], check=False).returncode == 0
