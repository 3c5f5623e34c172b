"""The figures of the worked studies."""

import json
from pathlib import Path

import pytest

from examples import cgam, regenerator_for_least_cost


@pytest.mark.slow
def test_cgam_with_a_combustor_has_the_optimum_of_an_independent_script():
    reference = json.loads((Path(__file__).parents[1] / "cases/studies/optimize-cgam.json").read_text())
    vary = {path: bounds for path, (bounds, _) in cgam.CHOICES.items()}
    best = cgam.with_costs(cgam.plant()).optimize(minimize="cost", vary=vary)
    assert best["cost"] == pytest.approx(reference["optimize"]["cost"]["objective"], rel=1e-6)
    assert best.varied == pytest.approx({path: published for path, (_, published) in cgam.CHOICES.items()}, rel=3e-3)


@pytest.mark.slow
def test_the_cheapest_regenerator_beats_its_neighbours_worked_out_case_by_case():
    engine, cases = regenerator_for_least_cost.priced_engine(), regenerator_for_least_cost.load_profile()

    def cost(settings):
        design = engine.copy().set(settings).solve()
        heat = sum(
            c["weight"] * engine.off_design(design, c["set"]).solve()["plant.heat_input"] for c in cases.values()
        )
        return 6 * design["regenerator.mass"] + 6 * 3600e-9 * heat

    best = engine.optimize(minimize="cost", vary=regenerator_for_least_cost.DESIGN, cases=cases)
    assert best.objective == pytest.approx(cost(best.varied), rel=1e-9)
    for path, value in best.varied.items():
        assert min(cost(best.varied | {path: value * factor}) for factor in (0.995, 1.005)) > best.objective
