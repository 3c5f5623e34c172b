"""Gorbov and Solomonuk (2016): the lightest regenerator for a given efficiency, beside the paper's figures.

The paper gives no machine efficiencies, losses or tube sizes. Ours are printed first.
"""

import warnings
from functools import cache
from itertools import product
from typing import NamedTuple

from cyclesim import Network, RangeWarning, Result
from cyclesim.components.relations.gorbov import Tubes, estimated_effectiveness, estimated_specific_mass
from cyclesim.networks.gorbov import (
    SCHEMES,
    Design,
    cycle_coefficients,
    direct_search,
    general_engine,
    published_search,
)

FORMS = ("linear", "power law", "fuel flow")
PAPER_OPTIMA = {6: (1.7, 0.844, 0.034), 8: (1.5, 0.864, 0.024)}  # π: C_η, ε, δP
PAPER_POINTS = {0.40: (1000, 0.84), 0.45: (1150, 0.9), 0.50: (1300, 0.9)}  # η: t₃ in °C, ε
PAPER_RATIOS = {"R": "1", "R+IC": "3 to 5", "R+IH": "1.5 to 2", "R+IC+IH": "8 to 10"}
MODEST_PR = 16
"""With both intercooling and reheat, the search left to itself goes to a far higher π than this."""
FREE_TUBES = {"vary": {"regenerator.diameter": ("16 mm", "30 mm")}, "passes": (4, 6, 8, 12)}


class Comparison(NamedTuple):
    published: Design
    built: Result
    """The published design's hardware, in the full cycle."""
    direct: Result
    """The direct optimum at the efficiency of `built`."""

    @property
    def saving(self) -> float:
        return 1 - self.direct["regenerator.mass"] / self.published.mass


def compare(engine: Network, efficiency: float, **choices) -> Comparison:
    with warnings.catch_warnings(action="ignore", category=RangeWarning):  # the tables show its error
        published = published_search(engine, efficiency, **choices)
    built = engine.copy().set(published.settings).solve()
    return Comparison(published, built, direct_search(engine, built["plant.efficiency"], **choices))


def against_full_cycle(pr: float, effectiveness: float, loss: float, firing: float = 1000) -> tuple[float, list[float]]:
    """The full cycle's efficiency, and the relative error of each form of (37). The sides lose alike."""
    regenerator = {"effectiveness": effectiveness, "hot_loss": loss / 2, "cold_loss": loss / 2}
    engine = general_engine(pr=pr, firing_T=f"{firing} degC", **regenerator)
    full, coefficients = engine.solve()["plant.efficiency"], cycle_coefficients(engine)
    with warnings.catch_warnings(action="ignore", category=RangeWarning):  # the errors are what is wanted here
        return full, [coefficients.regenerated_efficiency(**regenerator, form=form) / full - 1 for form in FORMS]


def error_ranges() -> list[tuple[float, float]]:
    points = product((4, 8, 12), (0.6, 0.9), (0.02, 0.08), (900, 1300))
    errors = [against_full_cycle(*point)[1] for point in points]
    return [(min(column), max(column)) for column in zip(*errors, strict=True)]


@cache
def optimum(pr: float) -> Comparison:
    """At the paper's pressure ratio and C_η."""
    engine = general_engine(pr=pr)
    return compare(engine, PAPER_OPTIMA[pr][0] * cycle_coefficients(engine).efficiency, pr=pr)


@cache
def search(efficiency: float, firing: float, scheme: str = "R") -> Comparison:
    return compare(general_engine(firing_T=f"{firing} degC", **SCHEMES[scheme]), efficiency)


def truly(efficiency: float, firing: float) -> Result:
    return direct_search(general_engine(firing_T=f"{firing} degC"), efficiency)


def scheme_ratios() -> dict[str, float]:
    return {name: search(0.4, 1000, "R").published.mass / search(0.4, 1000, name).published.mass for name in SCHEMES}


def at_modest_pr() -> tuple[Design, float]:
    """The scheme with both, with π bounded, and how many times lighter than R's its regenerator then is."""
    with warnings.catch_warnings(action="ignore", category=RangeWarning):
        design = published_search(general_engine(**SCHEMES["R+IC+IH"]), 0.4, pr=(2, MODEST_PR))
    return design, search(0.4, 1000, "R").published.mass / design.mass


def temperature_ratios() -> list[float]:
    return [search(0.4, t).published.mass / search(0.4, t + 100).published.mass for t in (900, 1000, 1100)]


def print_inputs() -> None:
    tubes, result = Tubes(), general_engine().solve()
    print(f"""Our assumed inputs
  {result.get("plant.power", "MW"):.0f} MW on methane; air at 15 °C and 1.013 bar; no mechanical loss
  isentropic efficiency: compressors {result["compressor1.eta_s"]}, turbines {result["turbine1.eta_s"]}
  pressure lost: intake 2 %, combustor 5 %, exhaust 3 %, a reheat 3 %, an intercooler (to 30 °C) 2 %
  tubes {tubes.diameter * 1e3:g} × {tubes.wall * 1e3:g} mm of {tubes.density:g} kg/m³, in {tubes.passes} passes
  pitches {tubes.transverse_pitch} and {tubes.longitudinal_pitch} diameters
  k_F {tubes.surface_factor}, k_M {tubes.mass_factor}, k_L {tubes.length_factor}
  ζ: a bend {tubes.bend_zeta}, the air's way in and out {tubes.cold_zeta}, the gas's {tubes.hot_zeta}
  in the tubes: Nu = 0.021 Re^0.8 Pr^0.43, ξ = 0.3164 Re^−0.25
  across them: Nu = 0.35 (s₁/s₂)^0.2 Re^0.6 Pr^0.36, ξ = Re^−0.28""")


def print_efficiency() -> None:
    print("\n(37) against the full cycle, at the paper's optima: relative error of each form")
    print(f"{'π':>4}{'η′':>8}{'paper':>8}{'full η':>9}" + "".join(f"{form:>16}" for form in FORMS))
    for pr, (gain, effectiveness, loss) in PAPER_OPTIMA.items():
        plain = cycle_coefficients(general_engine(pr=pr)).efficiency
        full, errors = against_full_cycle(pr, effectiveness, loss)
        print(f"{pr:4}{plain:8.3f}{0.4 / gain:8.3f}{full:9.4f}" + "".join(f"{error:+16.1%}" for error in errors))
    print(f"{'  elsewhere':29}" + "".join(f"{f'{low:+.1%} … {high:+.1%}':>16}" for low, high in error_ranges()))
    print("  (π 4 to 12, ε 0.6 to 0.9, δP 0.02 to 0.08, t₃ 900 to 1300 °C)")


def print_optima() -> None:
    print("\nThe two optima, at 1000 °C: ours (the paper's, difference)")
    for pr, (gain, effectiveness, loss) in PAPER_OPTIMA.items():
        ours = optimum(pr).published
        print(
            f"  π {pr}, C_η {gain}: ε {ours.effectiveness:.3f} ({effectiveness}, "
            f"{ours.effectiveness - effectiveness:+.3f}), δP {ours.loss:.3f} ({loss}, {ours.loss - loss:+.3f}), "
            f"{ours.mass / 1e3:.1f} t (under 100), cold share {ours.cold_loss / ours.loss:.2f} (0.3 to 0.8)"
        )


def print_section_6() -> None:
    print("\nSection 6: the paper's ε, for under 100 t; the published search; the direct one, where η is truly met")
    print(f"{'η':>6}{'t₃':>6}{'paper':>7} |{'π':>6}{'ε':>7}{'diff.':>8}{'δP':>7}{'t':>7} |{'π':>6}{'ε':>7}{'t':>7}")
    for efficiency, (firing, paper) in PAPER_POINTS.items():
        ours, direct = search(efficiency, firing).published, truly(efficiency, firing)
        print(
            f"{efficiency:6.0%}{firing:6}{paper:7.2f} |{ours.pr:6.2f}{ours.effectiveness:7.3f}"
            f"{ours.effectiveness - paper:+8.3f}{ours.loss:7.3f}{ours.mass / 1e3:7.1f} |{direct['compressor1.pr']:6.2f}"
            f"{direct['regenerator.effectiveness']:7.3f}{direct.get('regenerator.mass', 't'):7.1f}"
        )
    print("\nThe estimates (63) and (64), against the published search: m_q in kg per kW/K")
    for efficiency, (firing, _) in PAPER_POINTS.items():
        ours = search(efficiency, firing).published
        print(
            f"  C_η {ours.gain:.2f}: ε {estimated_effectiveness(ours.gain):.3f} against {ours.effectiveness:.3f}, "
            f"m_q {estimated_specific_mass(ours.gain) * 1e3:.0f} against {ours.specific_mass * 1e3:.0f}"
        )


def print_schemes() -> None:
    print("\nThe four schemes, at 40 % and 1000 °C, by the published search")
    print(f"{'':9}{'π':>7}{'ε':>7}{'δP':>7}{'t':>7}{'times lighter':>15}   paper")
    rows = [(name, search(0.4, 1000, name).published, ratio, "") for name, ratio in scheme_ratios().items()]
    for name, ours, ratio, note in [*rows, ("R+IC+IH", *at_modest_pr(), f", with our π at most {MODEST_PR}")]:
        print(
            f"  {name:7}{ours.pr:7.2f}{ours.effectiveness:7.3f}{ours.loss:7.3f}{ours.mass / 1e3:7.1f}{ratio:15.1f}"
            f"   {PAPER_RATIOS[name]}{note}"
        )
    ratios = ", ".join(f"{ratio:.1f}" for ratio in temperature_ratios())
    print(f"  Each 100 K from 900 to 1200 °C makes R's regenerator {ratios} times lighter (paper: 2 to 3).")


def print_direct() -> None:
    cases = {f"π held at {pr}": optimum(pr) for pr in PAPER_OPTIMA}
    cases |= {f"{efficiency:.0%}, {t} °C": search(efficiency, t) for efficiency, (t, _) in PAPER_POINTS.items()}
    cases |= {f"40%, {name}": search(0.4, 1000, name) for name in SCHEMES if name != "R"}
    cases["40%, free tubes"] = free = compare(general_engine(), 0.4, **FREE_TUBES)
    print("\nEach published design in the full cycle, and the direct optimum at that same true efficiency")
    print(f"{'':18}{'true η':>8}{'published, t':>14}{'direct, t':>11}{'lighter by':>12}")
    for name, case in cases.items():
        print(
            f"  {name:16}{case.built['plant.efficiency']:8.4f}{case.published.mass / 1e3:14.1f}"
            f"{case.direct.get('regenerator.mass', 't'):11.1f}{case.saving:12.1%}"
        )
        for warning in (*case.built.warnings, *case.direct.warnings):
            print(f"    {warning}")
    tubes = free.published.bundle.tubes
    print(f"  Free to take 16 to 30 mm and 4 to 12 passes, it takes {tubes.diameter * 1e3:.0f} mm and {tubes.passes}.")


if __name__ == "__main__":
    print_inputs()
    print_efficiency()
    print_optima()
    print_section_6()
    print_schemes()
    print_direct()
