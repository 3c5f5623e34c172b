"""Opening a fluid in CoolProp, and what its back ends have in common."""

import re
from abc import ABC, abstractmethod
from collections.abc import Sequence
from functools import cache, cached_property
from math import inf, nan
from typing import TYPE_CHECKING, Any, NamedTuple

from CoolProp import CoolProp

from ..._errors import InputError, slip_suggestion
from .tangent import Tangent

if TYPE_CHECKING:
    from .batch.step import Stepper

Properties = Sequence[float]
"""Heat capacity, isentropic exponent, viscosity and conductivity."""


class Limits(NamedTuple):
    coldest: float
    hottest: float
    coldest_tried: float
    hottest_tried: float
    highest_p: float
    critical_T: float = inf
    critical_p: float = inf
    lowest_boiling_p: float = 0.0


def open_state(name: str) -> Any:
    """CoolProp's state object for a name such as "Water", "R32[0.7]&R125[0.3]" or "INCOMP::MEG[0.3]"."""
    backend, _, fluids = name.rpartition("::")
    names, fractions = CoolProp.extract_fractions(fluids)
    state = CoolProp.AbstractState(backend or "HEOS", "&".join(names))
    if fractions and backend == "INCOMP":
        (state.set_volu_fractions if state.using_volu_fractions() else state.set_mass_fractions)(fractions)
    elif fractions:
        state.set_mole_fractions(fractions)
    return state


@cache
def limits_of(name: str) -> Limits:
    state = open_state(name)
    if name.startswith("INCOMP::"):
        coldest = max(state.Tmin(), state.keyed_output(CoolProp.iT_freeze) + 1e-3 if "[" in name else 0.0)
        state.update(CoolProp.PT_INPUTS, 1e7, state.Tmax())  # a concentration out of range shows here
        return Limits(coldest, state.Tmax(), coldest, state.Tmax(), inf)
    coldest, hottest = state.Tmin(), state.Tmax()
    if len(state.fluid_names()) > 1:
        critical = max((p for p in state.all_critical_points() if p.stable), key=lambda point: point.T)
        critical_T, critical_p, lowest_p = critical.T, critical.p, 1e4
    else:
        critical_T, critical_p = state.T_critical(), state.p_critical()
        state.update(CoolProp.QT_INPUTS, 0.0, coldest)
        lowest_p = max(state.p(), 1e-3)
    # Water is liquid at 0 °C, a hundredth of a kelvin below its triple point.
    return Limits(
        coldest - 0.02, hottest, coldest - 0.02, 1.5 * hottest, state.pmax(), critical_T, critical_p, lowest_p
    )


@cache
def _known_names(backend: str) -> dict[str, str]:
    """CoolProp's spelling of each name, by its lower case."""

    def listed(key: str) -> list[str]:
        return str(CoolProp.get_global_param_string(key)).split(",")

    if backend == "INCOMP":
        return {n.casefold(): n for n in listed("incompressible_list_pure") + listed("incompressible_list_solution")}
    names = {n.casefold(): n for n in listed("predefined_mixtures") if n.endswith(".mix")}
    names |= {folded.removesuffix(".mix"): name for folded, name in names.items()}
    return names | {a.casefold(): n for n in listed("fluids_list") for a in (*CoolProp.get_aliases(n), n)}


def coolprop_name(text: str, place: str) -> str:
    """CoolProp's own spelling of a fluid's name in any letter case."""
    backend, _, fluids = text.rpartition("::")
    backend = backend.strip().upper() or "HEOS"
    if backend not in ("HEOS", "INCOMP"):
        raise InputError(f"{place}: the CoolProp back end '{backend}' is not supported; use HEOS or INCOMP.")
    known, parts = _known_names(backend), []
    for part in fluids.split("&"):
        match = re.fullmatch(r"\s*(.*?)\s*(?:\[([\d.]+)\]|-([\d.]+)\s*%)?\s*", part[:200], re.DOTALL)
        assert match is not None
        base, fraction, percent = match.groups()
        if base.casefold() not in known:
            brines = (f"INCOMP::{name}" for name in _known_names("INCOMP").values())
            raise InputError(f"{place}: unknown fluid '{text}'.{_hint(base, [*known.values(), 'air', *brines])}")
        parts.append((known[base.casefold()], fraction, percent))
    try:
        name = "&".join(n + (f"[{f or float(pc) / 100}]" if f or pc else "") for n, f, pc in parts)
        name = f"INCOMP::{name}" if backend == "INCOMP" else name
        _require_fractions(name)
        limits_of(name)
    except (ValueError, RuntimeError) as error:
        raise InputError(f"{place}: CoolProp cannot use the fluid '{text}': {error}") from None
    return name


def _require_fractions(name: str) -> None:
    solutions = CoolProp.get_global_param_string("incompressible_list_solution").split(",")
    if name.removeprefix("INCOMP::") in solutions and name.startswith("INCOMP::"):
        raise ValueError(f"a solution needs its concentration, as in '{name}[0.3]'")
    if "&" in name and abs(sum(CoolProp.extract_fractions(name)[1]) - 1) > 1e-6:
        raise ValueError("the mole fractions in brackets must add up to 1")


class Library(ABC):
    """One thread's access to one CoolProp fluid."""

    def __init__(self, name: str) -> None:
        self.name, self.limits = name, limits_of(name)
        self._state = open_state(name)

    @cached_property
    def stepper(self) -> "Stepper | None":
        """What moves many of its states at once, if anything can."""
        return None

    @abstractmethod
    def tangent(self, given: str, p: float, value: float, last: Tangent | None, nearness: float) -> Tangent:
        """A tangent within a relative `nearness` of pressure `p` and `value` of the property `given`."""

    @abstractmethod
    def properties(self, near: Tangent, p: float, h: float, conducting: bool) -> Properties:
        """At a state close to a tangent. The conductivity is left out unless `conducting`."""

    def _read(self, gamma: float, conducting: bool) -> Properties:
        state, viscosity, conductivity = self._state, nan, nan
        try:
            viscosity = state.viscosity()
            if conducting:
                conductivity = state.conductivity()
        except ValueError:  # many fluids have no model for them
            pass
        return state.cpmass(), gamma, viscosity, conductivity


def _hint(written: str, names: list[str]) -> str:
    """The same substance under CoolProp's spelling. A name that only looks alike is another substance."""
    bare = re.sub(r"[- ]", "", written).casefold()
    same = [name for name in names if re.sub(r"INCOMP::|[-() ]", "", name).casefold() == bare]
    if same:
        return f" Did you mean '{same[0]}'?"
    return slip_suggestion(written, names) or " Use 'air', or a name that CoolProp knows, such as 'water' or 'R134a'."
