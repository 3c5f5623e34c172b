"""Networks to draw, and what is asked of every picture."""

from functools import cache
from itertools import combinations
from unittest import mock

from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from matplotlib.text import Text

from cyclesim import Network
from cyclesim.components import (
    Boundary,
    Combustor,
    Compressor,
    Condenser,
    Heater,
    LabyrinthSeal,
    Mixer,
    Orifice,
    Pipe,
    Plenum,
    Pump,
    Regenerator,
    Shaft,
    Sink,
    Source,
    Splitter,
    Turbine,
    Valve,
)


def large_steam_plant():
    """Reheat, six turbine sections, a deaerator and four closed feed heaters: 31 components."""
    net = Network("large steam plant")
    turbines = ["hp", "ip1", "ip2", "lp1", "lp2", "lp3"]
    net.add(*(Turbine(name, eta_s=0.88) for name in turbines), *(Splitter(f"tap{n}") for n in range(1, 6)))
    net.add(Heater("boiler", loss=0.1), Heater("reheater", loss=0.08), Shaft("shaft", machines=turbines))
    net.add(Condenser("condenser", ttd=4), Pump("condensate_pump", eta_s=0.8), Pump("feed_pump", eta_s=0.8))
    net.add(Source("river", fluid="water", T="15 degC", p="2 bar"), Sink("outfall", T="25 degC"))
    net.add(Mixer("deaerator"), Mixer("hotwell"), Mixer("shell2"), Mixer("shell5"))
    for n in (1, 2, 4, 5):
        net.add(Condenser(f"heater{n}", ttd=3), Valve(f"drain{n}"))
    net.connect("boiler", "hp", "tap1", "reheater", "ip1", "tap2", "ip2", "tap3", "lp1", "tap4", "lp2", "tap5", "lp3")
    net.connect("lp3", "hotwell", "condenser.hot", "condensate_pump", "heater5.cold", "heater4.cold", "deaerator")
    net.connect("deaerator", "feed_pump", "heater2.cold", "heater1.cold", "boiler")
    net.connect("tap2", "shell2", "heater2.hot", "drain2", "deaerator").connect("tap3", "deaerator")
    net.connect("tap1", "heater1.hot", "drain1", "shell2")
    net.connect("tap5", "shell5", "heater5.hot", "drain5", "hotwell")
    net.connect("tap4", "heater4.hot", "drain4", "shell5")
    net.connect("river", "condenser.cold", "outfall")
    net.set({f"{name}.outlet.p": f"{p} bar" for name, p in zip(turbines, (40, 18, 8, 2.5, 0.6), strict=False)})
    live_steam = {"hp.inlet.fluid": "water", "hp.inlet.p": "170 bar", "hp.inlet.T": "540 degC", "hp.inlet.m": 400}
    return net.set({**live_steam, "reheater.outlet.T": "540 degC", "deaerator.outlet.x": 0})


def blade_cooling():
    """The orifice "tip" is choked, and "crossover" is drawn against its flow."""
    net = Network("blade cooling")
    net.add(Boundary("supply", fluid="air", p="12 bar", T="600 K"), Boundary("gas_path", p="3 bar", T="900 K"))
    net.add(Boundary("rim", p="9 bar", T="900 K"), Plenum("cavity"), Plenum("leading"), Plenum("trailing"))
    for channel, start, end in [
        (Orifice("nozzle", diameter=0.02, cd=0.8), "supply", "cavity"),
        (LabyrinthSeal("seal", fins=4, diameter=0.2, clearance=2e-4, pitch=4e-3, cd=0.7), "cavity", "rim"),
        (Pipe("front", length=0.2, diameter=0.012), "cavity", "leading"),
        (Pipe("rear", length=0.3, diameter=0.006), "cavity", "trailing"),
        (Pipe("crossover", length=0.05, diameter=0.005), "trailing", "leading"),
        (Orifice("tip", diameter=0.005, cd=0.7), "leading", "gas_path"),
        (Pipe("slot", length=1.5, diameter=0.007), "trailing", "gas_path"),
    ]:
        net.add(channel).connect(start, channel.name, end)
    return net


def add_mesh(net, side):
    """A square of plenums "n0_0" to "n{side − 1}_{side − 1}", joined by 2 side (side − 1) pipes."""
    net.add(*(Plenum(f"n{i}_{j}") for i in range(side) for j in range(side)))
    for i in range(side):
        for j in range(side - 1):
            net.connect(f"n{i}_{j}", Pipe(f"h{i}_{j}", length=1, diameter=0.03), f"n{i}_{j + 1}")
            net.connect(f"n{j}_{i}", Pipe(f"v{j}_{i}", length=1, diameter=0.03), f"n{j + 1}_{i}")
    return "n0_0", f"n{side - 1}_{side - 1}"


def mesh(side):
    net = Network("mesh").add(Boundary("supply", fluid="air", p="8 bar", T=500), Boundary("vent", p="1 bar", T=300))
    first, last = add_mesh(net, side)
    net.connect("supply", Pipe("feed", length=1, diameter=0.05), first)
    return net.connect(last, Orifice("exit", diameter=0.02, cd=0.8), "vent")


def cooled_engine(side):
    """A gas turbine whose bleed passes through a mesh to a vent."""
    net = Network("cooled engine")
    net.connect(
        Source("air", fluid="air", T=288, p=1e5, m=20),
        Compressor("compressor", pr=10, eta_s=0.86),
        Splitter("bleed"),
        Combustor("combustor", loss=0.03),
        Turbine("turbine", eta_s=0.88),
        Sink("stack", p=1e5),
    )
    net.connect(Source("fuel", fluid="CH4", T=288, p=30e5), "combustor.fuel")
    first, last = add_mesh(net, side)
    net.connect("bleed", first).connect(last, Orifice("exit", diameter=0.02, cd=0.8), Boundary("vent", p=1e5))
    return net.set({"combustor.outlet.T": 1400})


HOSTILE = ["<script>alert(1)</script>", "$x$", "_under", r"$\frac{$", 'a&b "q" </svg>']


def hostile_names():
    """A recuperated air cycle."""
    source, compressor, regenerator, heater, turbine = HOSTILE
    net = Network("</title><script>alert(2)</script> $a^$")
    net.add(
        Source(source, fluid="air", T=300, p=1e5, m=1), Compressor(compressor, pr=4, eta_s=0.85), Sink("out", p=1e5)
    )
    net.add(Regenerator(regenerator, effectiveness=0.8), Heater(heater), Turbine(turbine, eta_s=0.9))
    net.connect(source, compressor, f"{regenerator}.cold", heater, turbine, f"{regenerator}.hot", "out")
    return net.set({f"{heater}.outlet.T": 1100})


@cache
def solved(make, *arguments):
    return make(*arguments).solve()


def new_axes(size=(7.2, 4.8)):
    figure = Figure(size, layout="constrained")
    FigureCanvasAgg(figure)
    return figure.add_subplot()


def drawn_texts(ax):
    """Each piece of text that reaches the canvas, as it reads there, with its box in pixels."""
    found, draw = {}, Text.draw

    def record(text, renderer):
        draw(text, renderer)
        if text.get_visible() and text.get_text().strip():
            found[text] = text.get_text().replace(r"\$", "$"), Text.get_window_extent(text, renderer)

    with mock.patch.object(Text, "draw", record):
        ax.figure.canvas.draw()
    return list(found.values())


def assert_legible(ax):
    """No text overlaps another or leaves the figure. Returns the texts."""
    texts, page = drawn_texts(ax), ax.figure.bbox.padded(0.5)
    assert [text for text, box in texts if not (page.contains(*box.p0) and page.contains(*box.p1))] == []
    assert [(a, b) for (a, first), (b, second) in combinations(texts, 2) if first.padded(-0.5).overlaps(second)] == []
    return [text for text, _ in texts]
