"""Optional quantities that only mean something together."""

from cyclesim import InputError
from cyclesim.modelling import Component, listing


def all_or_none(component: Component, *names: str) -> bool:
    """Whether the quantities are given; an error if only some of them are."""
    missing = [name for name in names if not component.given(name)]
    if 0 < len(missing) < len(names):
        raise InputError(f"{listing(names)} go together, but it has no {listing(missing, 'or')}")
    return not missing
