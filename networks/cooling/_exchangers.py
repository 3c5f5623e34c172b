"""Exchangers in detail: Pipes cut into branches, and Walls between them.

Each runs from the Boundaries `hot_in` and `cold_in` to `hot_out` and `cold_out`.
"""

from collections.abc import Sequence
from itertools import pairwise
from math import ceil, log, pi
from typing import Any, NamedTuple

from cyclesim import InputError, Network
from cyclesim.components import Boundary, Pipe, Plenum, Wall
from cyclesim.modelling import LENGTH

from ._arguments import count, items, size

_HEADER_LOSS = 1.5
"""Dynamic pressures lost between a passage and its two headers: a half on entry, and one on exit."""
_CELLS = 24
"""Of the Walls along one passage, together. Its Pipes need no segments beyond those."""


class _Passage(NamedTuple):
    """Its Pipes in the order in which they lie along the exchanger, and whether it flows in that order."""

    pipes: list[str]
    forward: bool


def plate_exchanger(
    *,
    hot_fluid: Any = "air",
    cold_fluid: Any = "air",
    hot_T: Any = "150 degC",
    cold_T: Any = "10 degC",
    inlet_p: Any = "3 bar",
    outlet_p: Any = "2 bar",
    hot_passes: Sequence[int] = (3, 4),
    cold_passes: Sequence[int] = (3, 3),
    width: Any = "500 mm",
    gap: Any = "6 mm",
    length: Any = "1 m",
    thickness: Any = "1 mm",
    conductivity: Any = 20,
    branches: int = 8,
) -> Network:
    """A stack of hot and cold passages in turn; by default Tarasov's.

    `hot_passes` and `cold_passes` give the parallel passages in each pass. The two streams enter at opposite
    ends of the stack, and the first cold pass runs against the last hot one.
    """
    passes = {
        side: [count(number, f"each of {side}_passes") for number in items(given, f"{side}_passes", "whole numbers")]
        for side, given in (("hot", hot_passes), ("cold", cold_passes))
    }
    if abs(sum(passes["hot"]) - sum(passes["cold"])) > 1:
        raise InputError(
            "Hot and cold passages alternate, so their numbers differ by one at most; "
            f"hot_passes has {sum(passes['hot'])} and cold_passes {sum(passes['cold'])}."
        )
    width, gap, length = size(width, LENGTH, "width"), size(gap, LENGTH, "gap"), size(length, LENGTH, "length")
    branches = count(branches, "branches")
    section = {"diameter": 2 * width * gap / (width + gap), "area": width * gap}

    net = Network("plate exchanger")
    passages: dict[str, list[_Passage]] = {"hot": [], "cold": []}
    for side, fluid, T, forward in (
        ("hot", hot_fluid, hot_T, True),
        ("cold", cold_fluid, cold_T, len(passes["hot"]) % 2 == 0),
    ):
        turns = [f"{side}_turn{number}" for number in range(1, len(passes[side]))]
        net.add(Boundary(f"{side}_in", fluid=fluid, p=inlet_p, T=T), *map(Plenum, turns))
        net.add(Boundary(f"{side}_out", p=outlet_p))
        for parallel, headers in zip(passes[side], pairwise([f"{side}_in", *turns, f"{side}_out"]), strict=True):
            for _ in range(parallel):
                name = f"{side}{len(passages[side]) + 1}"
                passages[side].append(_passage(net, name, headers, forward, length, branches, section))
            forward = not forward

    outer, inner = sorted((passages["hot"], passages["cold"][::-1]), key=len, reverse=True)
    stack = [passage for index in range(len(outer)) for passage in (outer[index], *inner[index : index + 1])]
    wall = {"area": width * length / branches, "thickness": thickness, "conductivity": conductivity}
    for number, pair in enumerate(pairwise(stack), start=1):
        hot, cold = pair if pair[0] in passages["hot"] else pair[::-1]
        _couple(net, f"plate{number}", hot, cold, wall)
    return net


def tubular_exchanger(
    *,
    hot_fluid: Any = "air",
    cold_fluid: Any = "water",
    hot_T: Any = "350 degC",
    cold_T: Any = "20 degC",
    hot_p: Any = "3 bar",
    cold_p: Any = "3 bar",
    hot_flow: Any = 0.04,
    cold_flow: Any = 0.04,
    tubes: int = 7,
    bore: Any = "8 mm",
    thickness: Any = "1 mm",
    shell_diameter: Any = "36 mm",
    duct_diameter: Any = "20 mm",
    length: Any = "1.5 m",
    conductivity: Any = 20,
    branches: int = 8,
) -> Network:
    """The hot stream in a bundle of straight tubes, and the cold one against it along the shell.

    The tubes are alike, so one line of Pipes with their whole area stands for them all. The hot stream comes and
    goes by ducts five diameters long. `hot_p` and `cold_p` are inlet pressures; those at the outlets are solved.
    """
    tubes, branches = count(tubes, "tubes"), count(branches, "branches")
    bore, thickness = size(bore, LENGTH, "bore"), size(thickness, LENGTH, "thickness")
    shell, duct = size(shell_diameter, LENGTH, "shell_diameter"), size(duct_diameter, LENGTH, "duct_diameter")
    length, outside = size(length, LENGTH, "length"), bore + 2 * thickness
    if tubes * outside**2 >= shell**2 * (1 if tubes == 1 else pi / 12**0.5):  # the densest packing of circles
        raise InputError(f"shell_diameter is {shell:g} m, too small for {tubes} tubes that are {outside:g} m across.")
    free_area = pi / 4 * (shell**2 - tubes * outside**2)
    in_tubes = {"diameter": bore, "area": tubes * pi / 4 * bore**2}
    in_shell = {"diameter": 4 * free_area / (pi * (shell + tubes * outside)), "area": free_area}

    net = Network("tubular exchanger").add(
        Boundary("hot_in", fluid=hot_fluid, p=hot_p, T=hot_T, m=hot_flow),
        Boundary("cold_in", fluid=cold_fluid, p=cold_p, T=cold_T, m=cold_flow),
        Boundary("hot_out"),
        Boundary("cold_out"),
    )
    net.connect("hot_in", Pipe("inlet_duct", length=5 * duct, diameter=duct, zeta=1), Plenum("inlet_header"))
    net.connect(Plenum("outlet_header"), Pipe("outlet_duct", length=5 * duct, diameter=duct, zeta=0.5), "hot_out")
    hot = _passage(net, "tubes", ("inlet_header", "outlet_header"), True, length, branches, in_tubes)
    cold = _passage(net, "shell", ("cold_in", "cold_out"), False, length, branches, in_shell)
    surface = tubes * pi * (outside - bore) / log(outside / bore) * length
    _couple(net, "wall", hot, cold, {"area": surface / branches, "thickness": thickness, "conductivity": conductivity})
    return net


def _passage(
    net: Network,
    name: str,
    headers: tuple[str, str],
    forward: bool,
    length: float,
    branches: int,
    section: dict[str, float],
) -> _Passage:
    """Pipes `name_1`, `name_2` and so on in series, numbered along the flow."""
    joints = [f"{name}_joint{number}" for number in range(1, branches)]
    net.add(*map(Plenum, joints))
    pipes = [f"{name}_{number + 1}" for number in range(branches)]
    for pipe, (start, end) in zip(pipes, pairwise([headers[0], *joints, headers[1]]), strict=True):
        zeta = _HEADER_LOSS * ((start == headers[0]) + 2 * (end == headers[1])) / 3
        net.connect(start, Pipe(pipe, length=length / branches, zeta=zeta, segments=1, **section), end)
    return _Passage(pipes if forward else pipes[::-1], forward)


def _couple(net: Network, name: str, hot: _Passage, cold: _Passage, wall: dict[str, Any]) -> None:
    arrangement = "parallel" if hot.forward == cold.forward else "counter"
    cells = ceil(_CELLS / len(hot.pipes))
    for number, pair in enumerate(zip(hot.pipes, cold.pipes, strict=True), start=1):
        net.add(Wall(f"{name}_{number}", between=pair, arrangement=arrangement, cells=cells, **wall))
