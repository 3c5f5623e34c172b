import numpy as np
import pandas as pd
import pytest
from matplotlib import pyplot
from plots.picture_cases import assert_legible, new_axes, solved

from cyclesim import InputError, Network, plots
from cyclesim.components import Sink, Source, Tank
from cyclesim.networks import simple_gas_turbine


@pytest.fixture(autouse=True)
def no_windows():
    pyplot.switch_backend("agg")
    yield
    pyplot.close("all")


@pytest.fixture(scope="module")
def warming():
    """A mixed tank whose water is replaced once in 1000 s."""
    liquid = {"model": "liquid", "rho": 1000, "cp": 4200}
    feed = Source("feed", fluid=liquid, T="20 degC", p="2 bar", m=1)
    net = Network().connect(feed, Tank("tank", volume=1), Sink("out"))
    return net.simulate(until="1 h", inputs={"feed.T": "80 degC"}, outputs=["tank.T1", "feed.T", "feed.m", "out.p"])


def table(times, **columns):
    return pd.DataFrame(
        {name.replace("_", "."): values for name, values in columns.items()}, pd.Index(times, name="time")
    )


def test_each_dimension_has_a_panel(warming):
    axes = plots.history(warming)
    assert [ax.get_ylabel() for ax in axes] == ["Temperature\n[°C]", "Mass flow\n[kg/s]", "Pressure\n[bar]"]
    assert {"tank.T1", "feed.T", "feed.m", "out.p", "Time [min]"} <= set(assert_legible(axes[0]))
    minutes, celsius = axes[0].lines[0].get_data()
    assert celsius == pytest.approx(80 - 60 * np.exp(-0.06 * minutes), abs=0.02)


@pytest.mark.parametrize(("units", "hottest", "end"), [("US", 176, 60), ("SI", 353.15, 3600)])
def test_paths_and_units_can_be_chosen(warming, units, hottest, end):
    (ax,) = plots.history(warming, "feed.T", new_axes(), units=units)
    assert ax.lines[0].get_xydata()[-1] == pytest.approx((end, hottest))


def test_a_history_that_went_through_a_file(warming, tmp_path):
    warming.to_csv(file := tmp_path / "history.csv")
    (ax,) = plots.history(pd.read_csv(file), ["feed.T"])
    assert ax.lines[0].get_xydata()[-1] == pytest.approx((60, 80))


def test_a_heading_keeps_its_unit():
    (ax,) = plots.history(pd.DataFrame({"time [min]": [0, 2], "drum.p [psig]": [100, 120]}), "drum.p")
    assert ax.get_ylabel() == "Pressure\n[psig]"
    assert ax.lines[0].get_xydata().tolist() == [[0, 100], [120, 120]]


def test_a_second_run_takes_the_units_of_the_first():
    axes = plots.history(table([0, 7200], plant_power=[2e6, 3e6]))
    plots.history(table([0, 60], plant_power=[5e3, 6e3]), ax=axes)
    assert axes[0].lines[1].get_xydata() == pytest.approx(np.array([[0, 0.005], [1, 0.006]]))
    assert axes[0].lines[0].get_color() != axes[0].lines[1].get_color()


def test_rounding_noise_is_not_magnified():
    (ax,) = plots.history(table([0, 1, 2], feed_m=[5, 5 + 1e-8, 5 - 1e-8]))
    assert np.ptp(ax.get_ylim()) > 1e-3


def test_a_run_on_a_map():
    run = table([0, 1, 2.5, 10], **{"compressor.pr": [15, 16.5, 14, 13]})
    run["compressor.corrected_flow"] = [80, 84, 90, 82]
    ax = plots.machine_map(solved(simple_gas_turbine), "compressor", new_axes(), line=run)
    assert {"path in time", "0 s", "1 s", "2.5 s", "10 s"} <= set(assert_legible(ax))
    with pytest.raises(InputError, match=r"no column for compressor\.corrected_flow"):
        plots.machine_map(solved(simple_gas_turbine), "compressor", line=run[["compressor.pr"]])


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (lambda run: ("history.csv",), "takes the table that simulate"),
        (lambda run: (run.reset_index(drop=True),), "'time' column"),
        (lambda run: (run, "tank.T"), r"no column 'tank\.T'.*tank\.T1"),
        (lambda run: (run, []), "needs a column to draw"),
        (lambda run: (run.iloc[:0],), "no rows"),
        (lambda run: (run, None, new_axes()), "take 3 panels"),
    ],
)
def test_bad_input(warming, arguments, message):
    with pytest.raises(InputError, match=message):
        plots.history(*arguments(warming))
    assert not pyplot.get_fignums()
