"""What must hold of any solution."""

import random
import re
import tomllib
from collections import Counter
from pathlib import Path

import cantera
import numpy as np
import pytest
import tomli_w
from hypothesis import given, settings
from hypothesis import strategies as st
from pytest import approx

import cyclesim
from benchmarks.campaign.air_networks import attempt_network
from benchmarks.campaign.plants import all_plants
from benchmarks.campaign.problems import SAME, SECOND_ROOT, attempt
from cyclesim import Network
from cyclesim.components import Combustor, Compressor, Mixer, Sink, Source, Splitter, Turbine

PLANTS = all_plants()
FILES = sorted((Path(__file__).parents[1] / "cases" / "plants").glob("*.toml"))
GAS = cantera.Solution("gri30.yaml")
shares = st.floats(0.05, 1)


def in_cantera(result, port):
    fractions = {
        name.upper(): result[f"{port}.Y.{name}"]
        for name in ("N2", "O2", "Ar", "CO2", "H2O", "CO", "H2", "CH4", "C2H6", "C3H8")
    }
    GAS.TPY = result[f"{port}.T"], result[f"{port}.p"], fractions
    flow = result[f"{port}.m"]
    return Counter(
        {element: flow * GAS.elemental_mass_fraction(element) for element in GAS.element_names}
    ), flow * GAS.enthalpy_mass


@settings(max_examples=25, derandomize=True, deadline=None, database=None)
@given(
    fuel=st.dictionaries(st.sampled_from(["CH4", "C2H6", "C3H8", "H2", "CO"]), shares, min_size=1),
    inert=st.floats(0, 0.3), pr=st.floats(2, 30), excess_air=st.floats(1.8, 5),
    bypass=st.floats(0, 0.3), size=st.floats(-3, 3),
)  # fmt: skip
def test_mass_elements_and_energy_balance_by_canteras_data(fuel, inert, pr, excess_air, bypass, size):
    fuel = {name: share / sum(fuel.values()) * (1 - inert) for name, share in fuel.items()} | {"CO2": inert}
    net = Network().connect(
        Source("air", fluid="air", T=288, p=1e5, m=10**size), Compressor("compressor", pr=pr, eta_s=0.85),
        Splitter("split", fraction2=bypass), Combustor("combustor", excess_air=excess_air), Mixer("dilution"),
        Turbine("turbine", eta_s=0.9), Sink("stack", p=1e5),
    )  # fmt: skip
    result = (
        net.connect("split", "dilution").connect(Source("fuel", fluid=fuel, T=300, p=31e5), "combustor.fuel").solve()
    )
    (air, air_h), (fuel, fuel_h), (stack, stack_h) = (in_cantera(result, port) for port in ("air", "fuel", "stack"))
    assert result["stack.m"] == approx(result["air.m"] + result["fuel.m"], rel=1e-12)
    assert dict(+stack) == approx(dict(air + fuel), rel=3e-4)
    assert air_h + fuel_h - stack_h == approx(result["plant.power"], abs=2e-3 * result["plant.heat_input"])


@pytest.mark.parametrize("file", FILES, ids=lambda file: file.stem)
def test_the_answer_does_not_depend_on_order_or_names(file, tmp_path):
    expected, shuffler = cyclesim.load(file).solve().to_dict(), random.Random(file.stem)
    document = tomllib.loads(file.read_text())
    document.pop("off_design", None)
    names = {name: f"part{shuffler.randrange(10**6)}" for name in document["components"]}

    def renamed(item):
        if isinstance(item, dict):
            pairs = shuffler.sample(list(item.items()), len(item))
            return {renamed(key) if "." in key else key: renamed(value) for key, value in pairs}
        if isinstance(item, list):
            return [renamed(value) for value in item]
        return re.sub(r"^\w+", lambda match: names.get(match[0], match[0]), item) if isinstance(item, str) else item

    fluids = {name: {"fluid": entry["fluid"]} for name, entry in document["components"].items() if "fluid" in entry}
    changed = renamed(document)
    changed["components"] = {names[name]: entry | fluids.get(name, {}) for name, entry in changed["components"].items()}
    shuffler.shuffle(changed["paths"])
    (tmp_path / "changed.toml").write_text(tomli_w.dumps(changed))
    result = cyclesim.load(tmp_path / "changed.toml").solve()
    found = np.array([result[renamed(path)] for path in expected])
    assert found == approx(np.array(list(expected.values())), rel=1e-7, abs=1e-4, nan_ok=True)


@pytest.mark.parametrize("plant", PLANTS)
def test_a_quick_part_of_the_plant_campaign(plant):
    for seed in range(list(PLANTS).index(plant), 2 * len(PLANTS), len(PLANTS)):
        outcome = attempt(plant, PLANTS[plant], seed)
        assert outcome.verdict in (SAME, SECOND_ROOT), outcome.note


@pytest.mark.parametrize("seed", range(16))
def test_a_quick_part_of_the_air_network_campaign(seed):
    outcome = attempt_network(seed)
    assert outcome.verdict == SAME, outcome.note


@pytest.mark.parametrize(("plant", "seed"), [("steam-rankine", 1668), ("two_section_intercooled_gas_turbine", 1434)])
def test_a_plant_at_rest_is_not_taken_for_the_answer(plant, seed):
    assert attempt(plant, PLANTS[plant], seed).verdict == SAME


def test_a_machine_that_changes_nothing_is_not_taken_to_have_its_polytropic_efficiency():
    assert attempt("simple_gas_turbine", PLANTS["simple_gas_turbine"], 21397).verdict == SAME
