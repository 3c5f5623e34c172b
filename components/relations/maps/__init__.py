"""Compressor and turbine maps: flow, efficiency and pressure ratio against speed and β."""

from ._machines import CompressorMap, TurbineMap

__all__ = ["CompressorMap", "TurbineMap"]
