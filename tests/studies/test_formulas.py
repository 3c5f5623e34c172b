"""Named formulas, against the closed forms of the perfect-gas cycle."""

import math
import pickle

import numpy as np
import pytest

from cyclesim import InputError, SpecificationError, load
from cyclesim.components import Controller, Sink


@pytest.fixture
def priced(brayton):
    brayton.define("price", 2e-8).define("income", "price * plant.power")
    return brayton.define("upkeep", "1e-4 * sqrt(compressor.pr)").define("profit", "income - upkeep")


@pytest.fixture
def profit(brayton_power):
    return lambda pr, price=2e-8: price * brayton_power(pr) - 1e-4 * np.sqrt(pr)


def test_a_formula_is_read_and_differentiated_like_any_path(priced, profit, brayton_power):
    result = pickle.loads(pickle.dumps(priced.solve()))
    assert result["profit"] == pytest.approx(profit(8))
    assert result.to_dict()["profit"] == result.tables()["formulas"]["value"]["profit"] == result["profit"]
    assert result.derivative("profit", "compressor.pr") == pytest.approx((profit(8.0001) - profit(7.9999)) / 2e-4)
    assert result.derivative("profit", "price") == pytest.approx(brayton_power(8))
    assert "profit" in str(result) and "income - upkeep" in str(priced) and "income - upkeep" in result._repr_html_()


def test_a_formula_and_a_price_are_swept(priced, profit):
    table = priced.sweep({"price": [1e-8, 3e-8], "compressor.pr": [4, 9]}, ["profit"])
    np.testing.assert_allclose(table["profit"], profit(table["compressor.pr"], table["price"]))


def test_fixing_a_formula_finds_what_is_freed(priced, brayton_power):
    assert priced.set({"profit": 0, "price": "free"}).solve()["price"] == pytest.approx(
        1e-4 * 8**0.5 / brayton_power(8)
    )
    priced.set({"price": 1e-8, "air.m": "free", "profit": 1})
    assert priced.solve()["air.m"] == pytest.approx((1 + 1e-4 * 8**0.5) / (1e-8 * brayton_power(8)))
    with pytest.raises(SpecificationError, match="profit"):
        priced.set({"air.m": 3}).solve()


def test_equations_links_and_controllers_take_a_formula(priced):
    priced.set({"compressor.pr": "free"})
    assert priced.copy().require("upkeep = 3e-4").solve()["compressor.pr"] == pytest.approx(9)
    assert priced.copy().set({"upkeep": {"link": "price", "factor": 1e4}}).solve()["compressor.pr"] == pytest.approx(4)
    priced.add(Controller("holds", measure="upkeep", drive="compressor.pr", setpoint=4e-4, low=2, high=30))
    assert priced.solve()["compressor.pr"] == pytest.approx(16)


def test_a_formula_is_a_goal_and_a_constraint(priced, profit):
    ratios = np.linspace(2, 20, 200_000)
    best = priced.optimize(maximize="profit", vary={"compressor.pr": (2, 20)})
    assert best.objective == pytest.approx(profit(ratios).max())
    limit = "compressor.outlet.p / air.p"
    held = priced.optimize(maximize="2 * profit", vary={"compressor.pr": (2, 20)}, subject_to={limit: (None, 4)})
    assert (held.objective, held[limit], held.binding) == (
        pytest.approx(2 * profit(4)),
        pytest.approx(4),
        {limit: "upper"},
    )


def test_formulas_are_saved_and_frozen_with_the_network(priced, profit, tmp_path):
    file = tmp_path / "plant.toml"
    priced.set({"price": 3e-8}).save(file)
    assert load(file).solve()["profit"] == pytest.approx(profit(8, 3e-8))
    file.write_text(file.read_text().replace("[formulas]", "[formulas]\n# in $/s"))
    load(file).set({"price": "free", "profit": 0}).define("double", "2 * upkeep").save(file)
    assert "[formulas]\n# in $/s" in file.read_text()
    net = load(file)
    design = net.solve()
    assert (design["profit"], design["double"]) == pytest.approx((0, 2e-4 * 8**0.5))
    frozen = net.define("later", "3 * upkeep").off_design(design, {"price": "design", "profit": "free"})
    assert (frozen.solve()["profit"], frozen.solve()["later"]) == pytest.approx((0, 3e-4 * 8**0.5))


def test_a_file_may_use_a_formula_before_it_defines_it(brayton, tmp_path):
    brayton.save(file := tmp_path / "plant.toml")
    text = file.read_text()
    file.write_text(f'{text}\n[formulas]\na = "b + 1"\nb = "c * air.m"\nc = 2\n')
    assert load(file).solve()["a"] == 3
    file.write_text(f'{text}\n[formulas]\na = "b + 1"\nb = "c * air.m"\nc = "a"\n')
    with pytest.raises(InputError, match=r"plant.toml, line \d+.*circle"):
        load(file)


def test_a_long_chain_that_doubles_back_is_worked_out_once(brayton):
    brayton.define("f0", "air.m").define("g0", "air.m")
    for n in range(1, 41):
        brayton.define(f"f{n}", f"f{n - 1} + g{n - 1}").define(f"g{n}", f"g{n - 1} + f{n - 1}")
    assert brayton.solve()["f40"] == 2**40


def test_what_is_undefined_stays_so(brayton):
    result = brayton.define("wet", "min(stack.x, 0.9)").define("year", "total(heater.Q)").solve()
    assert math.isnan(result["wet"]) and math.isnan(result["year"])
    with pytest.raises(InputError, match="total"):
        brayton.set({"year": 1, "air.m": "free"}).solve()


@pytest.mark.parametrize(
    ("name", "text", "message"),
    [
        ("income", "profit + 1", "circle: .*income → profit"),
        ("loop", "total(loop)", "circle"),
        ("cost", "compresor.pr", "Did you mean 'compressor'"),
        ("cost", "2 * prize", "Did you mean 'price'"),
        ("cost", "air.m = 3", "require"),
        ("cost", "__import__('os').getcwd()", "no function"),
        ("cost", "total(total(air.m))", "total"),
        ("cost", "1 / 0", "finite"),
        ("cost", None, "text"),
        ("heater", "air.m", "already a component"),
        ("plant", "air.m", "meaning of its own"),
        ("fuel cost", "air.m", "one word"),
    ],
)
def test_a_bad_formula_changes_nothing(priced, profit, name, text, message):
    with pytest.raises(InputError, match=message):
        priced.define(name, text)
    assert priced.solve()["profit"] == pytest.approx(profit(8))


def test_a_formula_is_released_unless_it_is_needed(priced):
    with pytest.raises(InputError, match="used by profit"):
        priced.release("income")
    assert "profit" not in priced.release("profit").solve()
    with pytest.raises(InputError, match="formula"):
        priced.add(Sink("income"))
