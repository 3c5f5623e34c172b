"""Undoing a caller's `set_reference_state`, which moves CoolProp's zeros of h and s for the whole process."""

import json
from functools import cache
from typing import Any

from CoolProp import CoolProp

from .backend import open_state

_ROUNDING = 1e-3
"""In J/mol and J/(mol K). A fluid's anchor is reproduced far better than this."""


@cache
def description(fluid: str) -> str:
    """CoolProp's description of a pure fluid, in JSON, which no call changes."""
    return str(CoolProp.get_fluid_param_string(fluid, "JSON"))


def reference_offsets(state: Any) -> tuple[float, float]:
    """By how much a newly opened `state` gives more h and more s, per kilogram, than with the default reference.

    A state keeps the reference that it was opened with. The description holds h and s of one state, its anchor.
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
