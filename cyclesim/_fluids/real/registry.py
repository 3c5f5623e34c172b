"""Each thread's back ends, by the names of their fluids.

Their modules are imported only here, and late, since CoolProp takes seconds to load and gas mixtures do without it.
"""

import threading
from collections.abc import Callable

import numpy as np
from numpy.typing import NDArray

from .backend import Backend

BatchStep = Callable[[NDArray[np.float64]], None]
"""Takes each of some rows of a cache a step nearer to the state that it is asked for."""


class _Opened(threading.local):
    """A CoolProp state can be neither shared between threads nor pickled."""

    def __init__(self) -> None:
        self.backends: dict[str, Backend] = {}
        self.batch_steps: dict[str, BatchStep | None] = {}


_opened = _Opened()


def backend_of(name: str) -> Backend:
    """The back end of the fluid with this name in CoolProp."""
    if name not in _opened.backends:
        from ..library import open_state

        if name.startswith("INCOMP::"):
            from .incompressible import Incompressible

            _opened.backends[name] = Incompressible(name)
        elif len(open_state(name).fluid_names()) == 1:
            from .pure import PureFluid

            _opened.backends[name] = PureFluid(name)
        else:
            from .mixture.blend import Blend

            _opened.backends[name] = Blend(name)
    return _opened.backends[name]


def batch_step_of(name: str) -> BatchStep | None:
    """What flashes many states of the fluid at once, if anything can."""
    if name not in _opened.batch_steps:
        from .batch.liquid import liquid_step
        from .batch.step import batch_step
        from .incompressible import Incompressible

        fluid = backend_of(name)
        _opened.batch_steps[name] = liquid_step(fluid) if isinstance(fluid, Incompressible) else batch_step(fluid)
    return _opened.batch_steps[name]
