"""EPANET's own answer at time zero, and where cyclesim's differs from it."""

import ctypes
import logging
import re
import tempfile
import time
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any, NamedTuple

import cyclesim
from cyclesim import Result

from .towns import FLOW_UNITS, FOOT

HEAD_TOLERANCE = 0.02
"""In m. Above 100 m it grows by `_HIGH_HEADS` of the excess: EPANET's shut links leak and its units are rounded, and
a pump of constant power magnifies both where it passes little."""
_HIGH_HEADS = 2e-3
FLOW_TOLERANCE = 2e-4
"""Of the greatest flow in the network."""

# The toolkit's codes.
_NODE_COUNT, _LINK_COUNT, _HEAD, _FLOW, _STATE = 0, 2, 10, 8, 16
_UNITS = ("CFS", "GPM", "MGD", "IMGD", "AFD", "LPS", "LPM", "MLD", "CMH", "CMD")
_REGULATING_VALVES, _STATES = (3, 4, 6), {2: 0, 4: 1, 3: 2, 6: 2, 7: 2}


class Answer(NamedTuple):
    """By cyclesim's names, in m and m³/s."""

    heads: dict[str, float]
    flows: dict[str, float]
    states: dict[str, int]
    has_warning: bool


@contextmanager
def opened(file: Path) -> Iterator[Any]:
    from wntr.epanet.toolkit import ENepanet

    logging.getLogger("wntr").setLevel(logging.ERROR)
    toolkit = ENepanet(version=2.2)
    with tempfile.TemporaryDirectory() as folder:
        toolkit.ENopen(str(file), f"{folder}/report", "")
        try:
            yield toolkit
        finally:
            toolkit.ENclose()


def solve(toolkit: Any) -> float:
    """The processor seconds of a hydraulic solve from nothing, with the ordering of its matrix."""
    start = time.process_time()
    toolkit.ENopenH()
    toolkit.ENinitH(0)
    toolkit.ENrunH()
    return time.process_time() - start


def answer(file: Path) -> Answer:
    with opened(file) as toolkit:
        solve(toolkit)
        has_warning = toolkit.Warnflag
        flow, is_metric = FLOW_UNITS[_UNITS[toolkit.ENgetflowunits()]]
        nodes, links = (range(1, toolkit.ENgetcount(kind) + 1) for kind in (_NODE_COUNT, _LINK_COUNT))
        node_names = {n: f"node_{toolkit.ENgetnodeid(n)}".replace(".", "_") for n in nodes}
        link_names = {n: f"link_{_link_id(toolkit, n)}".replace(".", "_") for n in links}
        valves = [n for n in links if toolkit.ENgetlinktype(n) in _REGULATING_VALVES]
        return Answer(
            {node_names[n]: toolkit.ENgetnodevalue(n, _HEAD) * (1 if is_metric else FOOT) for n in nodes},
            {link_names[n]: toolkit.ENgetlinkvalue(n, _FLOW) * flow for n in links},
            {link_names[n]: _STATES.get(round(toolkit.ENgetlinkvalue(n, _STATE)), -1) for n in valves},
            has_warning,
        )


def _link_id(toolkit: Any, number: int) -> str:
    """WNTR does not wrap this call."""
    name = ctypes.create_string_buffer(64)
    toolkit.ENlib.EN_getlinkid(toolkit._project, number, name)
    return name.value.decode()


def differences(result: Result, expected: Answer) -> list[str]:
    density = result[f"{next(iter(expected.heads))}.rho"]
    least_flow = FLOW_TOLERANCE * max(map(abs, expected.flows.values()))
    found = []
    for name, state in expected.states.items():
        # A valve with no flow is as much shut as active. One that is held open is a Pipe, which has no state.
        if abs(expected.flows[name]) > least_flow and f"{name}.state" in result and result[f"{name}.state"] != state:
            found.append(f"{name} is in state {result[f'{name}.state']:g}, not {state}")
    for name, flow in expected.flows.items():
        if abs((ours := result[f"{name}.m"] / density) - flow) > least_flow + 1e-3 * abs(flow):
            found.append(f"{name} passes {ours:.5g} m³/s, not {flow:.5g}")
    trapped = {name for text in result.warnings if "trapped" in text for name in re.findall(r"node_[\w-]+", text)}
    for name, head in expected.heads.items():
        if name in trapped:  # any of a range of heads is right, and each program picks its own
            continue
        ours = result[f"{name}.z"] + (result[f"{name}.p"] - 101325) / (density * 9.80665)
        if abs(ours - head) > HEAD_TOLERANCE + _HIGH_HEADS * max(head - 100, 0):
            found.append(f"{name} has a head of {ours:.3f} m, not {head:.3f}")
    return found


def compare(file: Path) -> list[str] | None:
    """Where cyclesim differs from EPANET on a file; None if EPANET warns of its own answer."""
    expected = answer(file)
    if expected.has_warning:
        return None
    try:
        with warnings.catch_warnings(action="ignore", category=cyclesim.InputWarning):
            return differences(cyclesim.load(file).solve(), expected)
    except cyclesim.CyclesimError as error:
        return [f"{type(error).__name__}: {error}"]
