"""Opening a fluid in CoolProp, and what its back ends have in common."""

import re
from abc import ABC, abstractmethod
from collections.abc import Callable, Sequence
from functools import cache, cached_property
from math import inf, nan
from typing import TYPE_CHECKING, Any, NamedTuple

from CoolProp import CoolProp

from ..._errors import InputError, suggestion
from .tangent import CONDUCTIVITY, SIZE, UNDEFINED, Tangent

if TYPE_CHECKING:
    from .batch.step import Stepper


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
            raise InputError(f"{place}: unknown fluid '{text}'.{suggestion(text, [*known.values(), 'air', *brines])}")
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
    def properties(self, names: str, T: float, v: float, p: float) -> tuple[float, ...]:
        """The transport properties `names` of a single phase."""

    def properties_of(self, names: str, state: Tangent) -> tuple[float, ...]:
        return self.properties(names, state.T, state.v, state.p)

    def property_record(
        self, names: str, near: Tangent, p: float, h: float, older: Sequence[float] = ()
    ) -> tuple[float, ...]:
        """p, h, then each property with its slopes by p and h: those of an `older` record, or else differences."""
        if not near.T > 0:
            return UNDEFINED
        record, state = [p, h], _moved(near, p - near.p, h - near.h)
        try:
            here = self.properties_of(names, state)
            if older:
                slopes = list(zip(older[3::3], older[4::3], strict=False))
            else:
                dp = min(1e-6 * state.v / (abs(state.v_p) or 1e-30), 1e-5 * state.p)
                dh = -0.1 if self.limits.hottest_tried - 0.01 <= state.T else 0.1
                by_p, by_h = (self.properties_of(names, _moved(state, *step)) for step in ((dp, 0.0), (0.0, dh)))
                slopes = [((a - value) / dp, (b - value) / dh) for value, a, b in zip(here, by_p, by_h, strict=True)]
            for value, pair in zip(here, slopes, strict=False):
                record += [value, *pair]
        except (ValueError, ArithmeticError):
            pass
        return (*record, *[nan] * (SIZE - len(record)))

    def _read(self, names: str, gamma: Callable[[], float]) -> tuple[float, ...]:
        if names == CONDUCTIVITY:
            return (self._state.conductivity(),)
        try:
            viscosity = self._state.viscosity()
        except ValueError:  # many fluids have no model for it
            viscosity = nan
        return self._state.cpmass(), gamma(), viscosity


def _moved(state: Tangent, dp: float, dh: float) -> Tangent:
    p, h, s, T, T_p, T_h, v, v_p, v_h, x, x_p, x_h = state
    T, v, x = T + T_p * dp + T_h * dh, v + v_p * dp + v_h * dh, x + x_p * dp + x_h * dh
    return Tangent(p + dp, h + dh, s, T, T_p, T_h, v, v_p, v_h, x, x_p, x_h)
