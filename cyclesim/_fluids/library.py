"""CoolProp itself: loading it, opening a fluid, and undoing what a caller has set for the whole process.

Importing this module takes seconds, so whatever a gas mixture needs imports it late or never.
"""

import json
import os
import sys
from contextlib import suppress
from functools import cache
from typing import Any

__all__ = ["CoolProp", "description", "open_state", "reference_offsets"]

_NO_SATURATION_CURVES = "COOLPROP_DISABLE_SUPERANCILLARIES_ENTIRELY"
_ROUNDING = 1e-3
"""In J/mol and J/(mol K). A fluid's anchor is reproduced far better than this."""


def _load_without_saturation_curves() -> None:
    """Nine tenths of the import go to the curves of all its fluids. It announces their absence from C++."""
    sys.stdout.flush()
    output = os.dup(1)
    os.environ[_NO_SATURATION_CURVES] = "1"
    try:
        with open(os.devnull, "wb") as nowhere:
            os.dup2(nowhere.fileno(), 1)
            import CoolProp  # noqa: F401
    finally:
        del os.environ[_NO_SATURATION_CURVES]
        os.dup2(output, 1)
        os.close(output)


# Whoever else used CoolProp in the process would miss those curves, so its owner has to ask for this.
_IS_LAZY = (
    os.environ.get("CYCLESIM_LAZY_COOLPROP") == "1"
    and "CoolProp" not in sys.modules
    and _NO_SATURATION_CURVES not in os.environ
)
if _IS_LAZY:
    with suppress(OSError, AttributeError):  # there may be no standard output
        _load_without_saturation_curves()

from CoolProp import CoolProp  # noqa: E402


@cache
def description(fluid: str) -> str:
    """CoolProp's description of a pure fluid, in JSON, which no call changes."""
    return str(CoolProp.get_fluid_param_string(fluid, "JSON"))


@cache
def _load_saturation_curves(fluid: str) -> None:
    CoolProp.set_config_bool(CoolProp.OVERWRITE_FLUIDS, True)
    CoolProp.add_fluids_as_JSON("HEOS", description(fluid))


def open_state(name: str) -> Any:
    """CoolProp's state object for a name such as "Water", "R32[0.7]&R125[0.3]" or "INCOMP::MEG[0.3]"."""
    backend, _, fluids = name.rpartition("::")
    names, fractions = CoolProp.extract_fractions(fluids)
    if _IS_LAZY and backend != "INCOMP":
        for fluid in CoolProp.AbstractState("HEOS", "&".join(names)).fluid_names():
            _load_saturation_curves(fluid)
    state = CoolProp.AbstractState(backend or "HEOS", "&".join(names))
    if fractions and backend == "INCOMP":
        (state.set_volu_fractions if state.using_volu_fractions() else state.set_mass_fractions)(fractions)
    elif fractions:
        state.set_mole_fractions(fractions)
    return state


def reference_offsets(state: Any) -> tuple[float, float]:
    """By how much a newly opened `state` gives more h and more s, per kilogram, than with the default reference.

    A caller's `set_reference_state` moves those zeros, and a state keeps the ones that it was opened with.
    The description holds h and s of one state, its anchor.
    """
    h = s = 0.0
    for fluid, share in zip(state.fluid_names(), state.get_mole_fractions(), strict=True):
        text = description(fluid)
        anchor = json.JSONDecoder().raw_decode(text, text.index("{", text.index('"hs_anchor"')))[0]
        pure = open_state(fluid)
        pure.specify_phase(CoolProp.iphase_gas)
        pure.update(CoolProp.DmolarT_INPUTS, anchor["rhomolar"], anchor["T"])
        more_h, more_s = pure.hmolar() - anchor["hmolar"], pure.smolar() - anchor["smolar"]
        if abs(more_h) + abs(more_s) > _ROUNDING:
            h += share * more_h
            s += share * more_s
    return h / state.molar_mass(), s / state.molar_mass()
