"""The parts of a jet engine, against the closed forms for a perfect gas and the 1976 standard atmosphere."""

import pytest
from scipy.optimize import brentq

from cyclesim import InputError, Network, SolveError
from cyclesim.components import Compressor, Intake, MomentumMixer, Nozzle, Sink, Source

R, CP = 287.0, 1004.5
GAS = {"model": "perfect gas", "R": R, "cp": CP}


def total_over_static_T(mach):
    return 1 + 0.2 * mach**2


def flux(mach, p, T):
    return p * (1.4 / (R * T)) ** 0.5 * mach / total_over_static_T(mach) ** 3


@pytest.mark.parametrize(
    ("altitude", "p", "T"),
    [(0, 101325, 288.15), (11e3, 22632.06, 216.65), (20e3, 5474.889, 216.65), (32e3, 868.0187, 228.65)],
)
def test_an_intake_brings_the_standard_atmosphere_to_rest(altitude, p, T):
    intake = Intake("intake", fluid=GAS, m=2, altitude=altitude, mach=1.5, dT=10, recovery=0.95)
    result = Network().connect(intake, Sink("z")).solve()
    assert (result["intake.ambient_p"], result["intake.ambient_T"]) == pytest.approx((p, T + 10), rel=1e-6)
    assert (result["z.p"], result["z.T"]) == pytest.approx((0.95 * p * 1.45**3.5, 1.45 * (T + 10)), rel=1e-6)
    assert result["intake.drag"] == pytest.approx(2 * 1.5 * (1.4 * R * (T + 10)) ** 0.5)


@pytest.mark.parametrize("shape", ["convergent", "convergent-divergent"])
@pytest.mark.parametrize("p", [1.2e5, 1.9e5, 8e5])
def test_a_nozzle_on_either_side_of_choking(shape, p):
    nozzle = Nozzle("nozzle", shape=shape, area=0.1, cv=0.97, cd=0.95, ambient_p=1e5)
    result = Network().connect(Source("gas", fluid=GAS, p=p, T=800), nozzle).solve()
    expanded = (5 * ((p / 1e5) ** (1 / 3.5) - 1)) ** 0.5
    m, mach = 0.095 * flux(min(expanded, 1), p, 800), min(expanded, 1) if shape == "convergent" else expanded
    speed, exit_p = mach * (1.4 * R * 800 / total_over_static_T(mach)) ** 0.5, p / total_over_static_T(mach) ** 3.5
    thrust = 0.97 * m * speed + (exit_p - 1e5) * m / flux(mach, p, 800)
    assert [result[path] for path in ("gas.m", "nozzle.mach", "plant.thrust")] == pytest.approx([m, mach, thrust])


def test_bleeds_take_their_shares_of_the_pressure_and_the_work():
    shares = {"bleed_fraction1": 0.1, "bleed_pressure1": 0.25, "bleed_work1": 0.5, "bleed_fraction2": 0.05}
    net = Network().connect(Source("air", fluid=GAS, p=1e5, T=300, m=1), Compressor("c", pr=9, eta_s=0.8), Sink("z"))
    result = (
        net.connect("c.bleed1", Sink("mid"))
        .connect("c.bleed2", Sink("end"))
        .set({f"c.{name}": share for name, share in shares.items()})
        .solve()
    )
    rise = 300 * (9 ** (1 / 3.5) - 1) / 0.8
    assert [result[path] for path in ("mid.p", "mid.T", "end.p", "z.m")] == pytest.approx(
        [3e5, 300 + rise / 2, 9e5, 0.85]
    )
    assert result["c.power"] == pytest.approx(0.95 * CP * rise)


def mixing(core_p):
    net = Network().connect(Source("core", fluid=GAS, p=core_p, T=900, m=10), MomentumMixer("mixer"), Sink("z"))
    return net.connect(Source("fan", fluid=GAS, p=2e5, T=380, m=15), "mixer.bypass").set({"mixer.bypass_mach": 0.4})


def test_a_mixer_conserves_the_impulse():
    static_p, T = 2e5 / total_over_static_T(0.4) ** 3.5, (10 * 900 + 15 * 380) / 25
    core_mach = (5 * ((2.2e5 / static_p) ** (1 / 3.5) - 1)) ** 0.5
    areas = 10 / flux(core_mach, 2.2e5, 900), 15 / flux(0.4, 2e5, 380)
    impulse = sum(static_p * area * (1 + 1.4 * mach**2) for area, mach in zip(areas, (core_mach, 0.4), strict=True))

    def total_p(mach):
        return 25 / (sum(areas) * flux(mach, 1, T))

    mach = brentq(
        lambda M: total_p(M) / total_over_static_T(M) ** 3.5 * sum(areas) * (1 + 1.4 * M**2) - impulse, 0.1, 1
    )
    net = mixing(2.2e5)
    result = net.solve()
    assert [result[path] for path in ("mixer.mach", "z.p", "z.T")] == pytest.approx([mach, total_p(mach), T])
    frozen = net.off_design(result, {"fan.m": "free", "core.p": 4.4e5, "fan.p": 4e5, "core.m": 20}).solve()
    assert (frozen["fan.m"], frozen["z.p"]) == pytest.approx((30, 2 * total_p(mach)))


def test_what_cannot_be_is_named():
    assert "shocks" in Network().connect(Intake("intake", fluid=GAS, m=1, mach=2), Sink("z")).solve().warnings[0]
    with pytest.raises(SolveError, match=r"Mach|core_mach"):
        mixing(6e5).solve()
    with pytest.raises(SolveError, match="too little to leave"):
        Network().connect(Source("gas", fluid=GAS, p=0.9e5, T=800, m=1), Nozzle("nozzle")).solve()
    with pytest.raises(InputError, match="altitude"):
        Intake("intake", altitude="40 km")
