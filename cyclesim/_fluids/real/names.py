"""The names of CoolProp's fluids, as users write them."""

import re
from functools import cache

from ..._errors import InputError, slip_suggestion
from ..library import CoolProp
from .registry import backend_of

_PART = re.compile(r"\s*(.*?)\s*(?:\[([\d.]+)\]|-([\d.]+)\s*%)?\s*", re.DOTALL)
"""A name, and perhaps its share as a fraction in brackets or as a percentage."""


def coolprop_name(text: str, place: str) -> str:
    """CoolProp's own spelling of a fluid's name in any letter case."""
    backend, _, fluids = text.rpartition("::")
    backend = backend.strip().upper() or "HEOS"
    if backend not in ("HEOS", "INCOMP"):
        raise InputError(f"{place}: the CoolProp back end '{backend}' is not supported; use HEOS or INCOMP.")
    known, parts = _known_names(backend), []
    for part in fluids.split("&"):
        match = _PART.fullmatch(part[:200])
        assert match is not None
        base, fraction, percent = match.groups()
        if base.casefold() not in known:
            offer = slip_suggestion(base, [*known.values(), "air"])
            if backend == "HEOS" and base.casefold() in _known_names("INCOMP"):
                offer = f" Did you mean 'INCOMP::{part.strip()}'?"
            raise InputError(f"{place}: unknown fluid '{text}'.{offer}")
        parts.append((known[base.casefold()], fraction, percent))
    try:
        name = "&".join(n + (f"[{f or float(pc) / 100}]" if f or pc else "") for n, f, pc in parts)
        name = f"INCOMP::{name}" if backend == "INCOMP" else name
        _require_fractions(name)
        backend_of(name)
    except (ValueError, RuntimeError) as error:
        raise InputError(f"{place}: CoolProp cannot use the fluid '{text}': {error}") from None
    return name


def _listed(key: str) -> list[str]:
    return str(CoolProp.get_global_param_string(key)).split(",")


@cache
def _known_names(backend: str) -> dict[str, str]:
    """CoolProp's spelling of each name, by its lower case."""
    if backend == "INCOMP":
        return {n.casefold(): n for n in _listed("incompressible_list_pure") + _listed("incompressible_list_solution")}
    names = {n.casefold(): n for n in _listed("predefined_mixtures") if n.endswith(".mix")}
    names |= {folded.removesuffix(".mix"): name for folded, name in names.items()}
    return names | {a.casefold(): n for n in _listed("fluids_list") for a in (*CoolProp.get_aliases(n), n)}


def _require_fractions(name: str) -> None:
    if name.startswith("INCOMP::") and name.removeprefix("INCOMP::") in _listed("incompressible_list_solution"):
        raise ValueError(f"a solution needs its concentration, as in '{name}[0.3]'")
    if "&" in name and abs(sum(CoolProp.extract_fractions(name)[1]) - 1) > 1e-6:
        raise ValueError("the mole fractions in brackets must add up to 1")
